/**
 * A short rectilinear Steiner tree: Prim's spanning tree, in which two edges at a point are then joined through the
 * median of their three ends wherever that saves length. O(n^2).
 */
import type { Point } from "../model/geometry.js";

export interface SteinerTree {
  /** The given points, then the added ones. */
  points: Point[];
  /** Each from a point already reached, starting at the first. */
  edges: [from: number, to: number][];
}

const distance = (a: Point, b: Point): number => Math.abs(a.x - b.x) + Math.abs(a.y - b.y);
const median = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

export function steinerTree(given: readonly Point[]): SteinerTree {
  const points = [...given];
  const neighbours: number[][] = points.map(() => []);
  const link = (a: number, b: number): void => {
    neighbours[a].push(b);
    neighbours[b].push(a);
  };
  const unlink = (a: number, b: number): void => {
    neighbours[a].splice(neighbours[a].indexOf(b), 1);
    neighbours[b].splice(neighbours[b].indexOf(a), 1);
  };

  const gap = new Float64Array(points.length).fill(Infinity);
  const nearest = new Int32Array(points.length);
  const waiting = [...points.keys()].slice(1);
  for (let last = 0; waiting.length > 0; ) {
    let best = 0;
    for (let index = 0; index < waiting.length; index++) {
      const point = waiting[index];
      const apart = distance(points[point], points[last]);
      if (apart < gap[point]) [gap[point], nearest[point]] = [apart, last];
      if (gap[point] < gap[waiting[best]]) best = index;
    }
    last = waiting[best];
    waiting[best] = waiting[waiting.length - 1];
    waiting.pop();
    link(nearest[last], last);
  }

  const bestAt = (hub: number): { gain: number; hub: number; a: number; b: number; at: Point } => {
    let best = { gain: 0, hub, a: 0, b: 0, at: points[hub] };
    for (const a of neighbours[hub]) {
      for (const b of neighbours[hub]) {
        const at = {
          x: median(points[hub].x, points[a].x, points[b].x),
          y: median(points[hub].y, points[a].y, points[b].y),
        };
        if (a < b && distance(points[hub], at) > best.gain) best = { gain: distance(points[hub], at), hub, a, b, at };
      }
    }
    return best;
  };
  for (let improved = true; improved; ) {
    improved = false;
    for (const candidate of [...points.keys()].map(bestAt).sort((a, b) => b.gain - a.gain)) {
      const { gain, hub, a, b, at } = candidate.gain > 0 ? bestAt(candidate.hub) : candidate;
      if (gain === 0) continue;
      improved = true;
      unlink(hub, a);
      unlink(hub, b);
      const fork = [a, b].find((end) => distance(points[end], at) === 0) ?? points.push(at) - 1;
      neighbours[fork] ??= [];
      for (const end of [hub, a, b]) if (end !== fork) link(fork, end);
    }
  }

  const edges: SteinerTree["edges"] = neighbours[0].map((next) => [0, next]);
  for (const [from, to] of edges) for (const next of neighbours[to]) if (next !== from) edges.push([to, next]);
  return { points, edges };
}
