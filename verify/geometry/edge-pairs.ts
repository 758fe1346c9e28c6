/** Finds edges that face each other across less than a Euclidean distance. Edges are rows of a box and an outward normal. */
import { boundsOf, centreOf, grow, intersect, type Point, type Rect } from "../../model/geometry.js";
import { clamp } from "../../model/numbers.js";
import { boxOf, EPSILON, type Pieces, STRIDE } from "./pieces.js";
import type { Region } from "./region.js";

type Segment = readonly [Point, Point];

export interface Gap {
  box: Rect;
  /** Where it is narrowest. */
  core: Rect;
  /** Half-way across where it is narrowest. */
  middle: Point;
  distance: number;
  /** A point on each of the two edges. */
  sides: Segment;
  /** Whether the first edge is upright. */
  isUpright: boolean;
}

/** 1 to look out of a region's edges, and -1 to look into it. */
export type Facing = 1 | -1;

export function findGaps(
  [first, firstFacing]: [Region, Facing],
  [second, secondFacing]: [Region, Facing],
  limit: number,
): Gap[] {
  const gaps: Gap[] = [];
  if (first.count === 0 || second.count === 0) return gaps;
  const [a, b, bins] = [first.edges, second.edges, second.edgeBins];
  const reach = limit - EPSILON;
  for (let at = 0; at < a.length; at += STRIDE) {
    const nx = a[at + 4] * firstFacing;
    const ny = a[at + 5] * firstFacing;
    // Within one region each pair would be found twice, and one of the two looks up or to the right.
    if (first === second && (nx === -1 || ny === -1)) continue;
    const count = bins.query(
      a[at] - (nx === 1 ? 0 : reach),
      a[at + 1] - (ny === 1 ? 0 : reach),
      a[at + 2] + (nx === -1 ? 0 : reach),
      a[at + 3] + (ny === -1 ? 0 : reach),
    );
    for (let index = 0; index < count; index++) {
      const other = bins.found[index];
      if ((nx * b[other * STRIDE + 4] + ny * b[other * STRIDE + 5]) * secondFacing > -EPSILON) continue;
      const gap = gapBetween(a, at / STRIDE, firstFacing, b, other, secondFacing, limit);
      if (gap) gaps.push(gap);
    }
  }
  return gaps;
}

function gapBetween(
  a: Pieces,
  i: number,
  aFacing: Facing,
  b: Pieces,
  j: number,
  bFacing: Facing,
  limit: number,
): Gap | undefined {
  const [boxA, boxB] = [boxOf(a, i), boxOf(b, j)];
  const dx = Math.max(0, boxA.x0 - boxB.x1, boxB.x0 - boxA.x1);
  const dy = Math.max(0, boxA.y0 - boxB.y1, boxB.y0 - boxA.y1);
  if (dx * dx + dy * dy >= limit * limit) return undefined;
  const [wholeA, wholeB] = [segmentOf(a, i), segmentOf(b, j)];
  const depthsOf = (segment: Segment, edges: Pieces, id: number, facing: Facing, [origin]: Segment): number[] =>
    segment.map(
      ({ x, y }) => facing * ((x - origin.x) * edges[id * STRIDE + 4] + (y - origin.y) * edges[id * STRIDE + 5]),
    );
  const [depthsA, depthsB] = [depthsOf(wholeA, b, j, bFacing, wholeB), depthsOf(wholeB, a, i, aFacing, wholeA)];
  const inLine = depthsA.every((depth) => Math.abs(depth) < EPSILON);
  const [seenA, seenB] = inLine ? [wholeA, wholeB] : [inFront(wholeA, depthsA), inFront(wholeB, depthsB)];
  if (!seenA || !seenB) return undefined;
  const links = [...seenA.map((end) => linkTo(seenB, end)), ...seenB.map((end) => linkTo(seenA, end))];
  const distance = Math.min(...links.map((link) => link.distance));
  if (distance >= limit - EPSILON || (inLine && distance > EPSILON)) return undefined;
  // Parallel edges are nearest all along their common stretch, whose ends may lie on other edges.
  const shortest = links.filter((link) => link.distance < distance + EPSILON);
  const mean = (key: "x" | "y"): number => shortest.reduce((sum, link) => sum + link[key], 0) / shortest.length;
  const along = Math.ceil(Math.sqrt(limit ** 2 - distance ** 2) / 2);
  const core = boundsOf(shortest.map((link) => link.box));
  return {
    box: intersect(grow(core, along), boundsOf([boxA, boxB])),
    core,
    isUpright: boxA.x0 === boxA.x1,
    middle: { x: mean("x"), y: mean("y") },
    distance,
    sides: [centreOf(boxA), centreOf(boxB)],
  };
}

function segmentOf(edges: Pieces, id: number): Segment {
  const { x0, y0, x1, y1 } = boxOf(edges, id);
  const falls = edges[id * STRIDE + 4] * edges[id * STRIDE + 5] > 0;
  return [
    { x: x0, y: falls ? y1 : y0 },
    { x: x1, y: falls ? y0 : y1 },
  ];
}

/** The part of a segment at a positive depth, given the depths of its ends. */
function inFront([from, to]: Segment, [first, last]: number[]): Segment | undefined {
  if (first < EPSILON && last < EPSILON) return undefined;
  const share = first / (first - last);
  const cut = { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
  return [first < 0 ? cut : from, last < 0 ? cut : to];
}

/** The shortest line from a point to a segment, by its middle. */
function linkTo([from, to]: Segment, { x, y }: Point): Point & { distance: number; box: Rect } {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const share = clamp(((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
  const [footX, footY] = [from.x + share * dx, from.y + share * dy];
  const box = { x0: Math.min(x, footX), y0: Math.min(y, footY), x1: Math.max(x, footX), y1: Math.max(y, footY) };
  return { x: (x + footX) / 2, y: (y + footY) / 2, distance: Math.hypot(x - footX, y - footY), box };
}
