/**
 * Turns a netlist into a design that can be laid out: drops what an earlier layout left, settles the supplies, makes
 * constants with tie cells, and parts ports that share a net with buffers.
 */
import { groupBy } from "../model/collections.js";
import {
  emptyWiring,
  isMacro,
  type LayerRange,
  type Net,
  newInstance,
  railsOf,
  type UnplannedDesign,
} from "../model/design.js";
import type { Diagnostics, Span } from "../model/diagnostics.js";
import type { Library, Master, MasterWithPin, Site, Use } from "../model/library.js";
import { NameMaker, plainName } from "../model/names.js";
import { NET_HIGH, NET_LOW, NET_UNKNOWN, type Netlist, type NetlistPort, NO_NET } from "../model/netlist.js";
import { leastBy } from "../model/numbers.js";
import { layerNamed, routingLayersOf, type Technology } from "../model/technology.js";
import type { Constraints } from "./constraints.js";
import { isPhysicalCell } from "./helper-cells.js";
import { connectMacroSupplies } from "./hierarchy/macro-pins.js";
import { checkDrivers, checkMasters, checkPortNames } from "./netlist-checks.js";
import { findSupplies } from "./supplies.js";

export interface MappedDesign {
  design: UnplannedDesign;
  site: Site;
  /** Every name that the netlist has for a net of the design. */
  netsByName: Map<string, number>;
  added: { ties: number; portBuffers: number };
}

export function mapNetlist(
  read: Netlist,
  technology: Technology,
  library: Library,
  constraints: Constraints,
): MappedDesign {
  const { diagnostics } = constraints;
  const isLogic = ({ master }: { master: Master }): boolean => !isPhysicalCell(master.name, master, technology);
  const rowCells = read.cells.filter((cell) => isLogic(cell) && !isMacro(cell.master)).map(({ master }) => master);
  const sample = rowCells[0] ?? library.helpers.buffer?.master ?? library.helpers.fills[0];
  const site = rowSite(rowCells, library, diagnostics);
  checkMasters({ cells: read.cells.filter(isLogic) }, site, technology, diagnostics);
  if (!sample) diagnostics.fail("no-cells", `${read.name} has no cells, and the library has no fill for its rows`);
  diagnostics.stopOnErrors();
  const supplies = findSupplies(read, technology, constraints, sample);
  const { netlist: written, further } = connectMacroSupplies(read, supplies, technology);
  const logic = written.cells.filter(isLogic);

  // A signal pin on a supply is a constant, and gets a tie cell like any other.
  const settle = (net: number): number =>
    supplies.power.nets.has(net) ? NET_HIGH : supplies.ground.nets.has(net) ? NET_LOW : net;
  const useOf = (port: NetlistPort): Use =>
    port === supplies.power.port ? "power" : port === supplies.ground.port ? "ground" : "signal";
  const netlist: Netlist = {
    ...written,
    cells: logic.map((cell) => ({ ...cell, nets: cell.nets.map(settle) })),
    ports: written.ports.filter((port) => useOf(port) === "signal").map((port) => ({ ...port, net: settle(port.net) })),
  };
  const newPorts = (["power", "ground"] as const).filter((use) => !supplies[use].port);
  const supplyPorts = newPorts.map(
    (use): NetlistPort => ({ name: supplies[use].name, direction: "inout", net: NO_NET, use }),
  );
  checkDrivers(netlist, diagnostics);
  checkPortNames({ ...written, ports: [...supplyPorts, ...written.ports] }, diagnostics);
  diagnostics.stopOnErrors();

  const design: UnplannedDesign = {
    name: netlist.name,
    technology,
    library,
    instances: [],
    nets: (["power", "ground"] as const).map((use) => newNet(supplies[use].name, use)),
    ports: [],
    buses: netlist.buses,
    supplies: { power: 0, ground: 1 },
    routingLayers: defaultLayers(technology, sample),
    pinGroups: [],
    regions: [],
  };
  const mapper = new Mapper(netlist, design, diagnostics);
  const netOfPort = mapper.mapPorts();
  for (const port of [...written.ports, ...supplyPorts]) {
    const use = supplyPorts.includes(port) ? (port.use as Use) : useOf(port);
    const net = use === "signal" ? (netOfPort.get(port.name) as number) : design.supplies[use];
    design.ports.push({
      name: port.name,
      direction: use === "signal" ? port.direction : "inout",
      net,
      shapes: [],
      fixed: false,
    });
  }
  mapper.mapCells();
  for (const [net, supply] of further) design.nets[mapper.netFor(net)].supply = supply;
  diagnostics.stopOnErrors();
  return { design, site, netsByName: mapper.netsByName(), added: mapper.added };
}

function newNet(name: string, use: Use): Net {
  return { name, use, weight: 1, rule: undefined, wiring: emptyWiring() };
}

/** The site that most of the cells stand on. */
export function rowSite(masters: Master[], library: Library, diagnostics: Diagnostics): Site {
  const cells = masters.length > 0 ? masters : [...library.masters.values()];
  const sites = [...library.sites.values()];
  const siteOf = (master: Master): Site | undefined =>
    library.sites.get(master.site ?? "") ?? sites.find(({ height }) => height === master.height);
  const [site] = leastBy(groupBy(cells, siteOf), ([known, members]) => (known ? -members.length : 0)) ?? [];
  if (site && site.width > 0 && site.height > 0) return site;
  return diagnostics.fail("no-site", "the library defines no SITE for its cells' rows", {
    hint: "add its technology LEF to --library",
  });
}

function defaultLayers(technology: Technology, sample: Master): LayerRange {
  const [lowest, highest] = technology.routingLayers?.map((name) => layerNamed(technology, name)) ?? [
    railsOf(sample, technology)[0].layer,
    Math.max(...routingLayersOf(technology)),
  ];
  return { lowest, highest };
}

class Mapper {
  readonly added = { ties: 0, portBuffers: 0 };
  /** The design's net for each of the netlist's that is in use. */
  private readonly ids = new Map<number, number>();
  private readonly names: NameMaker;

  constructor(
    private readonly netlist: Netlist,
    private readonly design: UnplannedDesign,
    private readonly diagnostics: Diagnostics,
  ) {
    this.names = new NameMaker(
      netlist.cells,
      netlist.ports,
      netlist.netNames.map((name) => ({ name })),
    );
  }

  /** Gives every port a net of its own, named after it. */
  mapPorts(): Map<string, number> {
    const netOfPort = new Map<string, number>();
    for (const [net, ports] of groupBy(this.netlist.ports, (port) => port.net)) {
      const owner = net > NET_UNKNOWN ? (ports.find(({ direction }) => direction !== "output") ?? ports[0]) : undefined;
      if (owner) this.ids.set(net, this.addNet(owner.name));
      for (const port of ports) {
        const own = port === owner ? this.netFor(net) : this.addNet(port.name);
        netOfPort.set(port.name, own);
        if (!owner) this.tie(net, own, plainName(port.name), port.at);
        else if (port !== owner) this.buffer(owner, port, own);
      }
    }
    return netOfPort;
  }

  mapCells(): void {
    const { design } = this;
    const wires = new Set([...this.netlist.netNames, ...this.netlist.ports.map(({ name }) => name)]);
    for (const { name, master, nets, at } of this.netlist.cells) {
      // DEF lets a net and a component share a name, but the written Verilog could not.
      const instance = newInstance(design, wires.has(name) ? this.names.make(name) : name, master);
      design.instances.push(instance);
      const ties = new Map<number, number>();
      for (const [pin, net] of nets.entries()) {
        if (net === NO_NET || master.pins[pin].use !== "signal") continue;
        if (net <= NET_UNKNOWN && !this.tieCellFor(net) && !isMacro(master)) ties.set(net, this.railFor(net));
        if (net <= NET_UNKNOWN && !ties.has(net)) {
          ties.set(net, this.addNet(this.names.make("tied")));
          this.tie(net, ties.get(net) as number, `${plainName(name)}.${master.pins[pin].name}`, at);
        }
        instance.nets[pin] = ties.get(net) ?? this.netFor(net);
      }
    }
  }

  netsByName(): Map<string, number> {
    const named: [string, number][] = [
      ...this.netlist.aliases,
      ...this.netlist.netNames.map((name, net): [string, number] => [name, net]),
    ];
    const byName = new Map(named.filter(([, net]) => this.ids.has(net)).map(([name, net]) => [name, this.netFor(net)]));
    for (const [id, { name }] of this.design.nets.entries()) byName.set(name, id);
    return byName;
  }

  private addNet(name: string): number {
    return this.design.nets.push(newNet(name, "signal")) - 1;
  }

  netFor(net: number): number {
    if (!this.ids.has(net)) this.ids.set(net, this.addNet(this.netlist.netNames[net]));
    return this.ids.get(net) as number;
  }

  private tieCellFor(constant: number): MasterWithPin | undefined {
    return this.design.library.helpers[constant === NET_HIGH ? "tieHigh" : "tieLow"];
  }

  private railFor(constant: number): number {
    this.diagnostics.note("no-tie-cell", "the library has no tie cell, so constants are wired straight to the rails");
    return this.design.supplies[constant === NET_HIGH ? "power" : "ground"];
  }

  private tie(constant: number, net: number, load: string, at: Span | undefined): void {
    const { design, diagnostics } = this;
    const { buffer } = design.library.helpers;
    const tie = this.tieCellFor(constant) ?? (buffer && { master: buffer.master, pin: buffer.output });
    if (constant === NET_UNKNOWN) diagnostics.warning("unknown-value", `${load} is given x, and is tied low`, { at });
    if (!tie) {
      diagnostics.error("no-tie-cell", `${load} is a constant, but the library has neither a tie cell nor a buffer`, {
        at,
        hint: "its Liberty file tells which cells are ties",
      });
      return;
    }
    const instance = newInstance(design, this.names.make("tie"), tie.master);
    instance.nets[tie.pin] = net;
    if (tie.master === buffer?.master) instance.nets[buffer.input] = this.railFor(constant);
    design.instances.push(instance);
    this.added.ties++;
  }

  private buffer(from: NetlistPort, to: NetlistPort, net: number): void {
    const { design, diagnostics } = this;
    const { buffer } = design.library.helpers;
    const subject = `ports ${plainName(from.name)} and ${plainName(to.name)} are one net`;
    if (to.direction !== "output")
      diagnostics.error("joined-ports", `${subject}, and a buffer cannot part two-way ports`, {
        at: to.at,
        hint: "keep one of them",
      });
    else if (!buffer)
      diagnostics.error("no-buffer", `${subject}, but the library has no buffer to part them`, {
        at: to.at,
        hint: "its Liberty file tells which cells are buffers",
      });
    else {
      const instance = newInstance(design, this.names.make("port_buffer"), buffer.master);
      instance.nets[buffer.input] = this.netFor(from.net);
      instance.nets[buffer.output] = net;
      design.instances.push(instance);
      this.added.portBuffers++;
    }
  }
}
