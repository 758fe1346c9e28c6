/** What the placer moves: one pcell or a few rows of library cells, in each of the shapes that it can take. */
import type { Device } from "../../model/circuit-netlist.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Solver } from "../../model/linear-programme.js";
import { leastBy } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import type { Canvas } from "../../pcells/canvas.js";
import type { Pattern } from "../../pcells/patterns.js";
import type { RowCell } from "../../placer/analog/cell-rows.js";
import type { Group, Item } from "./intent.js";

export interface Variant {
  canvas: Canvas;
  /** For a group. */
  pattern?: Pattern;
  /** Between the centroids of a group's devices. */
  offset?: number;
  /** Library cells, in the canvas's coordinates. */
  cells?: RowCell[];
}

export interface Block {
  name: string;
  items: Item[];
  devices: Device[];
  group?: Group;
  variants: Variant[];
}

/** What every kind of array is drawn with. */
export interface Workshop {
  technology: Technology;
  solver: Solver;
  diagnostics: Diagnostics;
  /** A net that the netlist does not have, the same for the same arguments. */
  innerNet: (owner: string, purpose: string | number) => string;
  /** Whether only these devices are on a net, which is no port either. */
  isPrivate: (net: string, devices: readonly Device[]) => boolean;
  /** Whether a net has the many contacts of a resistor or varactor, and no diffusion to drain them. */
  isExposed: (net: string) => boolean;
  ground?: string;
}

/** The blocks' shapes may be this far from square, unless they have no other. */
const MOST_ASPECT = 8;
const MOST_VARIANTS = 6;

export const squareness = (width: number, height: number): number => Math.abs(Math.log(width / height));

/** The few choices that come nearest a square, by an estimate that is cheaper than drawing them. */
export function squarest<T>(choices: T[], sizeOf: (choice: T) => [number, number], most = MOST_VARIANTS): T[] {
  const sorted = choices.toSorted((a, b) => squareness(...sizeOf(a)) - squareness(...sizeOf(b)));
  return sorted
    .filter((choice, index) => index < 2 || squareness(...sizeOf(choice)) <= Math.log(MOST_ASPECT))
    .slice(0, most);
}

/** Without those whose centroids are clearly further apart than the best one's. */
export function bestMatched(variants: Variant[], grid: number): Variant[] {
  const least = leastBy(variants, ({ offset = 0 }) => offset)?.offset ?? 0;
  return variants.filter(({ offset = 0 }) => offset <= 1.2 * least + grid / 2);
}
