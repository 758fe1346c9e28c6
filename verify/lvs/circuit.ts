/** One side of a comparison: a flat list of devices, whole cells and ports. */
import type { Rect } from "../../model/geometry.js";
import { type DeviceKind, TERMINALS } from "../../model/process.js";

export interface Component {
  kind: DeviceKind | "cell" | "port";
  /** For a port, its name as `comparable` spells it. */
  model: string;
  /** Empty in a layout, where only ports have names. */
  name: string;
  nets: number[];
  /** A cell's pins. */
  pins?: readonly string[];
  width: number;
  length: number;
  copies: number;
  lengthSlack: number;
  /** In a layout: its place, and the node of each terminal. */
  where?: Rect;
  nodes?: number[];
}

export interface Circuit {
  components: Component[];
  /** By net; a layout has names only where it has labels. */
  names: (string | undefined)[];
}

export const SIZELESS = { width: Number.NaN, length: Number.NaN, copies: 1, lengthSlack: 0 };

export function pinsOf({ kind, pins }: Component): readonly string[] {
  return kind === "cell" || kind === "port" ? (pins ?? [""]) : TERMINALS[kind];
}

/** The terminal that may change places with the first, or -1. */
export function swappable(kind: Component["kind"]): number {
  return kind === "mosfet" ? 2 : kind === "resistor" ? 1 : -1;
}

/** Terminals with the same role may change places. */
export function roleOf(kind: Component["kind"], terminal: number): number {
  return terminal === swappable(kind) ? 0 : terminal;
}

/** A device that can never conduct. */
export function isDummy({ kind, nets }: Component): boolean {
  if (kind === "cell" || kind === "port") return false;
  return kind === "mosfet"
    ? nets[1] === nets[3]
    : nets.slice(0, kind === "pnp" ? 3 : 2).every((net) => net === nets[0]);
}
