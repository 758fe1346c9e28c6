/** Makes the rectangles of one net on one layer into an outline without notches or necks. */
import { range } from "../model/collections.js";
import { boundsOf, contains, isCovered, overlaps, type Rect, touches } from "../model/geometry.js";

const MOST_ROUNDS = 4;

/** The same area in fewer rectangles. */
export function joined<T extends Rect>(rects: readonly T[]): T[] {
  const result: T[] = [];
  for (let rect of rects) {
    for (;;) {
      const own = rect;
      const lined = (other: Rect): boolean =>
        (other.x0 === own.x0 && other.x1 === own.x1) || (other.y0 === own.y0 && other.y1 === own.y1);
      const mate = result.findIndex(
        (other) => touches(other, own) && (lined(other) || contains(other, own) || contains(own, other)),
      );
      if (mate < 0) break;
      rect = { ...own, ...boundsOf([own, ...result.splice(mate, 1)]) };
    }
    result.push(rect);
  }
  return result;
}

/** The places where the inside, or the outside, is narrower than `least`: across, upright or from corner to corner. */
function narrows(rects: readonly Rect[], inside: boolean, least: number): Rect[] {
  const lines = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);
  const xs = lines(rects.flatMap(({ x0, x1 }) => [x0, x1]));
  const ys = lines(rects.flatMap(({ y0, y1 }) => [y0, y1]));
  const filled = new Uint8Array(xs.length * ys.length);
  for (const { x0, y0, x1, y1 } of rects) {
    const [left, right] = [xs.indexOf(x0), xs.indexOf(x1)];
    for (let row = ys.indexOf(y0); ys[row] < y1; row++) filled.fill(1, row * xs.length + left, row * xs.length + right);
  }
  const measured = (column: number, row: number): boolean =>
    (column >= 0 && row >= 0 && filled[row * xs.length + column] === 1) === inside;
  const found: Rect[] = [];
  const corners: { x: number; y: number; dx: number; dy: number }[] = [];
  for (const row of range(ys.length)) {
    for (const column of range(xs.length)) {
      const [x0, y0] = [xs[column], ys[row]];
      if (measured(column, row)) {
        let [right, top] = [column, row];
        if (!measured(column - 1, row)) while (right < xs.length && measured(right, row)) right++;
        if (!measured(column, row - 1)) while (top < ys.length && measured(column, top)) top++;
        if (right > column && xs[right] - x0 < least) found.push({ x0, y0, x1: xs[right], y1: ys[row + 1] });
        if (top > row && ys[top] - y0 < least) found.push({ x0, y0, x1: xs[column + 1], y1: ys[top] });
      }
      for (const dx of [0, 1]) {
        for (const dy of [0, 1]) {
          const juts =
            !measured(column - dx, row - dy) &&
            measured(column - 1 + dx, row - dy) &&
            measured(column - dx, row - 1 + dy);
          if (juts) corners.push({ x: x0, y: y0, dx, dy });
        }
      }
    }
  }
  for (const a of corners.filter(({ dx }) => dx === 1)) {
    for (const b of corners) {
      const rise = a.dy === 1 ? b.y - a.y : a.y - b.y;
      if (b.dx === 1 || b.dy === a.dy || b.x < a.x || rise < 0 || Math.hypot(b.x - a.x, rise) >= least) continue;
      const box = { x0: a.x, y0: Math.min(a.y, b.y), x1: b.x, y1: Math.max(a.y, b.y) };
      // Where two rectangles abut, the box is a line on their seam, which neither covers.
      const isSeam = box.x0 === box.x1 || box.y0 === box.y1;
      if (inside ? isSeam || isCovered(box, rects) : !rects.some((rect) => overlaps(rect, box))) found.push(box);
    }
  }
  return found;
}

/** Fills the notches where `mayFill` lets it. What cannot be mended is returned as faults. */
export function mendOutline(
  given: readonly Rect[],
  { width, spacing }: { width: number; spacing: number },
  mayFill: (rect: Rect) => boolean,
): { fills: Rect[]; faults: Rect[] } {
  const rects = joined(given);
  const fills: Rect[] = [];
  if (rects.length < 2) return { fills, faults: [] };
  for (let round = 0; ; round++) {
    const notches = joined(narrows([...rects, ...fills], false, spacing));
    if (notches.length === 0) return { fills, faults: narrows([...rects, ...fills], true, width) };
    const faults = notches.filter(
      (notch) => round === MOST_ROUNDS || notch.x0 === notch.x1 || notch.y0 === notch.y1 || !mayFill(notch),
    );
    if (faults.length > 0) return { fills, faults };
    fills.push(...notches);
  }
}
