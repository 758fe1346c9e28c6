/** The room that a narrow end of metal needs in front of it. */
import { heightOf, type Rect, type Shape, widthOf } from "./geometry.js";
import type { Layer } from "./technology.js";

/**
 * For each narrow side of a rectangle: the area that other nets must keep out of, and the sliver just in front. Where
 * the net's own metal covers any of that sliver, it is no end.
 */
export function lineEnds(shape: Shape, { endOfLine }: Layer): { window: Rect; front: Rect }[] {
  const { x0, y0, x1, y1 } = shape;
  return endOfLine.flatMap(({ width, spacing, within }) => {
    const before = (depth: number, aside: number): Rect[] => [
      ...(heightOf(shape) < width ? [x0 - depth, x1] : []).map((x) => ({
        x0: x,
        y0: y0 - aside,
        x1: x + depth,
        y1: y1 + aside,
      })),
      ...(widthOf(shape) < width ? [y0 - depth, y1] : []).map((y) => ({
        x0: x0 - aside,
        y0: y,
        x1: x1 + aside,
        y1: y + depth,
      })),
    ];
    const fronts = before(1, 0);
    return before(spacing, within).map((window, side) => ({ window, front: fronts[side] }));
  });
}

/** How far from a shape its ends can matter. */
export const lineEndReach = ({ endOfLine }: Layer): number =>
  Math.max(0, ...endOfLine.map(({ spacing, within }) => Math.ceil(Math.hypot(spacing, within))));
