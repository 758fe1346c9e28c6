/** Integer geometry in database units. */

export interface Point {
  x: number;
  y: number;
}

export interface Rect {
  x0: number;
  y0: number;
  x1: number;
  y1: number;
}

/** A rectangle on a layer; `layer` indexes `Technology.layers`. */
export interface Shape extends Rect {
  layer: number;
}

/**
 * V8 boxes a field in all objects of one form as soon as one has held a fraction or an infinity there, which doubles a
 * layout's size. A field that has held something other than a number keeps small integers in place for good.
 */
export const UNBOXED_FORMS: readonly object[] = [
  { x: null, y: null },
  { via: null, x: null, y: null },
  { x0: null, y0: null, x1: null, y1: null },
  { layer: null, x0: null, y0: null, x1: null, y1: null },
  { layer: null, x0: null, y0: null, x1: null, y1: null, width: null },
];

/** As DEF names them: N, W, S and E turn anticlockwise, and F then mirrors left to right. */
export type Orientation = "N" | "W" | "S" | "E" | "FN" | "FW" | "FS" | "FE";

/** [a, b, c, d] takes (x, y) to (ax + by, cx + dy). */
const MATRICES: Record<Orientation, readonly [number, number, number, number]> = {
  N: [1, 0, 0, 1],
  W: [0, -1, 1, 0],
  S: [-1, 0, 0, -1],
  E: [0, 1, -1, 0],
  FN: [-1, 0, 0, 1],
  FW: [0, 1, 1, 0],
  FS: [1, 0, 0, -1],
  FE: [0, -1, -1, 0],
};

export const matrixOfOrientation = (orientation: Orientation): readonly number[] => MATRICES[orientation];

export function isOrientation(text: string): text is Orientation {
  return Object.hasOwn(MATRICES, text);
}

/** Turns about the origin, then moves to (x, y). */
export interface Transform extends Point {
  orientation: Orientation;
}

export function transformPoint(point: Point, transform: Transform): Point {
  const [a, b, c, d] = MATRICES[transform.orientation];
  return { x: a * point.x + b * point.y + transform.x, y: c * point.x + d * point.y + transform.y };
}

export function transformRect(rect: Rect, transform: Transform): Rect {
  return rectBetween(
    transformPoint({ x: rect.x0, y: rect.y0 }, transform),
    transformPoint({ x: rect.x1, y: rect.y1 }, transform),
  );
}

export function transformShape(shape: Shape, transform: Transform): Shape {
  return onLayer(shape.layer, transformRect(shape, transform));
}

/** The transform that does `inner` first and then `outer`. */
export function compose(outer: Transform, inner: Transform): Transform {
  const [[a, b, c, d], [e, f, g, h]] = [MATRICES[outer.orientation], MATRICES[inner.orientation]];
  const product = [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];
  return { ...transformPoint(inner, outer), orientation: orientationOf(product) as Orientation };
}

const ORIENTATIONS = Object.keys(MATRICES) as Orientation[];

/** Undefined for a matrix that does more than mirror and turn by right angles. */
export function orientationOf(matrix: readonly number[]): Orientation | undefined {
  return ORIENTATIONS.find((name) => MATRICES[name].every((entry, index) => entry === matrix[index]));
}

/** The transform that undoes this one. */
export function invert({ x, y, orientation }: Transform): Transform {
  const [a, b, c, d] = MATRICES[orientation];
  return { x: 0 - a * x - c * y, y: 0 - b * x - d * y, orientation: orientationOf([a, c, b, d]) as Orientation };
}

/** A line of symmetry: of equal x if vertical, else of equal y. */
export interface Axis {
  vertical: boolean;
  at: number;
}

export function reflect<T extends Rect>(rect: T, { vertical, at }: Axis): T {
  return vertical
    ? { ...rect, x0: 2 * at - rect.x1, x1: 2 * at - rect.x0 }
    : { ...rect, y0: 2 * at - rect.y1, y1: 2 * at - rect.y0 };
}

export function sameRect(a: Rect, b: Rect): boolean {
  return a.x0 === b.x0 && a.y0 === b.y0 && a.x1 === b.x1 && a.y1 === b.y1;
}

export function onLayer(layer: number, rect: Rect): Shape {
  return { layer, x0: rect.x0, y0: rect.y0, x1: rect.x1, y1: rect.y1 };
}

export function moveShape(shape: Shape, x: number, y: number): Shape {
  return { layer: shape.layer, x0: shape.x0 + x, y0: shape.y0 + y, x1: shape.x1 + x, y1: shape.y1 + y };
}

export function moveRect<T extends Rect>(rect: T, x: number, y: number): T {
  return { ...rect, x0: rect.x0 + x, y0: rect.y0 + y, x1: rect.x1 + x, y1: rect.y1 + y };
}

export function rectBetween(a: Point, b: Point): Rect {
  return { x0: Math.min(a.x, b.x), y0: Math.min(a.y, b.y), x1: Math.max(a.x, b.x), y1: Math.max(a.y, b.y) };
}

export const widthOf = (rect: Rect): number => rect.x1 - rect.x0;
export const heightOf = (rect: Rect): number => rect.y1 - rect.y0;
export const areaOf = (rect: Rect): number => widthOf(rect) * heightOf(rect);
export const centreOf = (rect: Rect): Point => ({ x: (rect.x0 + rect.x1) / 2, y: (rect.y0 + rect.y1) / 2 });

export function grow(rect: Rect, by: number, inY = by): Rect {
  return { x0: rect.x0 - by, y0: rect.y0 - inY, x1: rect.x1 + by, y1: rect.y1 + inY };
}

export function boundsOf(rects: Iterable<Rect>): Rect {
  const bounds = { x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity };
  for (const rect of rects) {
    bounds.x0 = Math.min(bounds.x0, rect.x0);
    bounds.y0 = Math.min(bounds.y0, rect.y0);
    bounds.x1 = Math.max(bounds.x1, rect.x1);
    bounds.y1 = Math.max(bounds.y1, rect.y1);
  }
  return bounds;
}

/** The common part. Along an axis on which the two are apart, it is inside out and spans their gap. */
export function intersect(a: Rect, b: Rect): Rect {
  return { x0: Math.max(a.x0, b.x0), y0: Math.max(a.y0, b.y0), x1: Math.min(a.x1, b.x1), y1: Math.min(a.y1, b.y1) };
}

/** The overlap of two rectangles, or the gap between them. */
export function between(a: Rect, b: Rect): Rect {
  const common = intersect(a, b);
  return rectBetween({ x: common.x0, y: common.y0 }, { x: common.x1, y: common.y1 });
}

export function overlaps(a: Rect, b: Rect): boolean {
  return a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1;
}

export function touches(a: Rect, b: Rect): boolean {
  return a.x0 <= b.x1 && b.x0 <= a.x1 && a.y0 <= b.y1 && b.y0 <= a.y1;
}

export function contains(outer: Rect, inner: Rect): boolean {
  return outer.x0 <= inner.x0 && inner.x1 <= outer.x1 && outer.y0 <= inner.y0 && inner.y1 <= outer.y1;
}

export function containsPoint(rect: Rect, x: number, y: number): boolean {
  return rect.x0 <= x && x <= rect.x1 && rect.y0 <= y && y <= rect.y1;
}

/** Whether the Euclidean distance between the two is below `spacing`. */
export function closerThan(a: Rect, b: Rect, spacing: number): boolean {
  const dx = Math.max(0, a.x0 - b.x1, b.x0 - a.x1);
  const dy = Math.max(0, a.y0 - b.y1, b.y0 - a.y1);
  return dx * dx + dy * dy < spacing * spacing;
}

export function manhattanDistance(rect: Rect, x: number, y: number): number {
  return Math.max(0, rect.x0 - x, x - rect.x1) + Math.max(0, rect.y0 - y, y - rect.y1);
}

/** What is left of `rect` outside all the `holes`, as disjoint rectangles. */
export function subtract(rect: Rect, holes: Iterable<Rect>): Rect[] {
  let rest: Rect[] = [rect];
  for (const hole of holes) {
    if (!overlaps(rect, hole)) continue;
    const next: Rect[] = [];
    for (const piece of rest) {
      if (!overlaps(piece, hole)) {
        next.push(piece);
        continue;
      }
      const { x0, y0, x1, y1 } = intersect(piece, hole);
      if (piece.y0 < y0) next.push({ x0: piece.x0, y0: piece.y0, x1: piece.x1, y1: y0 });
      if (y1 < piece.y1) next.push({ x0: piece.x0, y0: y1, x1: piece.x1, y1: piece.y1 });
      if (piece.x0 < x0) next.push({ x0: piece.x0, y0, x1: x0, y1 });
      if (x1 < piece.x1) next.push({ x0: x1, y0, x1: piece.x1, y1 });
    }
    rest = next;
    if (rest.length === 0) break;
  }
  return rest;
}

export function isCovered(rect: Rect, by: Iterable<Rect>): boolean {
  return subtract(rect, by).length === 0;
}

/** The area of the union; quadratic, so for a handful of rectangles. */
export function unionArea(rects: readonly Rect[]): number {
  let area = 0;
  for (const [index, rect] of rects.entries()) {
    for (const piece of subtract(rect, rects.slice(0, index))) area += areaOf(piece);
  }
  return area;
}

/** Cuts a polygon into horizontal slabs; undefined if an edge is slanted. */
export function polygonToRects(points: readonly Point[]): Rect[] | undefined {
  const edges = points.map((point, index) => rectBetween(point, points[(index + 1) % points.length]));
  if (edges.some((edge) => areaOf(edge) > 0)) return undefined;
  const levels = [...new Set(points.map((point) => point.y))].sort((a, b) => a - b);
  const rects: Rect[] = [];
  for (let level = 1; level < levels.length; level++) {
    const [y0, y1] = [levels[level - 1], levels[level]];
    const crossings = edges.filter((edge) => edge.y0 <= y0 && edge.y1 >= y1).sort((a, b) => a.x0 - b.x0);
    for (let i = 1; i < crossings.length; i += 2) {
      if (crossings[i - 1].x0 < crossings[i].x0) rects.push({ x0: crossings[i - 1].x0, y0, x1: crossings[i].x0, y1 });
    }
  }
  return rects;
}

/** Anticlockwise. */
export function cornersOfRect({ x0, y0, x1, y1 }: Rect): Point[] {
  return [
    { x: x0, y: y0 },
    { x: x1, y: y0 },
    { x: x1, y: y1 },
    { x: x0, y: y1 },
  ];
}

export function boundsOfPoints(points: readonly Point[]): Rect {
  return boundsOf(points.map((point) => rectBetween(point, point)));
}
