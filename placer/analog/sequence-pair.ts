/**
 * A tree of sequence pairs (Murata et al. 1996), each kept symmetric-feasible (Balasa and Lampaert 2000): the mirrored
 * children stand in the second sequence in the reverse order of their mates in the first. A child goes midway between
 * its leftmost and its rightmost place, which puts mates at equal distances from the axis without a second pass.
 */
import { isBlock, type PlacementProblem, type PlaceNode, turnedNodes } from "./problem.js";

/** A node's record: how far it reaches from its own origin, and where that origin lies from its parent's. */
const [LEFT, RIGHT, BOTTOM, TOP, OFFSET_X, OFFSET_Y, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

export class SequencePairs {
  /** By cluster, orders of its children's indices. */
  readonly first: number[][];
  readonly second: number[][];
  readonly forms: Uint8Array;
  /** Bit 0 mirrors left to right, and bit 1 top to bottom. */
  readonly flips: Uint8Array;
  readonly turned: boolean[];
  readonly records: Float64Array;
  /** Set by `locate`: each node's origin, from the root's lower left corner. A block's origin is its centre. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  private readonly nodes: PlaceNode[];
  /** By cluster and child, the index of its mate, or -1. */
  private readonly mates: number[][];
  private readonly rank: Int32Array;
  private readonly near: Float64Array;
  private readonly far: Float64Array;

  constructor({ nodes }: PlacementProblem) {
    this.nodes = nodes;
    this.first = nodes.map(({ children }) => [...children.keys()]);
    this.second = this.first.map((order) => [...order]);
    this.mates = nodes.map(({ children }) => children.map((child) => children.indexOf(nodes[child].mate ?? -1)));
    this.turned = turnedNodes(nodes);
    [this.forms, this.flips] = [new Uint8Array(nodes.length), new Uint8Array(nodes.length)];
    this.records = new Float64Array(FIELDS * nodes.length);
    [this.x, this.y, this.near, this.far] = [0, 1, 2, 3].map(() => new Float64Array(nodes.length));
    this.rank = new Int32Array(nodes.length);
  }

  /** Along x (0) or y (1), as placed. */
  sizeOf(node: number, dimension: number): number {
    const at = FIELDS * node + (this.turned[node] === (dimension === 0) ? BOTTOM : LEFT);
    return this.records[at] + this.records[at + 1];
  }

  /** Mends a cluster's other sequence after a change to one. */
  keepSymmetric(cluster: number, changed: number[]): void {
    const mates = this.mates[cluster];
    const other = changed === this.first[cluster] ? this.second[cluster] : this.first[cluster];
    const mirrored: number[] = [];
    for (const [at, child] of changed.entries()) {
      const mate = mates[child];
      if (mate < 0) continue;
      if (mate < child && !mirrored.includes(mate)) [changed[changed.indexOf(mate)], changed[at]] = [child, mate];
      mirrored.push(changed[at]);
    }
    for (const [at, child] of mirrored.length > 0 ? other.entries() : [])
      if (mates[child] >= 0) other[at] = mates[mirrored.pop() as number];
  }

  packAll(): void {
    for (let node = this.nodes.length - 1; node >= 0; node--) this.pack(node);
  }

  /** Packs a node and each cluster above it. */
  packFrom(start: number): void {
    for (let node = start; node >= 0; node = this.nodes[node].parent) this.pack(node);
  }

  locate(): void {
    const { records, nodes, x, y, turned } = this;
    [x[0], y[0]] = [records[LEFT], records[BOTTOM]];
    for (let node = 1; node < nodes.length; node++) {
      const swap = turned[node] ? 1 : 0;
      x[node] = x[nodes[node].parent] + records[FIELDS * node + OFFSET_X + swap];
      y[node] = y[nodes[node].parent] + records[FIELDS * node + OFFSET_Y - swap];
    }
  }

  private pack(id: number): void {
    const { records } = this;
    const node = this.nodes[id];
    const at = FIELDS * id;
    if (isBlock(node)) {
      const { width, height } = node.forms[this.forms[id]];
      records[at + LEFT] = records[at + RIGHT] = width / 2;
      records[at + BOTTOM] = records[at + TOP] = height / 2;
      return;
    }
    const first = this.first[id];
    for (let place = 0; place < first.length; place++) this.rank[first[place]] = place;
    for (let dimension = 0; dimension < 2; dimension++) {
      this.spread(id, dimension);
      let [low, high] = [-Infinity, -Infinity];
      for (const [index, child] of node.children.entries()) {
        const own = FIELDS * child;
        const offset = (this.near[index] - this.far[index]) / 2;
        records[own + OFFSET_X + dimension] = offset;
        low = Math.max(low, records[own + 2 * dimension] - offset);
        high = Math.max(high, records[own + 2 * dimension + 1] + offset);
      }
      const side = at + 2 * (node.transposed ? 1 - dimension : dimension);
      [records[side], records[side + 1]] = [low + node.margin, high + node.margin];
    }
  }

  /** Each child's least distance from the cluster's two sides, along one dimension. */
  private spread(id: number, dimension: number): void {
    const { records, rank, near, far } = this;
    const { children, gaps } = this.nodes[id];
    const [order, mates] = [this.second[id], this.mates[id]];
    const count = order.length;
    const low = 2 * dimension;
    for (let index = 0; index < count; index++) {
      near[index] = records[FIELDS * children[index] + low];
      far[index] = records[FIELDS * children[index] + low + 1];
    }
    for (let round = 0, settled = false; !settled && round <= count; round++) {
      for (let later = 1; later < count; later++) {
        const b = order[later];
        const reach = records[FIELDS * children[b] + low];
        for (let earlier = 0; earlier < later; earlier++) {
          const a = order[earlier];
          if (rank[a] < rank[b] !== (dimension === 0)) continue;
          near[b] = Math.max(near[b], near[a] + records[FIELDS * children[a] + low + 1] + gaps[a][b] + reach);
        }
      }
      for (let earlier = count - 2; earlier >= 0; earlier--) {
        const a = order[earlier];
        const reach = records[FIELDS * children[a] + low + 1];
        for (let later = earlier + 1; later < count; later++) {
          const b = order[later];
          if (rank[a] < rank[b] !== (dimension === 0)) continue;
          far[a] = Math.max(far[a], far[b] + records[FIELDS * children[b] + low] + gaps[a][b] + reach);
        }
      }
      settled = true;
      for (let index = 0; index < count; index++) {
        const mate = mates[index];
        if (mate < 0) continue;
        const mateNear = dimension === 0 ? far[mate] : near[mate];
        const mateFar = dimension === 0 ? near[mate] : far[mate];
        if (mateNear > near[index] || mateFar > far[index]) settled = false;
        near[index] = Math.max(near[index], mateNear);
        far[index] = Math.max(far[index], mateFar);
      }
    }
  }
}
