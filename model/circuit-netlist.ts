/** A flat transistor-level netlist with every size worked out. Nets go by name; lengths are in database units. */
import type { Span } from "./diagnostics.js";
import type { Direction, Master } from "./library.js";
import type { DrawableModel } from "./process.js";

export interface Device {
  name: string;
  model: DrawableModel;
  /** In the order of TERMINALS. */
  nets: string[];
  /** Of one finger, or one copy. */
  width: number;
  length: number;
  /** Fingers or copies in parallel. */
  count: number;
  /** Into how many of those each of the netlist's own fingers was folded. */
  folds: number;
  /** Transistors in series in each finger. */
  stack: number;
  /** Whether the constraints gave the finger count, which must then stay. */
  pinned: boolean;
  at?: Span;
}

/** A library cell among the devices. */
export interface CircuitCell {
  name: string;
  master: Master;
  /** By the master's pin. */
  nets: (string | undefined)[];
  at?: Span;
}

export interface CircuitNetlist {
  name: string;
  ports: { name: string; direction: Direction; at?: Span }[];
  devices: Device[];
  cells: CircuitCell[];
  /** The other names that hierarchy and ammeters give to nets. */
  aliases: Map<string, string>;
  /** How sizes were read, such as "w=420000u is 0.42 um": one example of each form. */
  readings: string[];
}

/** A device as it is drawn, for the written netlist. */
export interface DrawnDevice<Net = string> {
  name: string;
  model: string;
  nets: Net[];
  parameters: [name: string, value: string][];
}

/** The net of the well or substrate that a device stands in. A capacitor stands in none. */
export function bulkOf({ model, nets }: Pick<Device, "model" | "nets">): string | undefined {
  switch (model.pcell) {
    case "capacitor":
      return undefined;
    case "pnp":
      return nets[0];
    case "diode":
      return nets[model.type === "n" ? 0 : 1];
    default:
      return model.bulkless ? undefined : nets.at(-1);
  }
}

/** Whether a device can carry no signal, because the designer put it there for its neighbours' sake. */
export function isDummy({ model, nets }: Device): boolean {
  return model.pcell === "mosfet" ? nets[0] === nets[2] && nets[1] === nets[3] : new Set(nets).size === 1;
}

/** The instance that a device lies in, or "" at the top. */
export function scopeOf({ name }: { name: string }): string {
  return /^((?:[^\\]|\\.)*)\//.exec(name)?.[1] ?? "";
}
