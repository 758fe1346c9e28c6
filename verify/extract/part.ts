/** The conductors of one cell, or of all the loose shapes. Each piece of a conductor is a node. */
import { DisjointSets } from "../../model/collections.js";
import type { Point } from "../../model/geometry.js";
import type { Label } from "../../model/layout.js";
import { type Connection, type RuleDeck, SUBSTRATE } from "../../model/rule-deck.js";
import { meet } from "../geometry/operations.js";
import { APART, boxOf, contactOf, OVERLAPPING, type Pieces } from "../geometry/pieces.js";
import type { Region } from "../geometry/region.js";
import type { LayerView } from "../scene/layers.js";
import { type FoundDevice, findDevices } from "./devices.js";

export const NO_NODE = -2;

/** Visits the pieces that a connection joins, with `b` moved by (dx, dy). */
export function eachContact(
  a: Region,
  b: Region,
  dx: number,
  dy: number,
  abuts: boolean,
  visit: (i: number, j: number) => void,
): void {
  meet(a, b, dx, dy, 0, (i, j) => {
    const contact = contactOf(a.pieces, i, b.pieces, j, dx, dy);
    if (abuts ? contact !== APART : contact === OVERLAPPING) visit(i, j);
    return false;
  });
}

/** The conductors on which a label may lie, and the layer of the shapes that make it a port. */
export function purposeOf(
  label: Pick<Label, "layer" | "datatype">,
  deck: RuleDeck,
): RuleDeck["labels"][number] | undefined {
  return deck.labels.find(({ gds }) => gds[0] === label.layer && gds[1] === label.datatype);
}

export class Part {
  /** By layer, its first node. */
  readonly first: number[] = [];
  readonly layerOf: Uint16Array;
  /** Pairs of nodes, of which the second may be SUBSTRATE. */
  readonly links: number[] = [];
  /** Those of them that lead into a well or the substrate. */
  readonly softLinks: number[] = [];
  /** Nodes that wires join are one group. */
  readonly groupOf: Int32Array;
  readonly groupCount: number;
  readonly devices: FoundDevice[];
  private readonly covered = new Map<number, boolean>();

  constructor(
    readonly view: LayerView,
    private readonly deck: RuleDeck,
  ) {
    let count = 0;
    for (const layer of deck.conductors) {
      this.first[layer] = count;
      count += view.region(layer).count;
    }
    this.layerOf = new Uint16Array(count);
    const sets = new DisjointSets(count);
    const link = (a: number, b: number, soft: boolean): void => {
      this.links.push(a, b);
      if (soft) this.softLinks.push(a, b);
      else sets.join(a, b);
    };
    for (const layer of deck.conductors.filter((each) => view.region(each).count > 0)) {
      const { count: own, seams } = view.region(layer);
      const first = this.first[layer];
      this.layerOf.fill(layer, first, first + own);
      for (let seam = 0; seam < seams.lower.length; seam++)
        link(first + seams.lower[seam], first + seams.upper[seam], false);
    }
    for (const connection of deck.connections) this.connect(connection, link);

    this.groupOf = new Int32Array(count);
    let groups = 0;
    for (let node = 0; node < count; node++)
      this.groupOf[node] = sets.find(node) === node ? groups++ : this.groupOf[sets.find(node)];
    this.groupCount = groups;
    this.devices = findDevices(view, this.first, deck);
  }

  pieceOf(node: number): { pieces: Pieces; id: number; layer: number } {
    const layer = this.layerOf[node];
    return { pieces: this.view.region(layer).pieces, id: node - this.first[layer], layer };
  }

  /** On the first of the layers that is there; else NO_NODE. */
  nodeAt(layers: readonly number[], { x, y }: Point): number {
    for (const layer of layers) {
      if (layer === SUBSTRATE) return SUBSTRATE;
      const id = this.view.region(layer).pieceAt(x, y);
      if (id >= 0) return this.first[layer] + id;
    }
    return NO_NODE;
  }

  /** Whether `layer` lies wholly inside `cover`, so that foreign `cover` cannot reach it without meeting this one. */
  isCovered(layer: number, cover: number): boolean {
    const key = layer * this.deck.layers.length + cover;
    if (!this.covered.has(key)) {
      const { pieces, count } = this.view.region(layer);
      let id = 0;
      while (id < count && this.view.region(cover).covers(boxOf(pieces, id))) id++;
      this.covered.set(key, id === count);
    }
    return this.covered.get(key) as boolean;
  }

  private connect({ layers, abuts }: Connection, link: (a: number, b: number, soft: boolean) => void): void {
    const { view, first } = this;
    const [b, a] = layers.toSorted((one, other) => one - other);
    if (b === SUBSTRATE) {
      for (let id = 0; id < view.region(a).count; id++) link(first[a] + id, SUBSTRATE, true);
      return;
    }
    const soft = layers.some((layer) => this.deck.wells.includes(layer));
    const [few, many] = view.region(a).count < view.region(b).count ? [a, b] : [b, a];
    eachContact(view.region(few), view.region(many), 0, 0, abuts, (i, j) =>
      link(first[few] + i, first[many] + j, soft),
    );
  }
}
