/** Mask geometry as a tree of cells, with GDS layer numbers. Coordinates are flat lists x0, y0, x1, y1, ... */

export interface Placement {
  /** Mirrored top to bottom before it is turned. */
  mirrored: boolean;
  /** Degrees anticlockwise. */
  angle: number;
  magnification: number;
}

interface Drawn {
  layer: number;
  datatype: number;
  xy: number[];
}

export interface Polygon extends Drawn {
  /** The first point is not repeated at the end. */
  kind: "polygon";
}

export interface Path extends Drawn {
  kind: "path";
  width: number;
  /** GDS path type: 0 flush, 1 round, 2 extended by half the width, 4 extended by `extensions`. */
  ends: number;
  extensions: [begin: number, end: number];
}

export interface Label extends Drawn, Placement {
  kind: "label";
  text: string;
  presentation: number;
}

export interface Reference extends Placement {
  kind: "reference";
  cell: string;
  /** The origin; for an array also the points one step past its last column and its last row. */
  xy: number[];
  array?: { columns: number; rows: number };
}

export type Element = Polygon | Path | Label | Reference;

export interface LayoutCell {
  name: string;
  /** One that is made anew at each reading lets a large cell be written without being held in memory. */
  elements: Iterable<Element>;
}

/** A layer as a person sees it. */
export interface NamedLayer {
  layer: number;
  datatype: number;
  name: string;
  purpose: "drawing" | "pin" | "label";
  colour: string;
  /** Metal and the matter of devices are solid. Wells, implants and markers lie over them, and are hatched. */
  look: "solid" | "cut" | "hatched" | "outline";
}

/** A top cell with all that a writer needs. */
export interface MaskLayout {
  top: string;
  /** Each after those that it places, so the top is the last. */
  cells: LayoutCell[];
  unitsPerMicron: number;
  /** Every layer in use, from the substrate upwards. */
  layers: NamedLayer[];
}

export const layerKey = ({ layer, datatype }: Pick<Drawn, "layer" | "datatype">): number => layer * 65_536 + datatype;

export const UPRIGHT: Placement = { mirrored: false, angle: 0, magnification: 1 };
