/** What a page holds. Lengths are in database units, and long lists are flat, with the fields that their comments give. */
import type { Rect } from "../model/geometry.js";
import type { NamedLayer } from "../model/layout.js";

export interface ViewLayer extends Pick<NamedLayer, "name" | "colour" | "look"> {
  isShown: boolean;
}

export interface ViewCell {
  name: string;
  box: Rect;
  /** layer, x0, y0, x1, y1 */
  rects: Int32Array;
  /** layer, the count of corners, and each corner's x and y */
  polygons: Int32Array;
  labels: { layer: number; x: number; y: number; text: string }[];
  /** cell, matrix, x, y, columns, rows, the step between columns in x and y, and that between rows */
  references: Int32Array;
}

export const REFERENCE_FIELDS = 10;

export type SymbolName =
  "nmos" | "pmos" | "resistor" | "capacitor" | "diode" | "pnp" | "and" | "or" | "xor" | "buffer" | "box";

export interface ViewType {
  name: string;
  symbol: SymbolName;
  /** A gate's output has a bubble. */
  inverts?: boolean;
  pins: { name: string; role: "input" | "clock" | "output" | "supply" }[];
  /** pin, layer, x0, y0, x1, y1, before the part is placed */
  pinRects: Int32Array;
}

/** Instances and devices. */
export interface ViewParts {
  names: string[];
  /** type, matrix, x, y, x0, y0, x1, y1, and where its nets start in `nets` */
  rows: Int32Array;
  nets: Int32Array;
  /** part, x0, y0, x1, y1: the pieces of a device that shares its array with others */
  bodies: Int32Array;
}

export const PART_FIELDS = 9;

export interface ViewNets {
  names: string[];
  supplies: Record<number, "power" | "ground">;
  /** net, layer, x0, y0, x1, y1: wires, which no cell holds */
  wires: Int32Array;
  /** net, via, x, y */
  vias: Int32Array;
  /** By via: layer, x0, y0, x1, y1 */
  viaRects: Int32Array[];
  /** As `wires`, but drawn by the cells */
  metal: Int32Array;
}

export interface ViewOverlays {
  groups: { name: string; box: Rect; centroids: { device: string; x: number; y: number }[] }[];
  axes: { vertical: boolean; at: number }[];
  /** Demand over supply in percent, row by row from the lower left. */
  congestion?: { x: number; y: number; tile: number; columns: number; loads: Int32Array };
  path?: { title: string; steps: { pin: string; time: number; net: number; x: number; y: number }[] };
  violations: { message: string; box: Rect }[];
  /** x0, y0, x1, y1 */
  changes: { kind: string; colour: string; boxes: Int32Array }[];
}

export interface ViewData {
  title: string;
  unitsPerMicron: number;
  layers: ViewLayer[];
  /** a, b, c, d, which take (x, y) to (ax + by, cx + dy) */
  matrices: number[][];
  /** The top is the last. */
  cells: ViewCell[];
  types: ViewType[];
  parts: ViewParts;
  nets: ViewNets;
  ports: { name: string; net: number; isOutput: boolean }[];
  /** None for a layout that came without a netlist. */
  schematic?: "devices" | "gates";
  overlays: ViewOverlays;
}

/** How the page's script finds a flat list among the words that follow the JSON. */
export interface PackedList {
  $words: [first: number, length: number];
}
