/** Reads the netlist files of a build, Verilog or DEF, into one flat netlist, or RTL to be synthesised. */
import { type DefFile, readDef } from "../formats/def-reader.js";
import { groupBy } from "../model/collections.js";
import type { Diagnostics } from "../model/diagnostics.js";
import type { Library } from "../model/library.js";
import { splitBusBit, suggest } from "../model/names.js";
import { type Bus, CONSTANT_NETS, type Netlist, type NetlistCell, NO_NET } from "../model/netlist.js";
import type { Technology } from "../model/technology.js";
import { isPhysicalCell } from "./helper-cells.js";
import { extensionOf, readNetlistSource } from "./input-files.js";
import type { Rtl } from "./synthesis/rtl.js";
import type { Given } from "./technologies.js";
import { readVerilog } from "./verilog-input.js";

interface Context {
  library: Library;
  technology: Technology;
  diagnostics: Diagnostics;
}

/** A DEF file also serves as the floorplan, so it is returned too. */
export function readNetlist(
  paths: readonly string[],
  top: Given | undefined,
  context: Context,
): { netlist: Netlist | Rtl; def?: DefFile } {
  const { diagnostics, technology } = context;
  const sources = [...new Set(paths)].map((path) => readNetlistSource(path, diagnostics));
  if (!paths.some((path) => extensionOf(path) === "def")) return { netlist: readVerilog(sources, top, context) };
  if (sources.length > 1) {
    diagnostics.fail("usage", "a DEF netlist must be the only netlist file", {
      hint: "to take only its floorplan, give it as --floorplan",
    });
  }
  const def = readDef(sources[0], technology, diagnostics);
  if (top && top.value !== def.name)
    diagnostics.error("unknown-top", `${sources[0].path} holds ${def.name}, not ${top.value}`, { at: top.at });
  if (def.name === "") diagnostics.error("def-syntax", `${sources[0].path} has no DESIGN statement`);
  const netlist = fromDef(def, context);
  diagnostics.stopOnErrors();
  return { netlist, def };
}

function fromDef(def: DefFile, { library, technology, diagnostics }: Context): Netlist {
  const netNames = [...CONSTANT_NETS];
  const ids = new Map<string, number>();
  const netOf = (name: string): number => {
    if (!ids.has(name)) ids.set(name, netNames.push(name) - 1);
    return ids.get(name) as number;
  };
  const cells = new Map<string, NetlistCell | undefined>();
  for (const { name, master: type, at } of def.components) {
    const master = library.masters.get(type);
    if (cells.has(name)) diagnostics.error("redeclared", `there are two components named ${name}`, { at });
    cells.set(name, master && { name, master, nets: master.pins.map(() => NO_NET), at });
    if (master || isPhysicalCell(type, undefined, technology) || diagnostics.isFull("unknown-cell")) continue;
    diagnostics.error("unknown-cell", `there is no cell ${type}`, { at, hint: suggest(type, library.masters.keys()) });
  }
  for (const net of def.nets) {
    for (const { component, pin, at } of net.connections) {
      if (component !== "*" && !cells.has(component))
        diagnostics.error("unknown-name", `there is no component ${component}`, { at });
      for (const cell of component === "*" ? cells.values() : [cells.get(component)]) {
        const index = cell?.master.pins.findIndex(({ name }) => name === pin) ?? -1;
        if (cell && index >= 0) cell.nets[index] = netOf(net.name);
        else if (cell && component !== "*")
          diagnostics.error("unknown-pin", `${cell.master.name} has no pin ${pin}`, { at });
      }
    }
  }
  // Some tools write each further shape of a pin as a pin of its own.
  const pins = def.pins.filter(({ name, net }) => !name.startsWith(`${net}.extra`));
  const ports = pins.map(({ name, net, direction, use, at }) => ({ name, direction, use, at, net: netOf(net) }));
  return {
    name: def.name,
    ports,
    buses: busesOf(ports),
    cells: [...cells.values()].flatMap((cell) => cell ?? []),
    netNames,
    aliases: new Map(),
  };
}

/** For formats that name only the bits. */
export function busesOf(ports: readonly { name: string }[]): Bus[] {
  const bits = ports.flatMap((port) => splitBusBit(port.name) ?? []);
  return [...groupBy(bits, ({ bus }) => bus)].map(([name, own]) => {
    const indices = own.map(({ index }) => index);
    return { name, left: Math.max(...indices), right: Math.min(...indices) };
  });
}
