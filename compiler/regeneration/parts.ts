/** A design's cells and a circuit's devices as the plain parts that a lock holds and matching compares. */
import type { CircuitNetlist } from "../../model/circuit-netlist.js";
import type { UnplannedDesign } from "../../model/design.js";
import type { Master } from "../../model/library.js";
import type { Part, PartType } from "../../model/lock.js";
import { TERMINALS } from "../../model/process.js";
import type { PartList } from "./matching.js";

/** Libraries end a cell's name with its strength. */
export const familyOf = (master: Master): string =>
  master.class.startsWith("CORE") ? master.name.replace(/_?[xX]?\d+$/, "") : master.name;

function cellPart(name: string, master: Master, nets: (string | undefined)[], types: Map<string, PartType>): Part {
  const isSignal = (_: unknown, pin: number): boolean => master.pins[pin].use === "signal";
  // A macro's supply pin is a signal where it is on a supply of its own.
  const pins = master.pins.filter(isSignal).map((pin) => pin.name);
  const type =
    types.has(master.name) && `${types.get(master.name)?.pins}` !== `${pins}` ? `${master.name} ${pins}` : master.name;
  if (!types.has(type))
    types.set(type, {
      family: familyOf(master),
      pins,
    });
  return { name, type, nets: nets.filter(isSignal).map((net) => net ?? "") };
}

/** The logic instances, which come first among a design's. */
export function partsOfDesign({ instances, nets, ports }: UnplannedDesign): PartList {
  const types = new Map<string, PartType>();
  return {
    parts: instances
      .filter(({ physical }) => !physical)
      .map(({ name, master, nets: own }) =>
        cellPart(
          name,
          master,
          own.map((net) => nets[net]?.name),
          types,
        ),
      ),
    types: Object.fromEntries(types),
    ports: ports.map(({ name, net }) => ({ name, net: nets[net].name })),
  };
}

/** The devices, then the cells. */
export function partsOfCircuit({ devices, cells, ports }: CircuitNetlist): PartList {
  const types = new Map<string, PartType>();
  const parts = devices.map(({ name, model, nets, width, length, count, stack }): Part => {
    const type = `${model.model} ${count}x${width}x${length}${stack > 1 ? `x${stack}` : ""}`;
    types.set(type, {
      family: model.model,
      pins: TERMINALS[model.pcell].map((pin) => (/^(drain|source|a|b)$/.test(pin) ? "end" : pin)),
    });
    return { name, type, nets };
  });
  return {
    parts: [...parts, ...cells.map(({ name, master, nets }) => cellPart(name, master, nets, types))],
    types: Object.fromEntries(types),
    ports: ports.map(({ name }) => ({ name, net: name })),
  };
}
