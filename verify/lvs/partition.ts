/**
 * Graph isomorphism by partition refinement (Hopcroft's rule, O(m log n)), over two graphs at once. Where symmetry
 * leaves a choice, a pair is tried and undone if it leads to a class with more vertices of one graph than of the other.
 */
import { seededRandom } from "../../model/numbers.js";

/** Vertices below `half` are the first graph's, and as many follow for the second. */
export interface GraphPair {
  half: number;
  colours: ArrayLike<number>;
  /** Triples of two vertices and a small number for the edge's role. */
  edges: number[];
}

const MOST_FAILURES = 20_000;

/** For each vertex of the first graph its partner, or undefined if there is no isomorphism. */
export function findIsomorphism(graphs: GraphPair, preferred: Iterable<[number, number]> = []): Int32Array | undefined {
  const partition = new Partition(graphs);
  if (!partition.start(graphs.colours)) return undefined;
  for (const [left, right] of preferred) partition.tryPair(left, right);

  const choices: { cell: number; left: number; tried: Set<number>; mark: number }[] = [];
  for (let cell = 0, failures = 0; cell < partition.cellCount; ) {
    if (partition.sizeOf(cell) === 2) {
      cell++;
      continue;
    }
    const left = partition.find(cell, (vertex) => vertex < graphs.half);
    choices.push({ cell, left, tried: new Set(), mark: partition.cellCount });
    for (let settled = false; !settled; ) {
      const choice = choices.at(-1);
      if (!choice || failures > MOST_FAILURES) return undefined;
      partition.undoTo(choice.mark);
      const right = partition.find(choice.cell, (vertex) => vertex >= graphs.half && !choice.tried.has(vertex));
      choice.tried.add(right);
      cell = choice.cell;
      if (right < 0) choices.pop();
      else settled = partition.tryPair(choice.left, right);
      if (!settled) failures++;
    }
  }
  return partition.partners();
}

class Partition {
  cellCount = 1;
  private readonly half: number;
  private readonly order: Int32Array;
  private readonly position: Int32Array;
  private readonly cellOf: Int32Array;
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  /** The cell from whose end each was cut. */
  private readonly parent: Int32Array;
  private readonly firstEdge: Int32Array;
  private readonly neighbours: Int32Array;
  private readonly edgeWeights: Float64Array;
  private readonly weights: Float64Array;
  private readonly queue: number[] = [];
  private readonly queued: Uint8Array;

  constructor({ half, edges }: GraphPair) {
    const count = 2 * half;
    this.half = half;
    [this.cellOf, this.from, this.to, this.parent, this.firstEdge] = [0, 1, 2, 3, 4].map(
      () => new Int32Array(count + 1),
    );
    this.order = new Int32Array(count).map((_, vertex) => vertex);
    this.position = this.order.slice();
    this.to[0] = count;
    this.weights = new Float64Array(count);
    this.queued = new Uint8Array(count + 1);

    for (let at = 0; at < edges.length; at += 3) for (let end = 0; end < 2; end++) this.firstEdge[edges[at + end]]++;
    for (let vertex = 1; vertex <= count; vertex++) this.firstEdge[vertex] += this.firstEdge[vertex - 1];
    this.neighbours = new Int32Array(this.firstEdge[count]);
    this.edgeWeights = new Float64Array(this.neighbours.length);
    // A sum of random weights stands for the number of edges of each role.
    const random = seededRandom(1);
    const byRole: number[] = [];
    for (let at = 0; at < edges.length; at += 3) {
      byRole[edges[at + 2]] ??= 1 + Math.floor(random() * 2 ** 30);
      for (let end = 0; end < 2; end++) {
        const slot = --this.firstEdge[edges[at + end]];
        this.neighbours[slot] = edges[at + 1 - end];
        this.edgeWeights[slot] = byRole[edges[at + 2]];
      }
    }
  }

  start(colours: ArrayLike<number>): boolean {
    if (this.half === 0) this.cellCount = 0;
    this.enqueue(0);
    for (let vertex = 0; vertex < colours.length; vertex++) this.weights[vertex] = colours[vertex] + 1;
    return this.split([...this.order]) && this.refine();
  }

  sizeOf(cell: number): number {
    return this.to[cell] - this.from[cell];
  }

  /** -1 if there is none. */
  find(cell: number, test: (vertex: number) => boolean): number {
    for (let low = this.from[cell], high = this.to[cell] - 1; low <= high; low++, high--) {
      if (test(this.order[low])) return this.order[low];
      if (test(this.order[high])) return this.order[high];
    }
    return -1;
  }

  /** Changes nothing if it fails. */
  tryPair(left: number, right: number): boolean {
    if (this.cellOf[left] !== this.cellOf[right]) return false;
    const mark = this.cellCount;
    this.weights[left] = this.weights[right] = 1;
    if (this.split([left, right]) && this.refine()) return true;
    this.undoTo(mark);
    return false;
  }

  undoTo(mark: number): void {
    for (const cell of this.queue.splice(0)) this.queued[cell] = 0;
    while (this.cellCount > mark) {
      const cell = --this.cellCount;
      for (let at = this.from[cell]; at < this.to[cell]; at++) this.cellOf[this.order[at]] = this.parent[cell];
      this.to[this.parent[cell]] = this.to[cell];
    }
  }

  partners(): Int32Array {
    const partners = new Int32Array(this.half);
    for (let at = 0; at < this.order.length; at += 2)
      partners[Math.min(this.order[at], this.order[at + 1])] = Math.max(this.order[at], this.order[at + 1]);
    return partners;
  }

  private enqueue(cell: number): void {
    if (!this.queued[cell]) this.queue.push(cell);
    this.queued[cell] = 1;
  }

  private refine(): boolean {
    const { order, firstEdge, neighbours, edgeWeights, weights } = this;
    for (let cell = this.queue.pop(); cell !== undefined; cell = this.queue.pop()) {
      this.queued[cell] = 0;
      const touched: number[] = [];
      for (let at = this.from[cell]; at < this.to[cell]; at++) {
        for (let edge = firstEdge[order[at]]; edge < firstEdge[order[at] + 1]; edge++) {
          if (weights[neighbours[edge]] === 0) touched.push(neighbours[edge]);
          weights[neighbours[edge]] += edgeWeights[edge];
        }
      }
      if (!this.split(touched)) return false;
    }
    return true;
  }

  /** Parts each cell by the weights of its touched vertices, and clears those. False if a part is out of balance. */
  private split(touched: number[]): boolean {
    const { cellOf, weights } = this;
    touched.sort((a, b) => cellOf[a] - cellOf[b] || weights[a] - weights[b]);
    let balanced = true;
    for (let at = 0; at < touched.length && balanced; ) {
      const cell = cellOf[touched[at]];
      const firstNew = this.cellCount;
      while (at < touched.length && cellOf[touched[at]] === cell && balanced) {
        let end = at;
        let lefts = 0;
        for (
          ;
          end < touched.length && cellOf[touched[end]] === cell && weights[touched[end]] === weights[touched[at]];
          end++
        )
          if (touched[end] < this.half) lefts++;
        balanced = 2 * lefts === end - at;
        if (balanced && end - at < this.sizeOf(cell)) this.cutOff(cell, touched, at, end);
        at = end;
      }
      // What the largest part tells follows from the others, unless the whole is still to be heard.
      let largest = cell;
      for (let part = firstNew; part < this.cellCount && !this.queued[cell]; part++)
        if (this.sizeOf(part) > this.sizeOf(largest)) largest = part;
      for (let part = firstNew; part < this.cellCount; part++) if (part !== largest) this.enqueue(part);
      if (largest !== cell) this.enqueue(cell);
    }
    for (const vertex of touched) weights[vertex] = 0;
    return balanced;
  }

  private cutOff(cell: number, vertices: number[], first: number, end: number): void {
    const { order, position } = this;
    const part = this.cellCount++;
    this.parent[part] = cell;
    this.to[part] = this.to[cell];
    for (let index = first; index < end; index++) {
      const vertex = vertices[index];
      const last = --this.to[cell];
      order[position[vertex]] = order[last];
      position[order[last]] = position[vertex];
      order[last] = vertex;
      position[vertex] = last;
      this.cellOf[vertex] = part;
    }
    this.from[part] = this.to[cell];
  }
}
