/** Writes the flat gate netlist. Supplies stand behind USE_POWER_PINS; cells with no signal pin are left out. */
import { groupBy } from "../model/collections.js";
import type { Instance, UnplannedDesign } from "../model/design.js";
import { splitBusBit } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import { verilogIdentifier, verilogNames } from "./spelling.js";

export function* writeVerilog(design: UnplannedDesign): Generator<string> {
  const { nets, ports } = design;
  const buses = new Map(design.buses.map((bus) => [bus.name, bus]));
  const declaredName = (name: string): string => {
    const bit = splitBusBit(name);
    return bit && buses.has(bit.bus) ? bit.bus : name;
  };
  const declared = [...groupBy(ports, (port) => declaredName(port.name))];
  const portNets = new Set(ports.map((port) => port.net));
  const innerNets = [...nets.keys()].filter((net) => !portNets.has(net));
  const instances = design.instances.filter(({ master }) => master.pins.some((pin) => pin.use === "signal"));

  // Ports, wires and instances share one scope.
  const spellings = verilogNames([
    ...declared.map(([name]) => name),
    ...innerNets.map((net) => nets[net].name),
    ...instances.map((instance) => instance.name),
  ]);
  const netNames: string[] = [];
  const declarations = declared.map(([name, bits], index) => {
    const bus = buses.get(name);
    for (const port of bits) netNames[port.net] = spellings[index] + port.name.slice(name.length);
    const text = `${bits[0].direction} ${bus ? `[${bus.left}:${bus.right}] ` : ""}${spellings[index]}`;
    return { text, supply: nets[bits[0].net].use !== "signal" };
  });
  for (const [index, net] of innerNets.entries()) netNames[net] = spellings[declared.length + index];

  yield `// Written by lcomp\nmodule ${verilogIdentifier(design.name)} (\n${listWithSupplies(declarations, "  ")});\n`;
  for (const net of innerNets) yield `  wire ${netNames[net]};\n`;
  for (const [index, instance] of instances.entries()) {
    const name = spellings[declared.length + innerNets.length + index];
    const pins = listWithSupplies(connectionsOf(instance, netNames), "    ");
    yield `  ${verilogIdentifier(instance.master.name)} ${name} (\n${pins}  );\n`;
  }
  yield "endmodule\n";
}

interface Entry {
  text: string;
  supply: boolean;
}

function connectionsOf({ master, nets }: Instance, netNames: string[]): Entry[] {
  const pins = master.pins.map((pin, index) => ({ ...pin, net: nets[index], bit: splitBusBit(pin.name) }));
  return [...groupBy(pins, (pin) => pin.bit?.bus ?? pin.name)].flatMap(([name, bits]) => {
    if (bits.every((pin) => pin.net === NO_NET)) return [];
    const joined = bits
      .sort((a, b) => (b.bit?.index ?? 0) - (a.bit?.index ?? 0))
      .map((pin) => (pin.net === NO_NET ? "1'bz" : netNames[pin.net]))
      .join(", ");
    const text = `.${verilogIdentifier(name)}(${bits.length > 1 ? `{${joined}}` : joined})`;
    return [{ text, supply: bits[0].use !== "signal" }];
  });
}

/** Signals come first, so that connections by position mean the same with and without the supplies. */
function listWithSupplies(entries: Entry[], indent: string): string {
  const texts = (supply: boolean): string[] =>
    entries.filter((entry) => entry.supply === supply).map((entry) => entry.text);
  const [signals, supplies] = [texts(false), texts(true)];
  const signalLines = signals.length > 0 ? `${indent}${signals.join(`,\n${indent}`)}\n` : "";
  if (supplies.length === 0) return signalLines;
  return `${signalLines}\`ifdef USE_POWER_PINS\n${indent}${signals.length > 0 ? ", " : ""}${supplies.join(", ")}\n\`endif\n`;
}
