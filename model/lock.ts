/** What a build leaves for the next one to start from. Everything goes by name; lengths are in database units. */
import type { BufferPurpose } from "./design.js";
import type { Orientation } from "./geometry.js";

export type Box = [x0: number, y0: number, x1: number, y1: number];

/** A kind of cell, or a device of one size. */
export interface PartType {
  /** What it has in common with its other sizes. */
  family: string;
  /** Pins with the same name may change places. */
  pins: string[];
}

/** A cell or a device. A net is "" where a pin has none. */
export interface Part {
  name: string;
  type: string;
  nets: string[];
}

export interface PlacedPart extends Part {
  box: Box;
  orientation: Orientation;
}

/** Wiring in few bytes: a word that says what follows, then a row of numbers for each such thing. */
export type PackedWiring = (string | number)[];

export interface LockedNet {
  name: string;
  /** A digest of where its pins are, and of its rules. */
  ends: string;
  wiring: PackedWiring;
  diodes?: [name: string, x: number, y: number][];
}

export interface LockedPort {
  name: string;
  net: string;
  /** A digest of what the constraints ask of its pin. */
  asked: string;
  shapes: [layer: string, ...box: Box][];
}

/** A group, strip or lone device of an analog block. */
export interface LockedBlock {
  parts: string[];
  /** A digest of the shape that it was drawn in. */
  form: string;
  pattern?: number[][];
  flips: number;
  /** Its places in the two sequences that say who lies where. */
  ranks: [number, number];
  well: number;
  box: Box;
}

/** How an analog block's placement came about. */
export interface Arrangement {
  room: number;
  policy: number;
  ruledAlone: boolean;
  /** Whether the symmetry that was recognised is kept. */
  symmetric: boolean;
  /** The nets that got antenna dummies, round by round. */
  exposedNets: string[][];
  /** A digest of the placement problem, and where its axes came to lie. */
  problem: string;
  axes: number[];
}

/** What was found clean. */
export interface Checked {
  /** A digest of the library, the rules, the checks' own code, the rows, the taps and the supplies. */
  basis: string;
  /** By row of tiles, from the bottom, a digest for each tile. */
  cells: string[];
  wires: string[];
}

/** The gates that stand for RTL. */
export interface LockedGates {
  /** A digest of what synthesis made of it, which they are equivalent to. */
  from: string;
  ports: [name: string, net: string][];
  /** The name and the cell, then each pin with its net. */
  cells: string[][];
}

export interface LockedBuffer extends PlacedPart {
  purpose: BufferPurpose;
  region: number;
}

/** What timing repair has made of the parts, which go by their index here. */
export interface LockedRepairs {
  /** A digest of what was asked, and what came of it. */
  asked: string;
  slack?: number;
  missedHolds?: number;
  /** Their nets are their input and their output. */
  buffers: LockedBuffer[];
  sizes: [part: number, type: string][];
  /** The pins that are on another net than the netlist has them. */
  loads: [part: number, pin: string, net: string][];
}

export type ChangeKind = "added" | "removed" | "changed" | "moved";

export interface Lock {
  top: string;
  seed: number;
  /** Digests of the technology, of what decides the die, and of all else that wires must keep clear of. */
  made: { technology: string; frame: string; surroundings: string };
  die: Box;
  /** Around macros. */
  halo?: number;
  arrangement?: Arrangement;
  /** What the last update did, for the picture. */
  lastChange?: { boxes: Record<ChangeKind, Box[]>; nets: string[] };
  types: Record<string, PartType>;
  /** The vias that the technology does not have: their pads and cuts from the bottom up. */
  vias: Record<string, LockedPort["shapes"]>;
  ports: LockedPort[];
  parts: PlacedPart[];
  blocks?: LockedBlock[];
  nets: LockedNet[];
  repairs?: LockedRepairs;
  checked?: Checked;
  gates?: LockedGates;
}
