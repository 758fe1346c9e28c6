/** Refuses netlists that would make a layout that cannot work, or cells that lcomp cannot place. */
import { groupBy } from "../model/collections.js";
import { isMacro, railsOf, type UnplannedDesign } from "../model/design.js";
import { type Diagnostics, listSome, type Span } from "../model/diagnostics.js";
import type { Master, Site } from "../model/library.js";
import { plainName } from "../model/names.js";
import { CONSTANT_NETS, NET_UNKNOWN, type Netlist, type NetlistCell, NO_NET } from "../model/netlist.js";
import type { Technology } from "../model/technology.js";

interface Driver {
  name: string;
  /** Whether it can let go of the net. */
  shared: boolean;
  at?: Span;
}

export function checkDrivers({ cells, ports, netNames }: Netlist, diagnostics: Diagnostics): void {
  const drivers: Driver[][] = netNames.map((_, net) =>
    net <= NET_UNKNOWN ? [{ name: CONSTANT_NETS[net], shared: false }] : [],
  );
  for (const { name, direction, net, at } of ports) {
    if (direction !== "output") drivers[net].push({ name: `${direction} ${name}`, shared: direction === "inout", at });
  }
  for (const { name, master, nets, at } of cells) {
    for (const [index, pin] of master.pins.entries()) {
      if (nets[index] === NO_NET || pin.use !== "signal" || pin.direction === "input") continue;
      drivers[nets[index]].push({
        name: `${isMacro(master) && pin.direction === "inout" ? "inout " : ""}${plainName(name)}.${pin.name}`,
        shared: pin.tristate || pin.direction === "inout",
        at,
      });
    }
  }
  for (const [net, list] of drivers.entries()) {
    // An inout port beside a cell that always drives is simply an output.
    const rivals = list.filter(({ name }) => !name.startsWith("inout "));
    if (rivals.length < 2 || rivals.every(({ shared }) => shared)) continue;
    const subject = net <= NET_UNKNOWN ? "a net" : `net ${plainName(netNames[net])}`;
    diagnostics.error(
      "two-drivers",
      `${subject} has ${rivals.length} drivers: ${listSome(rivals.map(({ name }) => name))}`,
      {
        at: rivals[1].at,
        hint: "only tristate outputs may share a net",
      },
    );
  }
  for (const { name, master, nets, at } of cells) {
    for (const [index, pin] of master.pins.entries()) {
      const net = nets[index];
      if (pin.use !== "signal" || pin.direction !== "input" || (net !== NO_NET && drivers[net].length > 0)) continue;
      const cause = net === NO_NET ? "is not connected" : `is on net ${plainName(netNames[net])}, which nothing drives`;
      diagnostics.error("undriven-input", `input ${pin.name} of ${plainName(name)} ${cause}`, {
        at,
        hint: "drive it, or tie it to 1'b0 or 1'b1",
      });
    }
  }
  for (const { name, direction, net, at } of ports) {
    if (direction === "output" && drivers[net].length === 0)
      diagnostics.warning("undriven-output", `nothing drives output ${plainName(name)}`, { at });
  }
}

/** LVS matches ports by name, and SPICE ignores case. */
export function checkPortNames({ ports }: Netlist, diagnostics: Diagnostics): void {
  for (const [first, ...others] of groupBy(ports, ({ name }) => name.toLowerCase()).values()) {
    for (const other of others) {
      const message = `ports ${plainName(first.name)} and ${plainName(other.name)} are one name in SPICE, which ignores case`;
      diagnostics.error("port-case", message, { at: other.at, hint: "rename one of them" });
    }
  }
}

export function whyUnplaceable(master: Master, site: Site, technology: Technology): string | undefined {
  const isMetal = ({ layer }: { layer: number }): boolean => technology.layers[layer].kind === "routing";
  const bare = master.pins.find(({ use, shapes }) => use === "signal" && !shapes.some(isMetal));
  if (bare) return `has no metal for pin ${bare.name} in its LEF`;
  if (isMacro(master)) return undefined;
  if (!master.class.startsWith("CORE"))
    return `is of class ${master.class}; lcomp places standard cells and blocks only`;
  if (master.height !== site.height) return `is not one row of ${site.name} high`;
  const rails = railsOf(master, technology);
  if (new Set(rails.map(({ use }) => use)).size < 2) return "has no supply rails along its edges";
  const extra = master.pins.find(
    ({ use, name, shapes }) =>
      use !== "signal" && shapes.some(isMetal) && !rails.some((rail) => rail.name === name) && shapes.every(isMetal),
  );
  return extra && `needs a further supply on ${extra.name}; the rows have one power and one ground`;
}

/** Whether lcomp may choose the cell by itself: the library allows it, and has all its views. */
export function isUsable(
  master: Master,
  site: Site,
  { library, technology }: Pick<UnplannedDesign, "library" | "technology">,
): boolean {
  const hasLayout = library.layouts.size === 0 || library.layouts.has(master.foreign.name);
  const hasPins = master.model?.pins.every(
    ({ name, direction }) => direction === "internal" || master.pins.some((own) => own.name === name),
  );
  return (
    Boolean(hasPins) &&
    hasLayout &&
    !isMacro(master) &&
    !master.dontUse &&
    whyUnplaceable(master, site, technology) === undefined
  );
}

export function checkMasters(
  { cells }: { cells: Omit<NetlistCell, "nets">[] },
  site: Site,
  technology: Technology,
  diagnostics: Diagnostics,
): void {
  for (const [master, [{ name, at }]] of groupBy(cells, (cell) => cell.master)) {
    const fault = whyUnplaceable(master, site, technology);
    if (fault) diagnostics.error("unsupported-cell", `${plainName(name)} is a ${master.name}, which ${fault}`, { at });
  }
}
