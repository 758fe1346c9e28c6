/** Tells a circuit's supplies, and which bulk nets can share the substrate. */
import { bulkOf, type CircuitNetlist } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import { matchesAny, matchesWildcard, plainName, suggest } from "../../model/names.js";
import { leastBy } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import type { Constraints } from "../constraints.js";
import { netsByName } from "./given-intent.js";

export interface Rails {
  uses: Map<string, "power" | "ground">;
  /** Bulk nets that the constraints want in deep wells. */
  isolated: Set<string>;
}

const USUAL_NAMES = { ground: ["*gnd*", "*vss*", "vee*", "vsub*", "sub!", "0"], power: ["*vdd*", "*vcc*", "*pwr*"] };

export function findRails(netlist: CircuitNetlist, technology: Technology, constraints: Constraints): Rails {
  const byName = netsByName(netlist);
  const named = (key: "power" | "ground" | "isolated"): string[] =>
    constraints.each(constraints.file.supplies?.[key], "supplies", key).flatMap(({ value, at }) => {
      const nets = [...byName].flatMap(([name, net]) => (matchesWildcard(value.toLowerCase(), name) ? [net] : []));
      if (nets.length === 0)
        constraints.diagnostics.error("unknown-name", `${netlist.name} has no net ${value}`, {
          at,
          hint: suggest(value, byName.keys()),
        });
      return nets;
    });
  const uses: Rails["uses"] = new Map();
  const mark = (net: string | undefined, use: "power" | "ground"): void => {
    if (net !== undefined && !uses.has(net)) uses.set(net, use);
  };
  for (const use of ["ground", "power"] as const) for (const net of named(use)) mark(net, use);
  for (const { master, nets } of netlist.cells)
    for (const [pin, { use }] of master.pins.entries()) if (use !== "signal") mark(nets[pin], use);

  const transistors = netlist.devices.filter(({ model }) => model.pcell === "mosfet");
  // A name alone is not enough for a net such as vdd_ok, which only drives gates.
  const carriesCurrent = new Set(
    netlist.devices.flatMap(({ model, nets }) => (model.pcell === "mosfet" ? nets.toSpliced(1, 1) : nets)),
  );
  const drains = new Set(transistors.flatMap(({ nets }) => (nets[0] === nets[2] ? [] : [nets[0]])));
  const bulks = new Set(netlist.devices.map(bulkOf));
  for (const [use, type] of [
    ["ground", "n"],
    ["power", "p"],
  ] as const) {
    if (constraints.file.supplies?.[use]) continue;
    const patterns = [...USUAL_NAMES[use], ...technology.supplies[use].map((name) => name.toLowerCase())];
    for (const net of carriesCurrent) {
      const isPort = netlist.ports.some(({ name, direction }) => name === net && direction !== "output");
      if (
        matchesAny(patterns, plainName(net).toLowerCase().replace(/.*\//, "")) &&
        (isPort || bulks.has(net) || !drains.has(net))
      )
        mark(net, use);
    }
    const own = transistors.filter(({ model }) => model.type === type);
    const commonest = leastBy(groupBy(own, bulkOf), ([, devices]) => -devices.length)?.[0];
    if (![...uses.values()].includes(use) && netlist.ports.some(({ name }) => name === commonest)) mark(commonest, use);
  }
  return { uses, isolated: new Set(named("isolated")) };
}
