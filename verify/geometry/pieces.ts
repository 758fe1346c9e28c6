/**
 * The unit of all geometry here: a trapezoid with a level top and bottom, as six numbers in a flat array. They are its
 * box, then the slopes (dx/dy) of its left and right sides. A rectangle has both slopes 0.
 */
import type { Point, Rect } from "../../model/geometry.js";

export const STRIDE = 6;
/** Rectilinear and 45-degree geometry is exact in doubles; this absorbs the rounding of other angles. */
export const EPSILON = 1e-6;

export type Pieces = Float64Array;

export const NO_PIECES: Pieces = new Float64Array(0);

export const countOf = (pieces: Pieces): number => pieces.length / STRIDE;

export class PieceList {
  data = NO_PIECES;
  length = 0;

  /** Makes room for so many more. */
  reserve(count: number): void {
    if (this.length + count * STRIDE <= this.data.length) return;
    const larger = new Float64Array(Math.max(2 * this.length, this.length + count * STRIDE));
    if (this.length > 0) larger.set(this.data);
    this.data = larger;
  }

  push(x0: number, y0: number, x1: number, y1: number, left = 0, right = 0): void {
    if (this.length === this.data.length) this.reserve(8);
    const { data, length: at } = this;
    data[at] = x0;
    data[at + 1] = y0;
    data[at + 2] = x1;
    data[at + 3] = y1;
    data[at + 4] = left;
    data[at + 5] = right;
    this.length += STRIDE;
  }

  copy(from: Pieces, id: number, dx = 0, dy = 0): void {
    const at = id * STRIDE;
    this.push(from[at] + dx, from[at + 1] + dy, from[at + 2] + dx, from[at + 3] + dy, from[at + 4], from[at + 5]);
  }

  /** Copies what lies in a window; a slanted piece that reaches into it is copied whole. */
  copyWithin(window: Rect, from: Pieces, id: number, dx: number, dy: number): void {
    const at = id * STRIDE;
    const x0 = Math.max(window.x0, from[at] + dx);
    const y0 = Math.max(window.y0, from[at + 1] + dy);
    const x1 = Math.min(window.x1, from[at + 2] + dx);
    const y1 = Math.min(window.y1, from[at + 3] + dy);
    if (x0 >= x1 || y0 >= y1) return;
    if (isSlanted(from, id)) this.copy(from, id, dx, dy);
    else this.push(x0, y0, x1, y1);
  }

  done(): Pieces {
    return this.length === 0 ? NO_PIECES : this.data.subarray(0, this.length);
  }
}

export function isSlanted(pieces: Pieces, id: number): boolean {
  return pieces[id * STRIDE + 4] !== 0 || pieces[id * STRIDE + 5] !== 0;
}

export function boxOf(pieces: Pieces, id: number): Rect {
  const at = id * STRIDE;
  return { x0: pieces[at], y0: pieces[at + 1], x1: pieces[at + 2], y1: pieces[at + 3] };
}

export function leftAt(pieces: Pieces, id: number, y: number): number {
  const at = id * STRIDE;
  const slope = pieces[at + 4];
  return slope === 0 ? pieces[at] : pieces[at] + slope * (y - pieces[slope > 0 ? at + 1 : at + 3]);
}

export function rightAt(pieces: Pieces, id: number, y: number): number {
  const at = id * STRIDE;
  const slope = pieces[at + 5];
  return slope === 0 ? pieces[at + 2] : pieces[at + 2] + slope * (y - pieces[slope < 0 ? at + 1 : at + 3]);
}

export function areaOfPiece(pieces: Pieces, id: number): number {
  const [y0, y1] = [pieces[id * STRIDE + 1], pieces[id * STRIDE + 3]];
  const middle = (y0 + y1) / 2;
  return (rightAt(pieces, id, middle) - leftAt(pieces, id, middle)) * (y1 - y0);
}

export function perimeterOfPiece(pieces: Pieces, id: number): number {
  const at = id * STRIDE;
  const height = pieces[at + 3] - pieces[at + 1];
  const sides = Math.sqrt(1 + pieces[at + 4] ** 2) + Math.sqrt(1 + pieces[at + 5] ** 2);
  return (2 * areaOfPiece(pieces, id)) / height + height * sides;
}

/** Anticlockwise. */
export function cornersOf(pieces: Pieces, id: number): Point[] {
  const { y0, y1 } = boxOf(pieces, id);
  return [
    { x: leftAt(pieces, id, y0), y: y0 },
    { x: rightAt(pieces, id, y0), y: y0 },
    { x: rightAt(pieces, id, y1), y: y1 },
    { x: leftAt(pieces, id, y1), y: y1 },
  ];
}

export function areaWithin(pieces: Pieces, id: number, window: Rect): number {
  const at = id * STRIDE;
  const y0 = Math.max(window.y0, pieces[at + 1]);
  const y1 = Math.min(window.y1, pieces[at + 3]);
  if (y0 >= y1) return 0;
  if (!isSlanted(pieces, id))
    return Math.max(0, Math.min(window.x1, pieces[at + 2]) - Math.max(window.x0, pieces[at])) * (y1 - y0);
  // Between the heights at which a side crosses one of the window's, the width is linear.
  const crossings = [leftAt, rightAt].flatMap((sideAt, side) =>
    [window.x0, window.x1].map((x) => y0 + (x - sideAt(pieces, id, y0)) / pieces[at + 4 + side]),
  );
  const heights = [y0, ...crossings.filter((y) => y > y0 && y < y1).sort((a, b) => a - b), y1];
  return heights.slice(1).reduce((area, top, index) => {
    const middle = (heights[index] + top) / 2;
    const width = Math.min(window.x1, rightAt(pieces, id, middle)) - Math.max(window.x0, leftAt(pieces, id, middle));
    return area + Math.max(0, width) * (top - heights[index]);
  }, 0);
}

export const APART = 0;
export const OVERLAPPING = -1;

/** OVERLAPPING, or the length of the edge that two pieces share. The second is moved by (dx, dy). */
export function contactOf(a: Pieces, i: number, b: Pieces, j: number, dx = 0, dy = 0): number {
  const y0 = Math.max(a[i * STRIDE + 1], b[j * STRIDE + 1] + dy);
  const y1 = Math.min(a[i * STRIDE + 3], b[j * STRIDE + 3] + dy);
  if (y0 > y1) return APART;
  if (!isSlanted(a, i) && !isSlanted(b, j)) {
    const width = Math.min(a[i * STRIDE + 2], b[j * STRIDE + 2] + dx) - Math.max(a[i * STRIDE], b[j * STRIDE] + dx);
    return width < 0 ? APART : width === 0 ? y1 - y0 : y0 === y1 ? width : OVERLAPPING;
  }
  const widthAt = (y: number): number =>
    Math.min(rightAt(a, i, y), rightAt(b, j, y - dy) + dx) - Math.max(leftAt(a, i, y), leftAt(b, j, y - dy) + dx);
  if (y0 === y1) return widthAt(y0) > EPSILON ? widthAt(y0) : APART;
  // The common width is concave, so it is greatest at an end or where two like sides cross.
  const crossings = [leftAt, rightAt].map(
    (sideAt, side) =>
      y0 + (sideAt(b, j, y0 - dy) + dx - sideAt(a, i, y0)) / (a[i * STRIDE + 4 + side] - b[j * STRIDE + 4 + side]),
  );
  if ([y0, y1, ...crossings].some((y) => y >= y0 && y <= y1 && widthAt(y) > EPSILON)) return OVERLAPPING;
  if (Math.min(widthAt(y0), widthAt(y1)) < -EPSILON) return APART;
  const leftEdge = (y: number): number => Math.max(leftAt(a, i, y), leftAt(b, j, y - dy) + dx);
  return Math.hypot(y1 - y0, leftEdge(y1) - leftEdge(y0));
}

export function boundsOfPieces(pieces: Pieces): Rect {
  const box = { x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity };
  for (let at = 0; at < pieces.length; at += STRIDE) {
    if (pieces[at] < box.x0) box.x0 = pieces[at];
    if (pieces[at + 1] < box.y0) box.y0 = pieces[at + 1];
    if (pieces[at + 2] > box.x1) box.x1 = pieces[at + 2];
    if (pieces[at + 3] > box.y1) box.y1 = pieces[at + 3];
  }
  return box;
}

export function piecesOfRects(rects: Iterable<Rect>): Pieces {
  const list = new PieceList();
  for (const { x0, y0, x1, y1 } of rects) list.push(x0, y0, x1, y1);
  return list.done();
}
