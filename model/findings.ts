/** What stages tell the pipeline. They print nothing themselves. */
import type { Rect } from "./geometry.js";

/** A way in which a finished layout is not clean. */
export interface Violation {
  kind: "open" | "short" | "spacing" | "antenna" | "placement" | "constraint";
  message: string;
  nets: string[];
  where: Rect;
  layer?: number;
}

export type Progress = (detail: string) => void;

/** Wiring demand over supply in square tiles, row by row from the die's lower left corner. */
export interface CongestionMap {
  tile: number;
  columns: number;
  rows: number;
  /** The fuller of the two directions; above 1 there are more wires than room. */
  load: Float32Array;
  /** Wires beyond capacity, summed over tiles and layers. */
  overflow: number;
  /** Wires, summed likewise. */
  demand: number;
}
