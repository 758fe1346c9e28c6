/** What a technology tells the checks of a finished layout. Layers go by their index here; lengths are in database units. */
import type { DeviceKind } from "./process.js";
import type { AntennaRule, GdsPurpose } from "./technology.js";

/** The steps of a derivation, in the order in which they are taken. */
export interface Derivation {
  or: number[];
  and: number[];
  not: number[];
  touching?: number;
  apartFrom?: number;
  holes?: boolean;
  widerThan?: number;
  /** Growth, or with a negative value shrinking, in turn. */
  size: number[];
  spread?: { distance: number; step: number; within: number[]; outside: number[] };
}

export interface DeckLayer {
  name: string;
  /** One of the two is given. */
  gds?: GdsPurpose;
  derivation?: Derivation;
}

export type Check =
  | { kind: "forbidden" | "rectangle" }
  | { kind: "width" | "area" | "holeArea" | "square" | "grid" | "angle"; value: number }
  /** Without `other`, to itself, notches included. */
  | {
      kind: "spacing";
      value: number;
      other?: number;
      mayTouch?: boolean;
      betweenPolygons?: boolean;
      runLength?: number;
    }
  | { kind: "enclosure"; value: number; other: number }
  /** Of any two adjacent sides, one. The sides are those of the shape grown by `pad`, which is part of `value`. */
  | { kind: "endEnclosure"; value: number; other: number; pad: number }
  /** Beyond the edges that lie `at` one layer, or `notAt` it, `other` goes on. */
  | { kind: "extension"; value: number; other: number; at?: number; notAt?: number };

export type Rule = Check & {
  name: string;
  description: string;
  layer: number;
  /** Whether only a whole block can meet it, and not a library cell alone. */
  needsTaps?: boolean;
};

/** The substrate, where a layer could stand: it lies under everything. */
export const SUBSTRATE = -1;

export interface Connection {
  layers: [number, number];
  /** Whether sharing an edge is enough. */
  abuts: boolean;
}

export interface DeviceClass {
  model: string;
  /** Other models that are drawn the same. */
  aliases: string[];
  kind: DeviceKind | "short";
  /** Each polygon of this layer is one device. */
  body: number;
  /** The layer whose edges against the body give its width. Terminals on it take its polygons in turn. */
  ends?: number;
  /** In netlist order: the layers to look in, of which the first that is there holds. */
  terminals: number[][];
  /** The bodies that are of this class, in square database units. */
  area?: [least: number, most: number];
  /** By how much extractors and netlists disagree on a body's length. */
  lengthSlack: number;
}

/** Capacitances are in attofarads and lengths in micrometres here, as process documents give them. */
export interface WireModel {
  layer: number;
  /** Where the layer is part of a device, whose model has that capacitance. */
  except?: number;
  /** Ohms to the square. */
  sheet: number;
  /** Between neighbours, each unit of length has `sidewall / (gap + offset)`. */
  sidewall: number;
  offset: number;
  /** By the layer below, or SUBSTRATE: to the area, and to the length of an edge of the upper and of the lower. */
  over: Map<number, [area: number, down: number, up?: number]>;
}

/** How Magic's own format names the layers. */
export interface MagicStyle {
  technology: string;
  /** In database units. */
  lambda: number;
  /** In the order of painting. */
  paint: { type: string; layer: number }[];
  labels: { gds: GdsPurpose; type: string }[];
}

export interface RuleDeck {
  magic?: MagicStyle;
  unitsPerMicron: number;
  grid: number;
  layers: DeckLayer[];
  rules: Rule[];
  /** Nothing is reported inside this layer. */
  exempt?: number;
  waivers: { cells: string[]; rules: string[] }[];
  /** The drawn layers that devices are made of. */
  deviceLayers: number[];
  /** Drawn layers that change whatever lies over or under them, so that cells there are taken apart. */
  flatLayers: number[];
  /** In the order of manufacture. */
  conductors: number[];
  /** Conductors that are no wires. */
  wells: number[];
  substrateName: string;
  connections: Connection[];
  /** The texts that name a conductor's nets, and the layer of the shapes that make them ports. */
  labels: { gds: GdsPurpose; layers: number[]; pins?: number }[];
  devices: DeviceClass[];
  /** Cells that are made to stand in rows: alone they have no taps, and their netlists write parallel stacks as one. */
  libraryCells: string[];
  /** Cells that a netlist may leave out. */
  optionalCells: string[];
  /** Library cells whose netlists differ from their layouts, and that are compared by their pins alone. */
  trustedCells: string[];
  antennas: { layer: number; name: string; rule: AntennaRule }[];
  /** Conductors that drain the charge of an antenna. */
  diffusions: number[];
  wires: WireModel[];
  /** Ohms for each cut. */
  cutResistances: Map<number, number>;
}

/** The drawn layer by which a user knows a derived one: the first that it is made from. */
export function drawnName(layers: readonly DeckLayer[], layer: number): string {
  const { name, derivation } = layers[layer];
  return derivation ? drawnName(layers, derivation.or[0]) : name;
}

export function operandsOf({ or, and, not, touching, apartFrom, spread }: Derivation): number[] {
  const others = [touching, apartFrom].flatMap((layer) => layer ?? []);
  return [...or, ...and, ...not, ...others, ...(spread?.within ?? []), ...(spread?.outside ?? [])];
}

/** The subject first. */
export function layersOfRule(rule: Rule): number[] {
  const { other, at, notAt } = rule as { other?: number; at?: number; notAt?: number };
  return [rule.layer, other, at, notAt].flatMap((layer) => layer ?? []);
}
