/** One rule on one view of the layers: the boxes of its violations. */
import { groupBy } from "../../model/collections.js";
import { boundsOfPoints, grow, heightOf, type Point, type Rect, subtract, widthOf } from "../../model/geometry.js";
import type { Rule } from "../../model/rule-deck.js";
import { findGaps, type Gap } from "../geometry/edge-pairs.js";
import { and, holes, not } from "../geometry/operations.js";
import { boxOf, cornersOf, EPSILON, isSlanted, STRIDE } from "../geometry/pieces.js";
import type { Polygon, Region } from "../geometry/region.js";
import type { LayerView } from "../scene/layers.js";

type RuleOf<Kind> = Extract<Rule, { kind: Kind }>;

const boxes = (found: readonly Rect[]): Rect[] => found.map(({ x0, y0, x1, y1 }) => ({ x0, y0, x1, y1 }));
const gapBoxes = (gaps: Gap[]): Rect[] => gaps.map(({ box }) => box);
const piecesIn = (region: Region): Rect[] => Array.from({ length: region.count }, (_, id) => boxOf(region.pieces, id));

export function violationsOf(rule: Rule, view: LayerView): Rect[] {
  if (rule.kind === "spacing" && rule.other !== undefined && !view.isPossible(rule.other)) return [];
  const region = view.region(rule.layer);
  if (region.count === 0) return [];
  const polygons = (test: (polygon: Polygon) => boolean): Rect[] => boxes(region.polygons.filter(test));
  switch (rule.kind) {
    case "forbidden":
      return piecesIn(region);
    case "rectangle":
      return bends(region);
    case "width":
      return gapBoxes(
        findGaps([region, -1], [region, -1], rule.value).filter(({ middle }) => region.holds(middle.x, middle.y)),
      );
    case "area":
      return polygons(({ area }) => area < rule.value);
    case "holeArea":
      return hasLoops(region) ? boxes(holes(region).polygons.filter(({ area }) => area < rule.value)) : [];
    case "square":
      return unlikeSquares(region, rule.value);
    case "grid":
      return offGrid(region, rule.value);
    case "angle":
      return oddAngles(region, rule.value);
    case "spacing":
      return tooClose(region, rule, view);
    case "enclosure":
      return unenclosed(region, view.region(rule.other), rule.value);
    case "endEnclosure": {
      const other = view.region(rule.other);
      return polygons((box) => !hasEnds(grow(box, rule.pad), other, rule.value - rule.pad));
    }
    case "extension":
      return shortExtensions(region, rule, view);
  }
}

/** Pieces are as large as they can be, so a rectangle is one piece. */
function bends({ pieces, seams, count }: Region): Rect[] {
  const found = seams.lower.map((lower, seam) => {
    const y = pieces[lower * STRIDE + 3];
    return { x0: seams.x0[seam], y0: y, x1: seams.x1[seam], y1: y };
  });
  for (let id = 0; id < count; id++) if (isSlanted(pieces, id)) found.push(boxOf(pieces, id));
  return found;
}

/** By Euler's formula: a forest has as many more nodes than links as it has trees. */
function hasLoops(region: Region): boolean {
  return region.seams.lower.length > region.count - region.polygons.length;
}

function unlikeSquares(region: Region, side: number): Rect[] {
  const found = bends(region);
  for (let id = 0; id < region.count; id++) {
    const box = boxOf(region.pieces, id);
    if (widthOf(box) !== side || heightOf(box) !== side) found.push(box);
  }
  return found;
}

function offGrid({ pieces, count }: Region, grid: number): Rect[] {
  const isOff = ({ x, y }: Point): boolean => x % grid !== 0 || y % grid !== 0;
  const found: Rect[] = [];
  for (let id = 0, at = 0; id < count; id++, at += STRIDE) {
    const isOn =
      (((pieces[at] | 0) % grid) |
        ((pieces[at + 1] | 0) % grid) |
        ((pieces[at + 2] | 0) % grid) |
        ((pieces[at + 3] | 0) % grid)) ===
      0;
    if (isOn && !isSlanted(pieces, id)) continue;
    // Where a side at an odd angle is cut into pieces, there is no corner of the polygon.
    const isTrue = (corner: number): boolean => [0, 1].includes(Math.abs(pieces[at + (corner % 3 === 0 ? 4 : 5)]));
    const corners = cornersOf(pieces, id).filter((corner, index) => isTrue(index) && isOff(corner));
    found.push(...corners.map((corner) => grow(boundsOfPoints([corner]), grid)));
  }
  return found;
}

function oddAngles({ pieces, count }: Region, step: number): Rect[] {
  const isOdd = (slope: number): boolean => {
    const steps = (Math.atan(slope) * 180) / Math.PI / step;
    return Math.abs(steps - Math.round(steps)) > EPSILON;
  };
  const found: Rect[] = [];
  for (let id = 0; id < count; id++)
    if (isSlanted(pieces, id) && (isOdd(pieces[id * STRIDE + 4]) || isOdd(pieces[id * STRIDE + 5])))
      found.push(boxOf(pieces, id));
  return found;
}

function tooClose(region: Region, rule: RuleOf<"spacing">, view: LayerView): Rect[] {
  const other = rule.other === undefined ? region : view.region(rule.other);
  let gaps = findGaps([region, 1], [other, 1], rule.value).filter(({ distance, middle: { x, y } }) =>
    distance < EPSILON ? !rule.mayTouch : !region.holds(x, y) && !other.holds(x, y),
  );
  if (rule.runLength) gaps = longRuns(gaps, rule.runLength);
  if (rule.betweenPolygons && gaps.length > 0) {
    const owners = new Map(region.polygons.flatMap((polygon) => polygon.pieces.map((id) => [id, polygon])));
    gaps = gaps.filter(
      ({ sides: [a, b] }) => owners.get(region.pieceAt(a.x, a.y)) !== owners.get(region.pieceAt(b.x, b.y)),
    );
  }
  return [...gapBoxes(gaps), ...(other === region || rule.mayTouch ? [] : piecesIn(and(region, other)))];
}

/** The gaps that go on for more than a length along one edge. Edges come in pieces, so the gaps are joined first. */
function longRuns(gaps: Gap[], length: number): Gap[] {
  const lines = groupBy(gaps, (gap) => (gap.isUpright ? `x${gap.sides[0].x}` : `y${gap.sides[0].y}`));
  return [...lines.values()].flatMap((line) => {
    const [from, to] = line[0].isUpright ? (["y0", "y1"] as const) : (["x0", "x1"] as const);
    const runs: { from: number; to: number; gaps: Gap[] }[] = [];
    for (const gap of line.sort((a, b) => a.core[from] - b.core[from])) {
      if (gap.core[from] > (runs.at(-1)?.to ?? -Infinity))
        runs.push({ from: gap.core[from], to: gap.core[to], gaps: [] });
      const run = runs[runs.length - 1];
      run.to = Math.max(run.to, gap.core[to]);
      run.gaps.push(gap);
    }
    return runs.flatMap((run) => (run.to - run.from > length ? run.gaps : []));
  });
}

function unenclosed(region: Region, other: Region, margin: number): Rect[] {
  const suspects = new Set<number>();
  for (let id = 0; id < region.count; id++) if (!other.covers(grow(boxOf(region.pieces, id), margin))) suspects.add(id);
  if (suspects.size === 0) return [];
  const doubtful = region.where(({ pieces }) => pieces.some((id) => suspects.has(id)));
  return [
    ...piecesIn(not(doubtful, other)),
    ...(margin > 0 ? gapBoxes(findGaps([doubtful, 1], [other, -1], margin)) : []),
  ];
}

/** Wherever one side falls short, the metal must go on for the margin along that side, in both directions. */
function hasEnds(box: Rect, other: Region, margin: number): boolean {
  if (other.covers(grow(box, margin, 0)) || other.covers(grow(box, 0, margin))) return true;
  const { x0, y0, x1, y1 } = box;
  const lacking = (strip: Partial<Rect>): Rect[] => outsideOf(other, { ...box, ...strip });
  const level = [
    ...lacking({ y0: y0 - margin, y1: y0 }).map((gap) => ({ ...gap, y0, y1: y0 + margin })),
    ...lacking({ y0: y1, y1: y1 + margin }).map((gap) => ({ ...gap, y0: y1 - margin, y1 })),
  ];
  const upright = [
    ...lacking({ x0: x0 - margin, x1: x0 }).map((gap) => ({ ...gap, x0, x1: x0 + margin })),
    ...lacking({ x0: x1, x1: x1 + margin }).map((gap) => ({ ...gap, x0: x1 - margin, x1 })),
  ];
  return (
    level.every((gap) => other.covers(grow(gap, margin, 0))) &&
    upright.every((gap) => other.covers(grow(gap, 0, margin)))
  );
}

/** Slanted pieces count as their boxes. */
function outsideOf({ bins, pieces }: Region, rect: Rect): Rect[] {
  return subtract(
    rect,
    Array.from(bins.search(rect), (id) => boxOf(pieces, id)),
  );
}

function shortExtensions({ edges }: Region, rule: RuleOf<"extension">, view: LayerView): Rect[] {
  if (rule.at !== undefined && view.region(rule.at).count === 0) return [];
  const found: Rect[] = [];
  for (let at = 0; at < edges.length; at += STRIDE) {
    const [nx, ny] = [edges[at + 4], edges[at + 5]];
    if (nx !== 0 && ny !== 0) continue;
    const edge = boxOf(edges, at / STRIDE);
    /** What lies up to `depth` in front of a stretch of the edge. */
    const strip = ({ x0, y0, x1, y1 }: Rect, depth: number): Rect =>
      nx === 0
        ? { x0, x1, y0: edge.y0 + Math.min(0, ny * depth), y1: edge.y0 + Math.max(0, ny * depth) }
        : { y0, y1, x0: edge.x0 + Math.min(0, nx * depth), x1: edge.x0 + Math.max(0, nx * depth) };
    const skin = strip(edge, 0.5);
    const clearOf = (layer: number): Rect[] => outsideOf(view.region(layer), skin);
    let stretches = rule.notAt === undefined ? [skin] : clearOf(rule.notAt);
    if (rule.at !== undefined) {
      const clear = clearOf(rule.at);
      stretches = stretches.flatMap((stretch) => subtract(stretch, clear));
    }
    for (const stretch of stretches)
      if (!view.region(rule.other).covers(strip(stretch, rule.value))) found.push(strip(stretch, rule.value));
  }
  return found;
}
