/** What stages tell the pipeline. They print nothing themselves. */
import type { Point, Rect } from "./geometry.js";

/** A way in which a finished layout is not clean. */
export interface Violation {
  kind:
    | "open"
    | "short"
    | "spacing"
    | "antenna"
    | "placement"
    | "constraint"
    | "rule"
    | "mismatch"
    | "difference"
    | "timing";
  /** The design rule, the way in which netlists differ, or the layer on which layouts do. */
  rule?: string;
  message: string;
  nets: string[];
  where: Rect;
  layer?: number;
  /** Outlines that show it better than `where` does. */
  shapes?: Point[][];
  /** For a fault that a cell has in several of its copies: its place in that cell. `where` is in the first copy. */
  cell?: { name: string; where: Rect; copies: number };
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
