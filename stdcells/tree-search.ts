/** Finds one net's cheapest tree in a cell's wiring graph, by A* from the tree to each terminal in turn. */
import { manhattanDistance } from "../model/geometry.js";
import { MinHeap } from "../model/min-heap.js";
import { leastBy } from "../model/numbers.js";
import type { Terminal, WiringGraph } from "./wiring-graph.js";

export interface Prices {
  /** By piece: how many pieces in use are too close to it, and how often it has clashed. */
  crowd: Int16Array;
  history: Float32Array;
  clash: number;
}

const ANY_NET = -1;
/** Above 1, the search is quicker and the trees a little longer. */
const GREED = 1.5;
/** A piece that has clashed often is worth far more avoiding while it would clash again. */
const REPEAT_FACTOR = 8;

export class TreeSearch {
  private readonly names: string[];
  /** The pieces at node n are `piece[start[n]]` up to `piece[start[n + 1]]`, and lead to `next`. */
  private readonly start: Int32Array;
  private readonly piece: Int32Array;
  private readonly next: Int32Array;
  private readonly cost: Float32Array;
  private readonly only: Int8Array;
  private readonly entersPoly: Uint8Array;
  private readonly x: Int32Array;
  private readonly y: Int32Array;
  private readonly distance: Float64Array;
  private readonly settled: Uint8Array;
  private readonly reachedBy: Int32Array;
  private readonly heap = new MinHeap();

  constructor(private readonly graph: WiringGraph) {
    const { pieces, piecesAt, terminals, xs, ys } = graph;
    this.names = [...new Set(terminals.map(({ net }) => net))];
    this.start = new Int32Array(piecesAt.length + 1);
    for (const [node, ids] of piecesAt.entries()) this.start[node + 1] = this.start[node] + ids.length;
    this.piece = Int32Array.from(piecesAt.flat());
    this.next = Int32Array.from(
      piecesAt.flatMap((ids, node) => ids.map((id) => pieces[id].from + pieces[id].to - node)),
    );
    this.cost = Float32Array.from(pieces, ({ cost }) => cost);
    this.only = Int8Array.from(pieces, ({ only }) => (only === undefined ? ANY_NET : this.names.indexOf(only)));
    this.entersPoly = Uint8Array.from(pieces, ({ kind }) => +(kind === "polyContact"));
    this.x = Int32Array.from(piecesAt, (_, node) => xs[node % xs.length]);
    this.y = Int32Array.from(piecesAt, (_, node) => ys[Math.floor(node / xs.length) % ys.length]);
    this.distance = new Float64Array(piecesAt.length);
    this.settled = new Uint8Array(piecesAt.length);
    this.reachedBy = new Int32Array(piecesAt.length);
  }

  /** Sources, drains and the pin are joined first and in metal alone, so that no current flows through poly. */
  find(terminals: readonly Terminal[], isPin: boolean, prices: Prices): number[] | undefined {
    const { graph } = this;
    const net = this.names.indexOf(terminals[0].net);
    const gates = terminals.filter(({ kind }) => kind === "gate");
    const driven = terminals.filter(({ kind }) => kind !== "gate");
    const pin = isPin ? [graph.outside] : [];
    const [first] = [...driven, ...gates];
    const tree = [first.node];
    const joined = [first];
    const taken: number[] = [];
    const gap = ({ reach }: Terminal): number =>
      Math.min(...joined.map((other) => manhattanDistance(other.reach, reach.x0, reach.y0)));
    for (const phase of driven.length > 0 ? [driven, pin, gates] : [gates, pin]) {
      for (const waiting = new Set(phase.filter((terminal) => terminal !== first)); waiting.size > 0; ) {
        const goal = leastBy(waiting, gap) as Terminal;
        if (!this.reach(tree, goal, net, driven.length > 0 && phase !== gates, prices)) return undefined;
        // Diffusion is no wire, so later branches start beyond it.
        if (tree[0] === first.node && first.kind !== "rail") tree.shift();
        for (let node = goal.node; this.distance[node] > 0; ) {
          const id = this.reachedBy[node];
          taken.push(id);
          node = graph.pieces[id].from + graph.pieces[id].to - node;
          if (this.distance[node] > 0) tree.push(node);
        }
        waiting.delete(goal);
        joined.push(goal);
      }
    }
    return taken;
  }

  private reach(
    tree: readonly number[],
    { node: goal, reach }: Terminal,
    net: number,
    inMetal: boolean,
    { crowd, history, clash }: Prices,
  ): boolean {
    const { heap, start, piece, next, cost, only, entersPoly, distance, settled, reachedBy, x, y } = this;
    const firstTerminal = this.graph.outside.node;
    const estimate = (node: number): number =>
      node >= firstTerminal ? 0 : GREED * manhattanDistance(reach, x[node], y[node]);
    distance.fill(Infinity);
    settled.fill(0);
    heap.size = 0;
    for (const node of tree) {
      distance[node] = 0;
      heap.push(estimate(node), node);
    }
    while (heap.size > 0) {
      const node = heap.pop();
      if (node === goal) return true;
      if (settled[node]) continue;
      settled[node] = 1;
      for (let at = start[node]; at < start[node + 1]; at++) {
        const to = next[at];
        const id = piece[at];
        if (settled[to] || (to >= firstTerminal && to !== goal)) continue;
        if ((only[id] !== ANY_NET && only[id] !== net) || (inMetal && entersPoly[id])) continue;
        const total =
          distance[node] + cost[id] + history[id] + (crowd[id] > 0 ? clash + REPEAT_FACTOR * history[id] : 0);
        if (total >= distance[to]) continue;
        distance[to] = total;
        reachedBy[to] = id;
        heap.push(total + estimate(to), to);
      }
    }
    return false;
  }
}
