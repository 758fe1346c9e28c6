/**
 * Wires the inside of a cell by negotiated congestion (McMurchie and Ebeling's PathFinder): each net takes its cheapest
 * tree, and pieces that clash get dearer until none does.
 */
import { groupBy } from "../model/collections.js";
import { closerThan, onLayer, type Shape, touches, unionArea } from "../model/geometry.js";
import { sumOf } from "../model/numbers.js";
import type { NetShape } from "./frame.js";
import { mendOutline } from "./outline.js";
import { TreeSearch } from "./tree-search.js";
import type { Piece, Terminal, WiringGraph } from "./wiring-graph.js";

const MOST_ROUNDS = 150;
/** A cell whose clashes have not become fewer for so many rounds is given up. */
const PATIENCE = 30;
/** Of a clash, in site widths of wire. */
const FIRST_PRICE = 0.15;
const PRICE_GROWTH = 1.1;
const HIGHEST_PRICE = 6;
const HISTORY_STEP = 0.08;

export interface CellNet {
  name: string;
  terminals: Terminal[];
  isPin: boolean;
  pieces: number[];
  /** What fills the notches between its pieces. */
  fills: Shape[];
}

export class CellWiring {
  readonly nets: CellNet[];
  /** By piece, how many pieces in use are too close to it. */
  private readonly crowd: Int16Array;
  private readonly history: Float32Array;
  private readonly trees: TreeSearch;
  /** By piece. */
  private readonly cuts: Shape[][];

  constructor(
    readonly graph: WiringGraph,
    pins: readonly string[],
  ) {
    this.nets = [...groupBy(graph.terminals, ({ net }) => net)]
      .map(([name, terminals]) => ({ name, terminals, isPin: pins.includes(name), pieces: [], fills: [] }))
      .filter(({ terminals, isPin }) => isPin || terminals.length > 1);
    this.cuts = graph.pieces.map(({ shapes }) =>
      shapes.filter(({ layer }) => graph.frame.rulesOf(layer).kind === "cut"),
    );
    this.trees = new TreeSearch(graph);
    this.crowd = new Int16Array(graph.pieces.length);
    this.history = new Float32Array(graph.pieces.length);
  }

  get cost(): number {
    return sumOf(this.nets, (net) => this.costOf(net.pieces));
  }

  /** Whether it found a wiring that breaks no rule. */
  negotiate(): boolean {
    const { siteWidth } = this.graph.frame;
    let [troubled, fewest, since] = [this.nets, Infinity, 0];
    for (let round = 0; round < MOST_ROUNDS && since < PATIENCE; round++, since++) {
      const price = siteWidth * Math.min(FIRST_PRICE * PRICE_GROWTH ** round, HIGHEST_PRICE);
      // Now and then all nets move, since one that clashes with none may still be in the way.
      for (const net of round % 4 === 0 ? this.nets : troubled) {
        this.use(net, []);
        const pieces = this.search(net, price);
        if (!pieces) return false;
        this.use(net, pieces);
      }
      let faults = this.nets.map((net) => this.clashesOf(net));
      if (faults.every((pieces) => pieces.length === 0)) faults = this.nets.map((net) => this.mend(net));
      troubled = this.nets.filter((_, index) => faults[index].length > 0);
      if (troubled.length === 0) return true;
      const count = faults.flat().length;
      if (count < fewest) [fewest, since] = [count, 0];
      for (const piece of faults.flat()) this.history[piece] += siteWidth * HISTORY_STEP;
    }
    return false;
  }

  /** Takes out the detours that negotiation left. */
  shorten(): void {
    this.history.fill(0);
    for (const net of [...this.nets, ...this.nets]) {
      const { pieces, fills } = net;
      this.use(net, []);
      const direct = this.search(net, Infinity);
      this.use(net, pieces, fills);
      if (direct && this.costOf(direct) < this.costOf(pieces)) this.attempt(net, direct);
    }
  }

  /** Gives a net other pieces, unless that would break a rule. */
  attempt(net: CellNet, pieces: number[]): boolean {
    const before = { ...net };
    this.use(net, pieces);
    const clearsFills = (other: CellNet): boolean =>
      other === net || other.fills.every((fill) => this.clears(fill, net));
    if (this.clashesOf(net).length === 0 && this.mend(net).length === 0 && this.nets.every(clearsFills)) return true;
    this.use(net, before.pieces, before.fills);
    return false;
  }

  /** All that is drawn for a net. */
  shapesOf({ name, pieces, fills }: CellNet): NetShape[] {
    return [...pieces.flatMap((id) => this.drawn(this.graph.pieces[id])), ...fills].map((shape) => ({
      ...shape,
      net: name,
    }));
  }

  private drawn({ kind, shapes }: Piece): Shape[] {
    return kind === "access" ? shapes.filter(({ layer }) => layer === this.graph.frame.local) : shapes;
  }

  private costOf(pieces: readonly number[]): number {
    return sumOf(pieces, (id) => this.graph.pieces[id].cost);
  }

  private count(pieces: readonly number[], change: number): void {
    const { crowd } = this;
    for (const id of pieces) {
      const rivals = this.graph.rivals[id];
      for (let index = 0; index < rivals.length; index++) crowd[rivals[index]] += change;
    }
  }

  private use(net: CellNet, pieces: number[], fills: Shape[] = []): void {
    this.count(net.pieces, -1);
    this.count(pieces, 1);
    net.pieces = pieces;
    net.fills = fills;
  }

  private clashesOf({ pieces }: CellNet): number[] {
    const { graph } = this;
    const cuts: { id: number; shape: Shape }[] = [];
    for (const id of pieces) for (const shape of this.cuts[id]) cuts.push({ id, shape });
    const tooClose = cuts.filter((a) => {
      const { spacing } = graph.frame.rulesOf(a.shape.layer);
      return cuts.some((b) => a !== b && a.shape.layer === b.shape.layer && closerThan(a.shape, b.shape, spacing));
    });
    this.count(pieces, -1);
    const crowded = pieces.filter((id) => this.crowd[id] > 0);
    this.count(pieces, 1);
    return [...crowded, ...tooClose.map(({ id }) => id)];
  }

  private clears(shape: Shape, { pieces, fills }: CellNet): boolean {
    const { spacing } = this.graph.frame.rulesOf(shape.layer);
    const isClear = (other: Shape): boolean => other.layer !== shape.layer || !closerThan(shape, other, spacing);
    return fills.every(isClear) && pieces.every((id) => this.graph.pieces[id].shapes.every(isClear));
  }

  /** Fills a net's notches, and returns the pieces at faults that it could not mend. */
  private mend(net: CellNet): number[] {
    const { graph } = this;
    const mayFill = (shape: Shape): boolean =>
      graph.clearsDiffusion(shape) &&
      [...(graph.neighboursOf(shape) ?? [""])].every((name) => name === net.name) &&
      this.nets.every((other) => other === net || this.clears(shape, other));
    net.fills = [];
    const faults: Shape[] = [];
    const own = [...this.shapesOf(net), ...graph.fixed.filter((shape) => shape.net === net.name)];
    for (const [layer, shapes] of groupBy(own, (shape) => shape.layer)) {
      const rules = graph.frame.rulesOf(layer);
      if (rules.kind === "cut") continue;
      const mended = mendOutline(shapes, rules, (rect) => mayFill(onLayer(layer, rect)));
      net.fills.push(...mended.fills.map((rect) => onLayer(layer, rect)));
      faults.push(...[...mended.faults, ...specksOf(shapes, rules.minArea)].map((rect) => onLayer(layer, rect)));
    }
    const blamed = net.pieces.filter((id) =>
      graph.pieces[id].shapes.some((shape) =>
        faults.some((fault) => fault.layer === shape.layer && touches(fault, shape)),
      ),
    );
    return faults.length > 0 && blamed.length === 0 ? net.pieces : blamed;
  }

  private search({ terminals, isPin }: CellNet, clash: number): number[] | undefined {
    return this.trees.find(terminals, isPin, { crowd: this.crowd, history: this.history, clash });
  }
}

/** The shapes of each connected piece that has less than the least area. */
function specksOf(shapes: readonly Shape[], least: number): Shape[] {
  return shapes.filter((shape) => {
    const piece = [shape];
    for (const member of piece) {
      if (unionArea(piece) >= least) return false;
      piece.push(...shapes.filter((other) => !piece.includes(other) && touches(other, member)));
    }
    return true;
  });
}
