/** Finds what synthesis would hide: nets with two drivers or none, latches, and initial values that silicon lacks. */
import { append } from "../../model/collections.js";
import { type Diagnostics, lineOf, type Span } from "../../model/diagnostics.js";
import { plainName, splitBusBit } from "../../model/names.js";
import type { RtlFiles } from "./rtl.js";
import { type Bit, type Module, namesByBit } from "./yosys-design.js";

export function checkRtl(module: Module, sources: RtlFiles, diagnostics: Diagnostics): void {
  const names = namesByBit(module);
  const drivers = new Map<Bit, { shared: boolean; src?: string }[]>();
  const readAt = new Map<Bit, string | undefined>();
  for (const [name, { direction, bits }] of Object.entries(module.ports)) {
    const src = module.netnames[name]?.attributes?.src;
    for (const bit of direction === "output" ? [] : bits) append(drivers, bit, { shared: direction === "inout", src });
  }
  const describe = (bit: Bit, level = 0): { name: string; at?: Span } => {
    const { name = "a net", wire } = names.get(bit)?.at(level) ?? {};
    return { name: plainName(splitBusBit(name)?.bus ?? name), at: sources.locate(wire?.attributes?.src) };
  };
  for (const { type, connections, port_directions = {}, attributes } of Object.values(module.cells)) {
    for (const [port, bits] of Object.entries(connections)) {
      const direction = port_directions[port];
      for (const bit of bits) {
        if (direction === "output" || direction === "inout")
          append(drivers, bit, { shared: direction === "inout" || type === "$tribuf", src: attributes?.src });
        // The inputs of library cells are checked when the netlist is mapped.
        else if (type.startsWith("$")) readAt.set(bit, attributes?.src);
      }
    }
    const [stored] = connections.Q ?? [];
    if (!type.startsWith("$") || !names.has(stored)) continue;
    const { name, at } = describe(stored, -1);
    if (type.includes("latch"))
      diagnostics.note("latch", `${name} becomes a latch`, { at: sources.locate(attributes?.src) ?? at });
    if (names.get(stored)?.some(({ wire }) => /[01]/.test(wire.attributes?.init ?? ""))) {
      const hint = "a chip's registers start at random: give it a reset if the value matters";
      diagnostics.warning("initial-value", `the initial value of ${name} is not built`, { at, hint });
    }
  }
  for (const [bit, list] of drivers) {
    const rivals = list.filter(({ shared }) => !shared);
    if (typeof bit !== "number" || rivals.length < 2) continue;
    const [first, second] = rivals.map(({ src }) => sources.locate(src));
    const hint = first && `another is at ${first.source.path}:${lineOf(first)}`;
    diagnostics.error("two-drivers", `net ${describe(bit).name} has ${rivals.length} drivers`, {
      at: second ?? describe(bit).at,
      hint,
    });
  }
  for (const [bit, src] of readAt) {
    if (drivers.has(bit) || !names.has(bit)) continue;
    const { name, at } = describe(bit);
    diagnostics.error("undriven-input", `${name} is used, but nothing drives it`, {
      at: at ?? sources.locate(src),
      hint: "drive it, or tie it to a constant",
    });
  }
}
