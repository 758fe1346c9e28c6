/** Everything about a circuit that does not depend on its placement: nets, supplies, and what must match. */
import type { CircuitNetlist } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import { emptyWiring, isMacro, type UnplannedDesign } from "../../model/design.js";
import type { Library } from "../../model/library.js";
import type { Solver } from "../../model/linear-programme.js";
import { NameMaker } from "../../model/names.js";
import { NO_NET } from "../../model/netlist.js";
import { layerNamed, routingLayersOf, type Technology } from "../../model/technology.js";
import { addMissingVias } from "../../model/vias.js";
import type { Constraints } from "../constraints.js";
import { applyDesignConstraints } from "../design-constraints.js";
import { checkMasters } from "../netlist-checks.js";
import type { Workshop } from "./block.js";
import { checkSupplies } from "./cell-blocks.js";
import { channelOf, isTransistor } from "./circuit-graph.js";
import { netsByName, readIntent } from "./given-intent.js";
import { type Intent, isDevice } from "./intent.js";
import { findRails, type Rails } from "./rails.js";
import { recognise } from "./recognition.js";

export interface Prepared {
  netlist: CircuitNetlist;
  /** With the nets and ports, but no instances yet. */
  unplanned: UnplannedDesign;
  rails: Rails;
  intent: Intent;
  constraints: Constraints;
}

/** Against a signal's; supplies reach everywhere, whatever the placement. */
const SUPPLY_WEIGHT = 0.2;

/** Devices have upright straps and level buses, so the tracks run that way too, whatever library cells prefer. */
function withDeviceDirections(technology: Technology, strap: number): Technology {
  const metals = routingLayersOf(technology).filter((layer) => layer >= strap);
  const layers = technology.layers.map((layer, index) =>
    metals.includes(index) ? { ...layer, horizontal: metals.indexOf(index) % 2 === 1 } : layer,
  );
  const turned = { ...technology, layers, vias: technology.vias.filter((via) => via.inLibrary) };
  addMissingVias(turned);
  return turned;
}

export function prepare(
  netlist: CircuitNetlist,
  usual: Technology,
  library: Library,
  constraints: Constraints,
): Prepared {
  const { diagnostics, file } = constraints;
  const process =
    usual.process ??
    diagnostics.fail("unsupported", `${usual.name} has no rules for drawing devices`, {
      hint: "name a technology with --tech",
    });
  const strap = process.layers.strap ?? 0;
  const technology = withDeviceDirections(usual, strap);
  for (const key of (["regions", "power", "blockages"] as const).filter((name) => file[name] !== undefined)) {
    if (key !== "blockages" || file.blockages?.some(({ layers }) => layers === undefined))
      diagnostics.error(
        "bad-value",
        `${key === "blockages" ? "a blockage without layers" : `"${key}"`} is for blocks of standard cells`,
        {
          at: constraints.at(key),
          hint: key === "power" ? 'give the supplies a width in "nets"' : 'use "place" for devices',
        },
      );
  }
  for (const key of (["utilization", "decap"] as const).filter((name) => file.floorplan?.[name] !== undefined))
    diagnostics.warning("overruled", `${key} is for blocks of standard cells, and has no effect here`, {
      at: constraints.at("floorplan", key),
    });
  const cell = netlist.cells.find(({ master }) => !isMacro(master));
  const site = library.sites.get(cell?.master.site ?? "") ?? {
    name: "the first cell",
    width: 0,
    height: cell?.master.height ?? 0,
  };
  checkMasters(netlist, site, technology, diagnostics);
  checkSupplies(netlist.cells, diagnostics);

  const rails = findRails(netlist, technology, constraints);
  const given = readIntent(netlist, technology, constraints);
  const byName = netsByName(netlist);
  const names = [...new Set([...netlist.ports.map(({ name }) => name), ...byName.values()])];
  const ids = new Map(names.map((name, id) => [name, id]));
  const highest = technology.routingLayers
    ? layerNamed(technology, technology.routingLayers[1])
    : (routingLayersOf(technology).at(-1) as number);
  const unplanned: UnplannedDesign = {
    name: netlist.name,
    technology,
    library,
    instances: [],
    nets: names.map((name) => ({
      name,
      use: rails.uses.get(name) ?? "signal",
      weight: rails.uses.has(name) ? SUPPLY_WEIGHT : 1,
      wiring: emptyWiring(),
    })),
    ports: netlist.ports.map(({ name, direction }) => ({
      name,
      direction,
      net: ids.get(name) as number,
      shapes: [],
      fixed: false,
    })),
    buses: [],
    supplies: { power: NO_NET, ground: NO_NET },
    routingLayers: { lowest: strap, highest },
    pinGroups: [],
    regions: [],
    analog: { groups: [], symmetries: [], rules: [] },
  };
  applyDesignConstraints(
    { design: unplanned, netsByName: new Map([...byName].map(([name, net]) => [name, ids.get(net) as number])) },
    constraints,
  );
  const intent = file.recognize === false ? given : recognise(netlist, rails, process, given);
  return { netlist, unplanned, rails, intent, constraints };
}

export function workshopFor({ netlist, unplanned, rails, constraints }: Prepared, solver: Solver): Workshop {
  const names = new NameMaker(unplanned.nets);
  const made = new Map<string, string>();
  const users = groupBy(
    [...netlist.devices, ...netlist.cells].flatMap((user) => user.nets.map((net) => ({ net, user }))),
    ({ net }) => net,
  );
  const ports = netlist.ports.map(({ name }) => name);
  return {
    technology: unplanned.technology,
    solver,
    diagnostics: constraints.diagnostics,
    innerNet(owner, purpose): string {
      const wanted = `${owner}.${purpose}`;
      if (!made.has(wanted)) made.set(wanted, names.keep(wanted));
      return made.get(wanted) as string;
    },
    isPrivate: (net, devices) =>
      !ports.includes(net) && (users.get(net) ?? []).every(({ user }) => devices.some((device) => device === user)),
    isExposed(net): boolean {
      const devices = (users.get(net) ?? []).flatMap(({ user }) => (isDevice(user) ? [user] : []));
      const drains = devices.some((device) => isTransistor(device) && channelOf(device).includes(net));
      return !drains && devices.some(({ model }) => model.pcell === "resistor" || model.pcell === "varactor");
    },
    ground: ports.find((net) => rails.uses.get(net) === "ground"),
  };
}
