/** What is to match, mirror or line up, whether the constraints said so or it was recognised. */
import type { PlaceRule } from "../../model/analog.js";
import type { CircuitCell, Device } from "../../model/circuit-netlist.js";
import type { Orientation } from "../../model/geometry.js";

export const STYLES = ["common-centroid", "interdigitated", "in-order"] as const;

export interface Group {
  name: string;
  devices: Device[];
  style: (typeof STYLES)[number] | "by-hand";
  /** For a pattern written by hand: rows from the top, of indices into `devices`. */
  pattern?: number[][];
  rows?: number;
  dummies?: number;
  guardRing: boolean;
  /** What was recognised, or "constraint". */
  reason: string;
  /** Its place in the constraints' list, if it comes from there. */
  entry?: number;
}

export type Item = Device | Group | CircuitCell;

export interface SymmetryPlan {
  vertical: boolean;
  pairs: [Item, Item][];
  self: Item[];
  nets: [string, string][];
  entry?: number;
}

export type GivenRule = PlaceRule<Item> & { entry: number; orientation?: Orientation };

export interface Intent {
  groups: Group[];
  symmetries: SymmetryPlan[];
  rules: GivenRule[];
}

export const isGroup = (item: Item): item is Group => "devices" in item;
export const isDevice = (item: Item): item is Device => "model" in item;
export const devicesOf = (item: Item): Device[] => (isGroup(item) ? item.devices : isDevice(item) ? [item] : []);
export const itemsOf = ({ pairs, self }: SymmetryPlan): Item[] => [...pairs.flat(), ...self];

/** Equal for devices that are drawn alike. */
export function signatureOf({ model, width, length, count, stack }: Device): string {
  return `${model.model} ${width} ${length} ${count} ${stack}`;
}
