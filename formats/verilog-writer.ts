/** Writes the flat gate netlist. Cells with no signal pin are left out. */
import { groupBy } from "../model/collections.js";
import type { Instance, UnplannedDesign } from "../model/design.js";
import type { Master } from "../model/library.js";
import { splitBusBit } from "../model/names.js";
import { NO_NET } from "../model/netlist.js";
import { verilogIdentifier, verilogNames } from "./spelling.js";

export function* writeVerilog(design: UnplannedDesign, withSupplies = false): Generator<string> {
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

  yield `// Written by lcomp\nmodule ${verilogIdentifier(design.name)} (\n${listOf(declarations, "  ", withSupplies)});\n`;
  if (!withSupplies) [netNames[design.supplies.power], netNames[design.supplies.ground]] = ["1'b1", "1'b0"];
  for (const net of innerNets) yield `  wire ${netNames[net]};\n`;
  for (const [index, instance] of instances.entries()) {
    const name = spellings[declared.length + innerNets.length + index];
    const pins = listOf(connectionsOf(instance, netNames), "    ", withSupplies);
    yield `  ${verilogIdentifier(instance.master.name)} ${name} (\n${pins}  );\n`;
  }
  yield "endmodule\n";
}

interface Entry {
  text: string;
  supply: boolean;
}

const portsByMaster = new WeakMap<Master, { name: string; pins: number[] }[]>();

/** Its pins by port, a bus's from its highest bit. */
function portsOf(master: Master): { name: string; pins: number[] }[] {
  const bitOf = (pin: number): ReturnType<typeof splitBusBit> => splitBusBit(master.pins[pin].name);
  const ports =
    portsByMaster.get(master) ??
    [...groupBy(master.pins.keys(), (pin) => bitOf(pin)?.bus ?? master.pins[pin].name)].map(([name, pins]) => ({
      name: verilogIdentifier(name),
      pins: pins.sort((a, b) => (bitOf(b)?.index ?? 0) - (bitOf(a)?.index ?? 0)),
    }));
  portsByMaster.set(master, ports);
  return ports;
}

function connectionsOf({ master, nets }: Instance, netNames: string[]): Entry[] {
  return portsOf(master)
    .filter(({ pins }) => pins.some((pin) => nets[pin] !== NO_NET))
    .map(({ name, pins }) => {
      const joined = pins.map((pin) => (nets[pin] === NO_NET ? "1'bz" : netNames[nets[pin]])).join(", ");
      return {
        text: `.${name}(${pins.length > 1 ? `{${joined}}` : joined})`,
        supply: master.pins[pins[0]].use !== "signal",
      };
    });
}

/** Signals come first, so that connections by position mean the same with and without the supplies. */
function listOf(entries: Entry[], indent: string, withSupplies: boolean): string {
  const listed = [
    ...entries.filter(({ supply }) => !supply),
    ...entries.filter(({ supply }) => supply && withSupplies),
  ];
  return listed.length > 0 ? `${indent}${listed.map(({ text }) => text).join(`,\n${indent}`)}\n` : "";
}
