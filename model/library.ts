/** Cells that a design can place. */
import type { CellModel } from "./cell-model.js";
import type { Subcircuit } from "./circuit.js";
import type { Point, Rect, Shape } from "./geometry.js";
import type { LayoutCell } from "./layout.js";

export type Direction = "input" | "output" | "inout";
export type Use = "signal" | "power" | "ground";

export interface Site {
  name: string;
  width: number;
  height: number;
}

export interface MasterPin {
  name: string;
  direction: Direction;
  use: Use;
  tristate: boolean;
  shapes: Shape[];
  /** Square micrometres, for the antenna rules. */
  gateArea: number;
  diffusionArea: number;
  /** For a macro: by layer, the side area of the metal that hangs on the pin inside it. */
  sideAreas?: [layer: number, squareMicrons: number][];
  /** An output's Boolean function, in Liberty's notation. */
  function?: string;
  /** For a generated cell: the shapes at which wires may join the pin. */
  landings?: Shape[];
}

/** What a pcell adds to its abstract. */
export interface Generated {
  /** Every mask shape. */
  shapes: Shape[];
  /** The gates, resistor bodies, plates or emitters, by device. */
  bodies: (Rect & { device: string })[];
  /** Whether its shapes go straight into the block's own GDS cell, as wells that hold other cells must. */
  inline: boolean;
}

/** A cell's abstract. Its outline runs from (0, 0) to (width, height). */
export interface Master {
  name: string;
  /** LEF's class and subclass, such as "CORE SPACER". */
  class: string;
  site?: string;
  width: number;
  height: number;
  /** Whether it may be mirrored left to right. */
  flippable: boolean;
  dontUse: boolean;
  pins: MasterPin[];
  obstructions: Shape[];
  /** The cell in the library's GDS, and where that cell's origin lies in the outline. */
  foreign: Point & { name: string };
  model?: CellModel;
  generated?: Generated;
  /** For a block of this build that is made of devices. */
  ofDevices?: boolean;
  /** For a macro that a user's pcell has drawn: its shapes. */
  inside?: Shape[];
}

/** The left or right side of a cell as it is drawn. */
export interface CellSide {
  master: Master;
  isRight: boolean;
}

/** A cell with the index of the pin that does its job. */
export interface MasterWithPin {
  master: Master;
  pin: number;
}

/** The cells that the compiler adds by itself. */
export interface HelperCells {
  tap?: Master;
  diode?: MasterWithPin;
  tieHigh?: MasterWithPin;
  tieLow?: MasterWithPin;
  buffer?: { master: Master; input: number; output: number };
  /** Widest first. */
  decaps: Master[];
  fills: Master[];
}

export interface Library {
  sites: Map<string, Site>;
  masters: Map<string, Master>;
  layouts: Map<string, LayoutCell>;
  /** By lower-case name, since SPICE ignores case. */
  subcircuits: Map<string, Subcircuit>;
  /** Of all that it and its technology were read from, and of the code that read them. */
  digest: string;
  helpers: HelperCells;
  /** What 1 stands for in its Liberty file, in nanoseconds and picofarads. */
  units: { time: number; capacitance: number };
}
