/** A process, with lengths in database units. */
import type { Point, Shape } from "./geometry.js";
import type { DeviceModel, Process } from "./process.js";

export type LayerKind = "routing" | "cut" | "other";

/** A GDS layer and datatype. */
export type GdsPurpose = readonly [number, number];

/** How far metal reaches past a cut: on two opposite sides, and on the other two. */
export type Enclosure = readonly [least: number, most: number];

export interface AntennaRule {
  /** The metal's side area is measured with this thickness; without one, its top area. */
  thickness?: number;
  /** Whether the ratios of the layers below count too. */
  cumulative: boolean;
  /** The largest ratio to gate area, piecewise linear in the connected diffusion area in square micrometres. */
  limit: readonly (readonly [diffusion: number, ratio: number])[];
}

export interface Layer {
  name: string;
  kind: LayerKind;
  gds?: { drawing: GdsPurpose; pin?: GdsPurpose; label?: GdsPurpose };
  colour?: string;
  horizontal: boolean;
  pitch: number;
  offset?: number;
  /** The least width of a wire, or the size of a cut. */
  width: number;
  spacing: number;
  /** Larger spacings that hold from a width upwards. The router keeps them whatever run length they need. */
  wideSpacing: { width: number; spacing: number; runLength?: number }[];
  /** Between the cuts of an array of several rows, where that is more. */
  arraySpacing: number;
  /** In front of an end that is narrower than `width`, and `within` to either side. */
  endOfLine: { width: number; spacing: number; within: number }[];
  minArea: number;
  minEnclosedArea: number;
  enclosure?: { below: Enclosure; above: Enclosure };
  antenna: AntennaRule[];
}

/** Shapes about the origin that join two neighbouring routing layers. */
export interface Via {
  name: string;
  below: Shape;
  cuts: Shape[];
  above: Shape;
  /** Whether the library's LEF defines it; a DEF file has to define the others. */
  inLibrary: boolean;
}

export type CellRole =
  | "tap"
  | "diode"
  | "decap"
  | "fill"
  | "tieHigh"
  | "tieLow"
  | "buffer"
  | "tristate"
  | "physical"
  | "avoid"
  | "delay"
  | "clockBuffer";

export interface Technology {
  name: string;
  unitsPerMicron: number;
  grid: number;
  /** From the substrate upwards. */
  layers: Layer[];
  vias: Via[];
  outline?: GdsPurpose;
  /** Names of the lowest and highest layer that signals take by default. */
  routingLayers?: readonly [string, string];
  /** The layer is taken only if it runs upright. */
  power: { layer?: string; width?: number; pitch?: number };
  /** Usual names of supply ports. */
  supplies: { power: string[]; ground: string[] };
  /** How far a cell may be from a tap along its row; undefined where cells bring their own. */
  tapDistance?: number;
  /** The narrowest empty stretch of a row that wells and implants allow. */
  minRowGap: number;
  /** Wildcard patterns that give library cells their roles. */
  cells: Partial<Record<CellRole, string[]>>;
  /** For connections by position. Without pins: outputs, then inputs, each by name. */
  pinOrders: { cells: string[]; pins?: string[] }[];
  devices: DeviceModel[];
  /** Without it, the technology serves library cells only. */
  process?: Process;
  /**
   * The files of its design rules and device classes, without which no layout can be verified. With it are the layers
   * and the grid as they were before a library's LEF changed them to suit a router.
   */
  deckSource?: { paths: string[]; layers: Layer[]; grid: number };
  /** Resistor models that stand for a plain connection. */
  shorts: string[];
  /** By the name of an installed PDK's library, how its cells' names begin. */
  libraries: Record<string, string>;
  /** What its models take: sizes in metres rather than micrometres, and another key than nf for fingers. */
  netlists: { inMetres?: boolean; fingers?: string };
}

export function emptyLayer(name: string, kind: LayerKind): Layer {
  const rules = {
    pitch: 0,
    width: 0,
    spacing: 0,
    wideSpacing: [],
    arraySpacing: 0,
    endOfLine: [],
    minArea: 0,
    minEnclosedArea: 0,
    antenna: [],
  };
  return { name, kind, horizontal: false, ...rules };
}

export function layerNamed(technology: Technology, name: string): number {
  return technology.layers.findIndex((layer) => layer.name === name);
}

export function routingLayersOf(technology: Technology): number[] {
  return technology.layers.flatMap((layer, index) => (layer.kind === "routing" ? [index] : []));
}

export function routingLayerAbove(technology: Technology, layer: number): number | undefined {
  return routingLayersOf(technology).find((other) => other > layer);
}

export function spacingFor(layer: Layer, width: number): number {
  let spacing = layer.spacing;
  for (const rule of layer.wideSpacing) if (width >= rule.width) spacing = Math.max(spacing, rule.spacing);
  return spacing;
}

export function spacingOfShape(technology: Technology, shape: Shape): number {
  return spacingFor(technology.layers[shape.layer], Math.min(shape.x1 - shape.x0, shape.y1 - shape.y0));
}

/** For two shapes on one layer. A rule for long parallel runs does not hold if either is too short for one. */
export function spacingBetween({ layers }: Technology, a: Shape, b: Shape): number {
  const sides = [a, b].map(({ x0, y0, x1, y1 }) => [x1 - x0, y1 - y0]);
  const [width, run] = [
    Math.max(...sides.map((own) => Math.min(...own))),
    Math.min(...sides.map((own) => Math.max(...own))),
  ];
  let { spacing } = layers[a.layer];
  for (const rule of layers[a.layer].wideSpacing)
    if (width >= rule.width && run > (rule.runLength ?? 0)) spacing = Math.max(spacing, rule.spacing);
  return spacing;
}

export function antennaLimit({ limit }: AntennaRule, diffusion: number): number {
  const next = limit.findIndex(([area]) => area >= diffusion);
  if (next === 0) return limit[0][1];
  if (next < 0) return limit[limit.length - 1][1];
  const [[area0, ratio0], [area1, ratio1]] = [limit[next - 1], limit[next]];
  return ratio0 + ((ratio1 - ratio0) * (diffusion - area0)) / (area1 - area0);
}

type Scale = Pick<Technology, "unitsPerMicron">;

export function microns(technology: Scale, length: number): number {
  return Math.round(length) / technology.unitsPerMicron;
}

export function describePoint(technology: Scale, point: Point): string {
  return `(${microns(technology, point.x)}, ${microns(technology, point.y)})`;
}
