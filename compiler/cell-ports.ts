/** A library cell's ports as Verilog sees them. */
import { groupBy } from "../model/collections.js";
import type { Master, MasterPin } from "../model/library.js";
import { matchesAny, splitBusBit } from "../model/names.js";
import type { Technology } from "../model/technology.js";

export const BY_POSITION_HINT = "connect the pins by name, or add a Verilog file that declares the cell's module";

export const byPosition = (instance: string, master: Master): string =>
  `${instance} is connected by position, but the port order of ${master.name} is not known`;

/** A cell's pins by port name; a bus has its lowest index first. */
export function cellPortsOf(master: Master): Map<string, number[]> {
  const bits = master.pins.map(({ name }) => splitBusBit(name) ?? { bus: name, index: 0 });
  return groupBy(
    [...bits.keys()].sort((a, b) => bits[a].index - bits[b].index),
    (pin) => bits[pin].bus,
  );
}

/** LEF does not give the order of a cell's Verilog ports, and a guess would miswire it silently. */
export function portOrderOf(master: Master, technology: Technology): string[] | undefined {
  const rule = technology.pinOrders.find(({ cells }) => matchesAny(cells, master.name));
  if (!rule) return undefined;
  const named = (test: (pin: MasterPin) => boolean): string[] =>
    master.pins
      .filter(test)
      .map((pin) => pin.name)
      .sort();
  const signals = rule.pins?.filter((name) => master.pins.some((pin) => pin.name === name)) ?? [
    ...named((pin) => pin.use === "signal" && pin.direction === "output"),
    ...named((pin) => pin.use === "signal" && pin.direction !== "output"),
  ];
  // The models list supplies last, power and ground in turn.
  const [power, ground] = (["power", "ground"] as const).map((use) => named((pin) => pin.use === use));
  return [...signals, ...power.flatMap((name, index) => [name, ...ground.slice(index, index + 1)])];
}
