/** One routed net as a tree of resistors between its terminals and its branch points. */
import { DisjointSets } from "../../model/collections.js";
import type { Shape } from "../../model/geometry.js";

/** A rectangle of the net's metal. Without `ohms` it is all one vertex; with them, it is a chain along its longer side. */
export interface Conductor extends Shape {
  /** By database unit of length. */
  ohms: number;
  vertex: number;
  /** Its number among all the block's metal, or -1 inside a cell. */
  id: number;
  taps?: { at: number; vertex: number }[];
}

export const LEAST_OHMS = 1e-3;

export class RouteTree {
  readonly conductors: Conductor[] = [];
  private readonly sets: DisjointSets;
  private readonly edges: number[] = [];
  private count: number;

  /** The terminals are the first vertices. */
  constructor(readonly terminals: number) {
    this.sets = new DisjointSets(terminals);
    this.count = terminals;
  }

  addVertex(): number {
    this.count++;
    return this.sets.add();
  }

  connect(a: number, b: number, ohms: number): void {
    this.edges.push(a, b, ohms);
  }

  /**
   * Visits the vertices that remain, each after its parent, and returns by vertex the one that stands for it. A vertex that
   * goes leaves its charge to its two neighbours, so that every Elmore delay stays as it was.
   */
  reduce(
    chargeOf: (id: number) => number,
    visit: (vertex: number, parent: number, ohms: number, charge: number) => void,
  ): (vertex: number) => number {
    this.joinTouching();
    const charges = this.chain(chargeOf);
    const { order, parents, ohms } = this.spanningTree();
    const [branches, onlyChild, heirs] = [0, 1, 2].map(() => new Int32Array(this.count).fill(-1));
    for (let index = order.length - 1; index > 0; index--) {
      let vertex = order[index];
      const parent = parents[vertex];
      if (vertex >= this.terminals && branches[vertex] < 1) {
        const child = onlyChild[vertex];
        const down = child < 0 ? 0 : ohms[vertex] / (ohms[vertex] + ohms[child]);
        charges[parent] += charges[vertex] * (1 - down);
        heirs[vertex] = down > 0.5 ? child : parent;
        if (child < 0) continue;
        charges[child] += charges[vertex] * down;
        ohms[child] += ohms[vertex];
        parents[child] = parent;
        vertex = child;
      }
      branches[parent]++;
      onlyChild[parent] = vertex;
    }
    for (const vertex of order) if (heirs[vertex] < 0) visit(vertex, parents[vertex], ohms[vertex], charges[vertex]);
    return (vertex: number): number => {
      let heir = this.rootOf(vertex);
      while (heirs[heir] >= 0) heir = heirs[heir];
      return heir;
    };
  }

  /** Terminals stay apart, even where they touch. */
  private rootOf(vertex: number): number {
    return vertex < this.terminals ? vertex : this.sets.find(vertex);
  }

  private joinTouching(): void {
    const sorted = this.conductors.toSorted((a, b) => a.layer - b.layer || a.x0 - b.x0);
    for (let first = 0; first < sorted.length; first++) {
      const a = sorted[first];
      for (let second = first + 1; second < sorted.length; second++) {
        const b = sorted[second];
        if (b.layer !== a.layer || b.x0 > a.x1) break;
        if (b.y0 > a.y1 || b.y1 < a.y0) continue;
        const x = (b.x0 + Math.min(a.x1, b.x1)) / 2;
        const y = (Math.max(a.y0, b.y0) + Math.min(a.y1, b.y1)) / 2;
        this.sets.join(this.vertexAt(a, x, y), this.vertexAt(b, x, y));
      }
    }
  }

  private vertexAt(conductor: Conductor, x: number, y: number): number {
    if (conductor.ohms === 0) return conductor.vertex;
    const vertex = conductor.taps ? this.addVertex() : conductor.vertex;
    conductor.taps ??= [];
    conductor.taps.push({ at: conductor.x1 - conductor.x0 >= conductor.y1 - conductor.y0 ? x : y, vertex });
    return vertex;
  }

  /** Adds the wires' resistors, and returns the charge by vertex. */
  private chain(chargeOf: (id: number) => number): Float64Array {
    const charges = new Float64Array(this.count);
    for (const { taps = [], ohms, vertex, id } of this.conductors) {
      const charge = id < 0 ? 0 : chargeOf(id);
      taps.sort((a, b) => a.at - b.at);
      const span = taps.length > 1 ? taps[taps.length - 1].at - taps[0].at : 0;
      if (span === 0) charges[this.rootOf(vertex)] += charge;
      for (let index = 1; index < taps.length; index++) {
        const length = taps[index].at - taps[index - 1].at;
        this.connect(taps[index - 1].vertex, taps[index].vertex, ohms * length);
        charges[this.rootOf(taps[index - 1].vertex)] += (charge * length) / (2 * span || 1);
        charges[this.rootOf(taps[index].vertex)] += (charge * length) / (2 * span || 1);
      }
    }
    return charges;
  }

  /** From the first terminal. A loop is cut, and what no wire reaches hangs on that terminal. */
  private spanningTree(): { order: number[]; parents: Int32Array; ohms: Float64Array } {
    const { edges, count } = this;
    for (let terminal = 1; terminal < this.terminals; terminal++)
      if (this.sets.find(terminal) !== terminal) this.connect(terminal, this.sets.find(terminal), 0);
    const [heads, next] = [new Int32Array(count).fill(-1), new Int32Array(edges.length)];
    for (let at = 0; at < edges.length; at++) {
      if (at % 3 === 2) continue;
      edges[at] = this.rootOf(edges[at]);
      next[at] = heads[edges[at]];
      heads[edges[at]] = at;
    }
    const [order, parents, ohms] = [[] as number[], new Int32Array(count).fill(-2), new Float64Array(count)];
    const reach = (vertex: number, parent: number, resistance: number): void => {
      parents[vertex] = parent;
      ohms[vertex] = Math.max(LEAST_OHMS, resistance);
      order.push(vertex);
    };
    for (let start = 0, index = 0; start < count; start++) {
      if (parents[start] === -2 && this.rootOf(start) === start) reach(start, start === 0 ? -1 : 0, 0);
      for (; index < order.length; index++) {
        for (let at = heads[order[index]]; at >= 0; at = next[at]) {
          const row = at - (at % 3);
          const other = edges[row + 1 - (at % 3)];
          if (parents[other] === -2) reach(other, order[index], edges[row + 2]);
        }
      }
    }
    return { order, parents, ohms };
  }
}
