/**
 * Metal that a net needs for its own shapes to be legal: extensions up to the least area, and fillings for notches,
 * pinched corners and small holes. Patches are shapes like any other, so one that clashes is negotiated away.
 */
import { DisjointSets, groupBy } from "../model/collections.js";
import {
  areaOf,
  between,
  boundsOf,
  closerThan,
  containsPoint,
  grow,
  intersect,
  isCovered,
  onLayer,
  overlaps,
  type Rect,
  type Shape,
  sameRect,
  subtract,
  touches,
  unionArea,
} from "../model/geometry.js";
import { ceilTo, leastBy, roundTo, sumOf } from "../model/numbers.js";
import { type Layer, spacingOfShape, type Technology } from "../model/technology.js";
import { BLOCKED, type Occupancy } from "./occupancy.js";
import type { RoutingNet } from "./routing-net.js";
import { copyOf, type HeldShape } from "./shape-bins.js";

/** Patches can call for further patches; this many for each shape is far beyond any real chain. */
const MOST_PATCHES_PER_SHAPE = 4;
const MOST_LOOKED_THROUGH = 40;

export function addPatches(
  net: RoutingNet,
  occupancy: Occupancy,
  technology: Technology,
  hold: (patch: Shape) => HeldShape,
): void {
  // A small net that is all in one part is quicker to look through than the bins.
  const byLayer = net.isWhole ? groupBy([...net.shapes, ...net.pinShapes], ({ layer }) => layer) : undefined;
  const add = (patch: Shape): HeldShape => {
    const held = hold(patch);
    byLayer?.get(patch.layer)?.push(held);
    return held;
  };
  const ownNear = (shape: Shape, distance: number): HeldShape[] => {
    const own: HeldShape[] = [];
    const few = byLayer?.get(shape.layer);
    if (few && few.length <= MOST_LOOKED_THROUGH) {
      for (const other of few) if (closerThan(other, shape, Math.max(distance, other.spacing))) own.push(other);
      return own;
    }
    const count = occupancy.near(shape, distance);
    for (let index = 0; index < count; index++)
      if (occupancy.found[index].net === net.id) own.push(copyOf(occupancy.found[index]));
    return own;
  };
  const isMetal = (shape: Shape): boolean => technology.layers[shape.layer].kind === "routing";

  const settled = new Set<HeldShape>();
  for (const shape of [...net.shapes, ...net.pinShapes].filter(isMetal)) {
    const rules = technology.layers[shape.layer];
    if (areaOf(shape) >= rules.minArea || settled.has(shape)) continue;
    const island = [shape];
    let large = false;
    for (let index = 0; index < island.length && !large; index++) {
      for (const other of ownNear(island[index], 1)) {
        if (touches(other, island[index]) && !island.some((member) => sameRect(member, other))) island.push(other);
      }
      large = island.some((member) => areaOf(member) >= rules.minArea) || unionArea(island) >= rules.minArea;
    }
    for (const member of island) settled.add(member);
    if (large || island.length === 0 || occupancy.near(shape, 1) === 0) continue;
    const cost = (patch: Shape): number => {
      const clashes = occupancy.probe(patch, rules.spacing, net.id);
      return clashes === BLOCKED ? 1000 : clashes;
    };
    add(leastBy(extensions(island, rules, technology.grid), cost) as Shape);
  }

  const queue = net.shapes.filter(isMetal);
  const longest = queue.length * (1 + MOST_PATCHES_PER_SHAPE);
  for (let index = 0; index < queue.length && index < longest; index++) {
    const shape = queue[index];
    const rules = technology.layers[shape.layer];
    const neighbours = ownNear(shape, rules.spacing);
    for (const other of neighbours) {
      const filling = sameRect(other, shape)
        ? undefined
        : fillingBetween(shape, other, neighbours, {
            width: rules.width,
            spacing: spacingOfShape(technology, other),
          });
      if (!filling) continue;
      const patch = add(onLayer(shape.layer, filling));
      neighbours.push(patch);
      queue.push(patch);
    }
    // A hole has at least one shape on each of its sides, and a tree encloses nothing but by a short one.
    if (neighbours.length < 3 || rules.minEnclosedArea === 0 || areaOf(shape) > 4 * rules.minEnclosedArea) continue;
    const around = grow(shape, Math.ceil(rules.minEnclosedArea / rules.spacing));
    for (const hole of smallHoles(around, ownNear(onLayer(shape.layer, around), 1), rules))
      add(onLayer(shape.layer, hole));
  }
}

/** Ways to lengthen an island along its track until it has the least area: evenly, or to either side. */
function extensions(island: Shape[], { horizontal, width, minArea }: Layer, grid: number): Shape[] {
  const bounds = boundsOf(island);
  const pad = leastBy(island, (shape) => -areaOf(shape)) as Shape;
  const missing = ceilTo((minArea - unionArea(island)) / width, 2 * grid);
  const low = roundTo((horizontal ? pad.y0 + pad.y1 - width : pad.x0 + pad.x1 - width) / 2, grid);
  return [missing / 2, 0, missing].map((before) =>
    horizontal
      ? { layer: pad.layer, x0: bounds.x0 - before, y0: low, x1: bounds.x1 + missing - before, y1: low + width }
      : { layer: pad.layer, x0: low, y0: bounds.y0 - before, x1: low + width, y1: bounds.y1 + missing - before },
  );
}

/** What must be added where two shapes of one net face each other too closely, or meet only at a pinched corner. */
export function fillingBetween(
  a: Rect,
  b: Rect,
  metal: readonly Rect[],
  { width, spacing }: Pick<Layer, "width" | "spacing">,
): Rect | undefined {
  const overlapX = Math.min(a.x1, b.x1) - Math.max(a.x0, b.x0);
  const overlapY = Math.min(a.y1, b.y1) - Math.max(a.y0, b.y0);
  if ((overlapX >= width && overlapY >= 0) || (overlapY >= width && overlapX >= 0) || !closerThan(a, b, spacing))
    return undefined;
  const gap = between(a, b);
  const bridge = (): Rect | undefined => {
    const rect = intersect(grow(gap, width), boundsOf([a, b]));
    return isCovered(rect, metal) ? undefined : rect;
  };
  const isBare = (x: number, y: number): boolean => !metal.some((rect) => containsPoint(rect, x, y));
  if ((overlapX > 0 && overlapY < 0) || (overlapY > 0 && overlapX < 0)) {
    if (isCovered(gap, metal)) return undefined;
    // A narrow filling with nothing at either side would itself be too thin.
    const samples = (low: number, high: number): number[] => [low + 0.5, (low + high) / 2, high - 0.5];
    const alone =
      overlapX > 0
        ? samples(gap.y0, gap.y1).some((y) => isBare(gap.x0 - 0.5, y) && isBare(gap.x1 + 0.5, y))
        : samples(gap.x0, gap.x1).some((x) => isBare(x, gap.y0 - 0.5) && isBare(x, gap.y1 + 0.5));
    return alone && Math.max(overlapX, overlapY) < width ? bridge() : gap;
  }

  // What is left lies corner to corner, unless one shape spans the other along an axis.
  const [stepX, stepY] = [Math.sign(b.x0 - a.x0), Math.sign(b.y0 - a.y0)];
  if (stepX === 0 || stepY === 0 || stepX !== Math.sign(b.x1 - a.x1) || stepY !== Math.sign(b.y1 - a.y1))
    return undefined;
  const [aX, bX] = stepX > 0 ? [a.x1, b.x0] : [a.x0, b.x1];
  const [aY, bY] = stepY > 0 ? [a.y1, b.y0] : [a.y0, b.y1];
  const [dx, dy] = [stepX / 2, stepY / 2];
  if (overlapX >= 0 && overlapY >= 0) {
    const pinched = overlapX ** 2 + overlapY ** 2 < width ** 2 && isBare(bX - dx, aY + dy) && isBare(aX + dx, bY - dy);
    return pinched ? bridge() : undefined;
  }
  return isBare(aX + dx, aY + dy) || isBare(bX - dx, bY - dy) ? bridge() : undefined;
}

function smallHoles(window: Rect, metal: readonly Rect[], { minEnclosedArea }: Layer): Rect[] {
  if (metal.length < 4 || isPlainlyOpen(metal)) return [];
  const bounds = intersect(window, boundsOf(metal));
  const open = subtract(bounds, metal);
  const isInner = ({ x0, y0, x1, y1 }: Rect): boolean =>
    x0 > bounds.x0 && y0 > bounds.y0 && x1 < bounds.x1 && y1 < bounds.y1;
  if (!open.some(isInner)) return [];
  const sets = new DisjointSets(open.length);
  for (const [index, piece] of open.entries()) {
    for (const [other, next] of open.entries()) {
      const shares = overlaps({ ...piece, x1: piece.x1 + 1 }, next) || overlaps({ ...piece, y1: piece.y1 + 1 }, next);
      if (shares) sets.join(index, other);
    }
  }
  return [...groupBy(open.keys(), (index) => sets.find(index)).values()]
    .map((members) => members.map((index) => open[index]))
    .filter((pieces) => pieces.every(isInner) && sumOf(pieces, areaOf) <= minEnclosedArea)
    .flat();
}

/**
 * Whether the rectangles surely enclose nothing. Taking away one that touches only what some neighbour touches too
 * changes no hole, so there is none if that leaves no two that touch.
 */
function isPlainlyOpen(rects: readonly Rect[]): boolean {
  if (rects.length > 31) return false;
  const touching = rects.map((_, index) => 1 << index);
  for (let a = 1; a < rects.length; a++) {
    for (let b = 0; b < a; b++) {
      if (!touches(rects[a], rects[b])) continue;
      touching[a] |= 1 << b;
      touching[b] |= 1 << a;
    }
  }
  let left = ~(-1 << rects.length);
  for (let before = 0; left !== before; ) {
    before = left;
    for (let a = 0; a < rects.length; a++) {
      const own = touching[a] & left;
      let goes = own === 1 << a;
      for (let b = 0; b < rects.length && !goes; b++)
        goes = b !== a && ((own >> b) & 1) === 1 && (own & ~touching[b]) === 0;
      if (goes) left &= ~(1 << a);
    }
  }
  return left === 0;
}
