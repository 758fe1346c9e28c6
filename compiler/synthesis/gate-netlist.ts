/** Turns Yosys's mapped module into a netlist. Registers and nets keep the user's names where synthesis left them. */
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Library } from "../../model/library.js";
import { NameMaker, nameOfIdentifier, plainName, splitBusBit } from "../../model/names.js";
import { CONSTANT_NETS, NET_HIGH, NET_LOW, NET_UNKNOWN, type Netlist, NO_NET } from "../../model/netlist.js";
import { BY_POSITION_HINT, byPosition, cellPortsOf } from "../cell-ports.js";
import type { RtlFiles } from "./rtl.js";
import { BY_POSITION } from "./target-cells.js";
import { type Bit, bitName, identifierOf, indexOf, type Module, namesByBit, pathOf } from "./yosys-design.js";

/** The names that the script gives to what has none. */
export const NUMBERED = "lcomp$%";
const IS_NUMBERED = /lcomp\$\d+$/;

export function gateNetlist(
  name: string,
  module: Module,
  library: Library,
  sources: RtlFiles,
  diagnostics: Diagnostics,
): Netlist {
  const netlist: Netlist = { name, ports: [], buses: [], cells: [], netNames: [...CONSTANT_NETS], aliases: new Map() };
  const names = namesByBit(module);
  const unique = new NameMaker([...names.values()].flat());
  const ids = new Map<Bit, number>([
    ["0", NET_LOW],
    ["1", NET_HIGH],
    ["x", NET_UNKNOWN],
  ]);
  const netOf = (bit: Bit): number => {
    if (ids.has(bit)) return ids.get(bit) as number;
    const [first, ...others] = names.get(bit) ?? [];
    const id = netlist.netNames.push(first?.name ?? unique.make("net")) - 1;
    if (bit !== "z") ids.set(bit, id);
    for (const other of others) netlist.aliases.set(other.name, id);
    return id;
  };
  for (const [key, port] of Object.entries(module.ports)) {
    const own = nameOfIdentifier(identifierOf(key));
    const at = sources.locate(module.netnames[key]?.attributes?.src);
    if (bitName(own, port, 0) !== own)
      netlist.buses.push({ name: own, left: indexOf(port, port.bits.length - 1), right: indexOf(port, 0) });
    for (const [position, bit] of [...port.bits.entries()].reverse())
      netlist.ports.push({ name: bitName(own, port, position), direction: port.direction, net: netOf(bit), at });
  }
  for (const [key, cell] of Object.entries(module.cells)) {
    const [master, path, at] = [
      library.masters.get(identifierOf(cell.type)),
      pathOf(key, cell),
      sources.locate(cell.attributes?.src),
    ];
    if (!master) {
      const what =
        cell.type === "$_TBUF_"
          ? "the library has no tristate buffer for this"
          : `${cell.type} is an empty module, or cannot be built from cells`;
      diagnostics.error("unknown-cell", what, { at });
      continue;
    }
    if (cell.connections[BY_POSITION])
      diagnostics.error("unknown-pin-order", byPosition(plainName(path), master), { at, hint: BY_POSITION_HINT });
    const nets = master.pins.map(() => NO_NET);
    for (const [port, pins] of cellPortsOf(master)) {
      for (const [position, bit] of (cell.connections[port] ?? []).entries()) nets[pins[position]] = netOf(bit);
    }
    let own = path;
    if (IS_NUMBERED.test(path)) {
      const scope = path.replace(IS_NUMBERED, "");
      const stores = master.pins.find(
        (pin) => pin.function?.startsWith("IQ") && names.has(cell.connections[pin.name]?.[0]),
      );
      const register =
        stores && names.get(cell.connections[stores.name][0])?.findLast((each) => each.name.startsWith(scope))?.name;
      const { bus, index } = splitBusBit(register ?? "") ?? { bus: register };
      own = register
        ? unique.keep(`${bus}_reg${index === undefined ? "" : `[${index}]`}`)
        : unique.make(`${scope}gate`);
    }
    netlist.cells.push({ name: own, master, nets, at });
  }
  return netlist;
}
