/** Booleans and offsets for pcells. Each takes figures that may overlap, and gives figures that do not. */
import { cornersOfRect } from "../../model/geometry.js";
import type { Figure } from "../../pcells/canvas.js";
import * as operations from "../../verify/geometry/operations.js";
import { boxOf, cornersOf, countOf, isSlanted } from "../../verify/geometry/pieces.js";
import { Region } from "../../verify/geometry/region.js";
import { Scanline } from "../../verify/geometry/scanline.js";

function regionOf(figures: readonly Figure[]): Region {
  const scanline = new Scanline();
  for (const figure of figures) scanline.addPolygon(Array.isArray(figure) ? figure : cornersOfRect(figure));
  return new Region(scanline.run());
}

function figuresOf({ pieces }: Region): Figure[] {
  return Array.from({ length: countOf(pieces) }, (_, id) =>
    isSlanted(pieces, id)
      ? cornersOf(pieces, id).map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) }))
      : boxOf(pieces, id),
  );
}

type Operation = (a: readonly Figure[], b: readonly Figure[]) => Figure[];

export const union: Operation = (a, b) => figuresOf(regionOf([...a, ...b]));
export const intersection: Operation = (a, b) => figuresOf(operations.and(regionOf(a), regionOf(b)));
export const difference: Operation = (a, b) => figuresOf(operations.not(regionOf(a), regionOf(b)));
export const xor: Operation = (a, b) => figuresOf(operations.xor(regionOf(a), regionOf(b)));

/** Grown, or shrunk if `by` is negative. Corners stay square, and a diagonal edge moves 1.41 times as far. */
export function offset(figures: readonly Figure[], by: number): Figure[] {
  return figuresOf((by < 0 ? operations.shrunk : operations.grown)(regionOf(figures), Math.abs(by)));
}
