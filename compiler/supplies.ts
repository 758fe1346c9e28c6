/** Works out which of a netlist's nets and ports are the block's power and ground. */
import { isMacro, railsOf } from "../model/design.js";
import { listSome } from "../model/diagnostics.js";
import type { Master } from "../model/library.js";
import { matchesAny } from "../model/names.js";
import { NET_UNKNOWN, type Netlist, type NetlistPort } from "../model/netlist.js";
import type { Technology } from "../model/technology.js";
import type { Constraints } from "./constraints.js";

export interface Supply {
  name: string;
  /** The netlist's nets that are this supply. */
  nets: Set<number>;
  port?: NetlistPort;
}

/** Unless the netlist or the user names them, they take the names of the rail pins of `sample`. */
export function findSupplies(
  netlist: Netlist,
  technology: Technology,
  constraints: Constraints,
  sample: Master,
): Record<"power" | "ground", Supply> {
  const { diagnostics } = constraints;
  const signalNets = new Set<number>();
  const fed = { power: new Set<number>(), ground: new Set<number>() };
  const ofMacros = new Set(netlist.cells.flatMap(({ master, nets }) => (master.ofDevices ? nets : [])));
  for (const { master, nets, name, at } of netlist.cells.filter((cell) => !isMacro(cell.master))) {
    for (const [pin, { use, name: pinName }] of master.pins.entries()) {
      const net = nets[pin];
      if (use === "signal") signalNets.add(net);
      else if (net > NET_UNKNOWN) fed[use].add(net);
      if (use !== "signal" && fed[use === "power" ? "ground" : "power"].has(net)) {
        diagnostics.error(
          "supply-short",
          `net ${netlist.netNames[net]} feeds both power and ground pins, here ${pinName} of ${name}`,
          { at },
        );
      }
    }
  }

  const find = (use: "power" | "ground"): Supply => {
    const given = constraints.each(constraints.file.supplies?.[use], "supplies", use);
    const railName = railsOf(sample, technology).filter((rail) => rail.use === use)[0].name;
    const usual = [railName, ...technology.supplies[use]].map((name) => name.toLowerCase());
    const tests: ((port: NetlistPort) => boolean)[] = [
      (port) => fed[use].has(port.net),
      (port) =>
        matchesAny(
          given.map(({ value }) => value),
          port.name,
        ),
      (port) => port.use === use,
      (port) =>
        given.length === 0 &&
        port.direction !== "output" &&
        !signalNets.has(port.net) &&
        // An analog block shares the cells' supply only where the user says so.
        (!ofMacros.has(port.net) || port.name === railName) &&
        matchesAny(usual, port.name.toLowerCase()),
    ];
    const port = tests.map((test) => netlist.ports.find(test)).find(Boolean);
    const domains = new Set(netlist.ports.filter(tests[0]).map(({ name }) => name));
    if (domains.size > 1) {
      diagnostics.error(
        "unsupported",
        `the cells take ${use} from ${listSome([...domains])}, but a block has one ${use} supply`,
        { at: port?.at },
      );
    }
    const nets = new Set([...fed[use], ...(port && port.net > NET_UNKNOWN ? [port.net] : [])]);
    const wildcard = given.find(({ value }) => value.includes("*"));
    if (!port && wildcard) diagnostics.error("unknown-name", `no port matches ${wildcard.value}`, { at: wildcard.at });
    const name = port?.name ?? given[0]?.value ?? railName;
    // A wire of that name that nothing drives is the supply too, as in netlists that use it as a constant.
    const namesake = netlist.netNames.indexOf(name);
    const driven = netlist.cells.some(({ master, nets: own }) =>
      own.some(
        (net, pin) => net === namesake && master.pins[pin].use === "signal" && master.pins[pin].direction === "output",
      ),
    );
    if (!port && namesake > NET_UNKNOWN && (driven || netlist.ports.some((other) => other.name === name))) {
      diagnostics.error("supply-name", `${name} is a signal, so the ${use} supply cannot have that name`, {
        hint: `give it another in the constraints: supplies: { ${use}: [NAME] }`,
      });
    } else if (!port && namesake > NET_UNKNOWN) nets.add(namesake);
    return { name, nets, port };
  };
  const supplies = { power: find("power"), ground: find("ground") };
  if (supplies.power.name.toLowerCase() === supplies.ground.name.toLowerCase()) {
    diagnostics.error("supply-short", `${supplies.power.name} cannot be both power and ground`, {
      at: constraints.at("supplies"),
    });
  }
  return supplies;
}
