/** The wires of a layout as a network of resistors and capacitors. Its first nodes are the terminals that were asked for. */
import type { CellPin } from "./design.js";
import { drawnName, type RuleDeck, SUBSTRATE, type WireModel } from "./rule-deck.js";
import { layerNamed, type Technology } from "./technology.js";

/** Parts with two ends, in flat lists, since there are millions. */
export class Branches {
  /** The nodes of each in turn, so that `ends[end ^ 1]` is across from `ends[end]`, and `values[end >> 1]` between them. */
  readonly ends: number[] = [];
  readonly values: number[] = [];

  add(a: number, b: number, value: number): this {
    this.ends.push(a, b);
    this.values.push(value);
    return this;
  }

  map<T>(convert: (a: number, b: number, value: number, index: number) => T): T[] {
    return this.values.map((value, index) => convert(this.ends[2 * index], this.ends[2 * index + 1], value, index));
  }
}

export interface Parasitics {
  /** By node. */
  nets: number[];
  /** By node, in farads. */
  ground: number[];
  /** In ohms. */
  resistors: Branches;
  /** In farads. */
  couplings: Branches;
}

/** Of a design's own nets. Each net is a tree: a resistor runs from a parent to its child, and comes after the parent's own. */
export interface RouteParasitics extends Parasitics {
  terminals: (CellPin | { port: number })[];
}

/** A rule deck's values by the technology's own layers. */
export interface WireValues {
  wires: (WireModel | undefined)[];
  /** Ohms for each cut. */
  cuts: (number | undefined)[];
}

export function wireValuesOf(deck: RuleDeck, technology: Technology): WireValues {
  const own = (layer: number): number => layerNamed(technology, drawnName(deck.layers, layer));
  const values: WireValues = { wires: [], cuts: [] };
  for (const wire of deck.wires.filter(({ layer }) => own(layer) >= 0)) {
    const over = [...wire.over].flatMap(([layer, value]) =>
      layer === SUBSTRATE || own(layer) >= 0 ? [[layer === SUBSTRATE ? layer : own(layer), value] as const] : [],
    );
    values.wires[own(wire.layer)] ??= { ...wire, layer: own(wire.layer), over: new Map(over) };
  }
  for (const [layer, ohms] of deck.cutResistances) if (own(layer) >= 0) values.cuts[own(layer)] ??= ohms;
  return values;
}
