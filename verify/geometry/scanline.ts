/**
 * Booleans by a scanline that moves upwards. The result is canonical: disjoint trapezoids, each as wide and then as tall
 * as it can be, ordered by bottom and then by x. Heights are multiples of half a unit, which holds every crossing of
 * 45-degree edges exactly. It costs the number of distinct heights times the edges that cross each.
 */
import type { Point } from "../../model/geometry.js";
import { orderBy } from "./order.js";
import { countOf, EPSILON, leftAt, NO_PIECES, PieceList, type Pieces, rightAt, STRIDE } from "./pieces.js";

/** Truth tables: bit (inFirst + 2 * inSecond) tells whether a point is kept. */
export const OR = 0b1110;
export const AND = 0b1000;
export const NOT = 0b0010;
export const XOR = 0b0110;
/** The weight of the second operand's edges; one sum holds both winding numbers. */
export const SECOND = 1 << 16;

const toHalves = (value: number): number => Math.round(2 * value) / 2;

export class Scanline {
  /** Rows of x at the bottom, bottom, top, slope and weight. */
  private readonly edges = new PieceList();
  private slanted = false;

  addEdge(x: number, y0: number, y1: number, slope: number, weight: number): void {
    if (y0 >= y1) return;
    this.slanted ||= slope !== 0;
    this.edges.push(slope === 0 ? toHalves(x) : x, y0, y1, slope, weight);
  }

  addRect(x0: number, y0: number, x1: number, y1: number, weight = 1): this {
    this.addEdge(x0, y0, y1, 0, weight);
    this.addEdge(x1, y0, y1, 0, -weight);
    return this;
  }

  addPieces(pieces: Pieces, weight = 1): this {
    this.edges.reserve(2 * countOf(pieces));
    for (let id = 0; id < countOf(pieces); id++) {
      const at = id * STRIDE;
      const y0 = pieces[at + 1];
      this.addEdge(leftAt(pieces, id, y0), y0, pieces[at + 3], pieces[at + 4], weight);
      this.addEdge(rightAt(pieces, id, y0), y0, pieces[at + 3], pieces[at + 5], -weight);
    }
    return this;
  }

  /** Its corners may run either way round. */
  addPolygon(corners: readonly Point[]): this {
    let area = 0;
    for (let index = 0, from = corners[corners.length - 1]; index < corners.length; from = corners[index++])
      area += (from.x + corners[index].x) * (corners[index].y - from.y);
    for (let index = 0, from = corners[corners.length - 1]; index < corners.length; from = corners[index++]) {
      const falls = corners[index].y < from.y;
      const low = falls ? corners[index] : from;
      const high = falls ? from : corners[index];
      const [y0, y1] = [toHalves(low.y), toHalves(high.y)];
      this.addEdge(low.x, y0, y1, (high.x - low.x) / (y1 - y0), falls === area >= 0 ? 1 : -1);
    }
    return this;
  }

  run(table = OR): Pieces {
    const count = this.edges.length / STRIDE;
    if (count === 0) return NO_PIECES;
    const [origin, low, high, slope] = [0, 1, 2, 3].map(() => new Float64Array(count));
    const weight = new Int32Array(count);
    const order = orderBy(this.edges.data, count, 1, 0);
    for (let edge = 0, { data } = this.edges; edge < count; edge++) {
      const at = order[edge] * STRIDE;
      origin[edge] = data[at];
      low[edge] = data[at + 1];
      high[edge] = data[at + 2];
      slope[edge] = data[at + 3];
      weight[edge] = data[at + 4];
    }
    const x = this.slanted ? origin.slice() : origin;
    const spans = new Spans(count);
    let [active, merged] = [new Int32Array(count), new Int32Array(count)];
    for (let y = low[0], next = 0, size = 0; next < count || size > 0; ) {
      let top = Infinity;
      let kept = 0;
      for (let index = 0; index < size || (next < count && low[next] === y); ) {
        const enters = next < count && low[next] === y && (index === size || x[next] < x[active[index]]);
        const edge = enters ? next++ : active[index++];
        if (high[edge] <= y) continue;
        merged[kept++] = edge;
        if (high[edge] < top) top = high[edge];
      }
      const spent = active;
      active = merged;
      merged = spent;
      size = kept;
      if (next < count && low[next] < top) top = low[next];
      if (this.slanted) {
        for (let index = 0; index < size; index++) {
          const edge = active[index];
          x[edge] = origin[edge] + slope[edge] * (y - low[edge]);
        }
        top = Math.min(top, sortUntilCrossing(active, size, x, slope, y));
      }
      for (let index = 0, winding = 0, left = -1; index < size; index++) {
        const edge = active[index];
        winding += weight[edge];
        if (
          index + 1 < size &&
          x[active[index + 1]] - x[edge] < EPSILON &&
          isSame(slope[active[index + 1]], slope[edge])
        )
          continue;
        const first = (winding << 16) >> 16;
        const inside = (table >> ((first === 0 ? 0 : 1) + (winding === first ? 0 : 2))) & 1;
        if (inside && left < 0) left = edge;
        else if (!inside && left >= 0) {
          spans.add(x[left], x[edge], slope[left], slope[edge], y, top);
          left = -1;
        }
      }
      spans.endSlab();
      y = top;
    }
    return spans.finish();
  }
}

const isSame = (a: number, b: number): boolean => a === b || Math.abs(a - b) < EPSILON;

/** Orders the edges as they are just above `y`, and returns the height up to which that order holds. */
function sortUntilCrossing(active: Int32Array, size: number, x: Float64Array, slope: Float64Array, y: number): number {
  // Edges that cross within a quarter of a unit count as crossed already.
  const ahead = (edge: number): number => x[edge] + slope[edge] / 4;
  for (let index = 1; index < size; index++) {
    const edge = active[index];
    let place = index;
    for (; place > 0 && ahead(active[place - 1]) > ahead(edge); place--) active[place] = active[place - 1];
    active[place] = edge;
  }
  let top = Infinity;
  for (let index = 1; index < size; index++) {
    const closing = slope[active[index - 1]] - slope[active[index]];
    if (closing > EPSILON) top = Math.min(top, y + (x[active[index]] - x[active[index - 1]]) / closing);
  }
  return Math.max(y + 0.5, toHalves(top));
}

/** Collects the spans of each slab, and lengthens the piece below wherever a span continues it. */
class Spans {
  /** Until `finish`, a piece's x values are those at its bottom. */
  private readonly pieces = new PieceList();
  private below: Int32Array;
  private current: Int32Array;
  private belowCount = 0;
  private currentCount = 0;
  private cursor = 0;

  constructor(most: number) {
    [this.below, this.current] = [new Int32Array(most), new Int32Array(most)];
    this.pieces.reserve(most >> 1);
  }

  add(left: number, right: number, leftSlope: number, rightSlope: number, y: number, top: number): void {
    const { data } = this.pieces;
    for (; this.cursor < this.belowCount; this.cursor++) {
      const at = this.below[this.cursor];
      const rise = y - data[at + 1];
      const gap = data[at] + data[at + 4] * rise - left;
      if (gap > EPSILON) break;
      if (gap < -EPSILON || !isSame(data[at + 2] + data[at + 5] * rise, right)) continue;
      if (!isSame(data[at + 4], leftSlope) || !isSame(data[at + 5], rightSlope)) continue;
      data[at + 3] = top;
      this.current[this.currentCount++] = at;
      this.cursor++;
      return;
    }
    this.current[this.currentCount++] = this.pieces.length;
    this.pieces.push(left, y, right, top, leftSlope, rightSlope);
  }

  endSlab(): void {
    const spent = this.below;
    this.below = this.current;
    this.current = spent;
    this.belowCount = this.currentCount;
    this.currentCount = 0;
    this.cursor = 0;
  }

  finish(): Pieces {
    const pieces = this.pieces.done();
    for (let at = 0; at < pieces.length; at += STRIDE) {
      const height = pieces[at + 3] - pieces[at + 1];
      pieces[at] += Math.min(0, pieces[at + 4]) * height;
      pieces[at + 2] += Math.max(0, pieces[at + 5]) * height;
    }
    return pieces;
  }
}
