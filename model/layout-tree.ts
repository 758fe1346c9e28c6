/** Walks through a tree of cells. */

import { type Diagnostics, listSome } from "./diagnostics.js";
import { boundsOf, boundsOfPoints, cornersOfRect, type Rect } from "./geometry.js";
import type { Label, LayoutCell, MaskLayout, Polygon, Reference } from "./layout.js";
import { LIMITS } from "./limits.js";
import { type Affine, copiesOf, cornersOfShape, matrixOf, moved, UNMOVED } from "./outlines.js";

/** Some cells and all under them, each after those that it places. */
export function cellsUnder(cells: readonly LayoutCell[], tops: string[], diagnostics: Diagnostics): LayoutCell[] {
  const byName = new Map(cells.map((cell) => [cell.name, cell]));
  const done = new Map<string, LayoutCell>();
  const visit = (name: string, above: string[]): void => {
    if (above.includes(name))
      diagnostics.fail(
        "recursive-module",
        `cell ${name} contains itself: ${listSome(above.slice(above.indexOf(name)))}`,
      );
    if (above.length > LIMITS.hierarchyDepth)
      diagnostics.fail("too-large", `cells are nested more than ${LIMITS.hierarchyDepth} deep`);
    const cell = byName.get(name) ?? { name, elements: [] };
    if (!byName.has(name))
      diagnostics.warning(
        "unknown-cell",
        `${above.at(-1)} places ${name}, which the layout does not define, so it is empty`,
      );
    for (const element of cell.elements)
      if (element.kind === "reference" && !done.has(element.cell)) visit(element.cell, [...above, name]);
    done.set(name, cell);
  };
  for (const top of tops) if (!done.has(top)) visit(top, []);
  return [...done.values()];
}

/** How many shapes and instances the last cell has, down to the leaves. */
export function flatSize(cells: readonly LayoutCell[]): number {
  const sizes = new Map<string, number>();
  let size = 0;
  for (const { name, elements } of cells) {
    size = 0;
    for (const element of elements) {
      if (element.kind !== "reference") size++;
      else
        size += (element.array ? element.array.columns * element.array.rows : 1) * (1 + (sizes.get(element.cell) ?? 0));
    }
    sizes.set(name, size);
  }
  return size;
}

/** Every shape where it ends up, as a polygon. Only the top's labels name nets, so the others are left out. */
export function* flatElements({ cells, top }: Pick<MaskLayout, "cells" | "top">): Generator<Polygon | Label> {
  const byName = new Map(cells.map((cell) => [cell.name, cell]));
  function* visit(name: string, transform: Affine): Generator<Polygon | Label> {
    for (const element of byName.get(name)?.elements ?? []) {
      if (element.kind === "reference")
        for (const copy of copiesOf(element, transform)) yield* visit(element.cell, copy);
      else if (element.kind !== "label") {
        const xy = cornersOfShape(element, transform).flatMap(({ x, y }) => [x, y]);
        if (xy.length >= 6) yield { kind: "polygon", layer: element.layer, datatype: element.datatype, xy };
      } else if (name === top) yield element;
    }
  }
  yield* visit(top, UNMOVED);
}

/** An array's steps from column to column and from row to row. */
export function stepsOf({ xy, array }: Reference): [columns: number, rows: number, ...steps: number[]] {
  if (!array || xy.length < 6) return [1, 1, 0, 0, 0, 0];
  const { columns, rows } = array;
  return [columns, rows, ...[2, 3, 4, 5].map((at) => (xy[at] - xy[at & 1]) / (at < 4 ? columns : rows))];
}

/** By name; inside out for a cell with no shapes. The cells come after those that they place. */
export function boundsOfCells(cells: readonly LayoutCell[]): Map<string, Rect> {
  const bounds = new Map<string, Rect>();
  for (const { name, elements } of cells) {
    let box = boundsOf([]);
    for (const element of elements) {
      if (element.kind === "label") continue;
      const own =
        element.kind === "reference"
          ? boundsOfCopies(element, bounds.get(element.cell))
          : boundsOfPoints(cornersOfShape(element));
      box = boundsOf([box, own]);
    }
    bounds.set(name, box);
  }
  return bounds;
}

export function boundsOfCopies(reference: Reference, inner: Rect | undefined): Rect {
  if (!inner || inner.x0 > inner.x1) return boundsOf([]);
  const [a, b, c, d] = matrixOf(reference);
  const [columns, rows, columnX, columnY, rowX, rowY] = stepsOf(reference);
  const [x, y] = reference.xy;
  const ends = cornersOfRect({ x0: 0, y0: 0, x1: columns - 1, y1: rows - 1 }).map(
    ({ x: column, y: row }): Affine => [
      a,
      b,
      c,
      d,
      x + column * columnX + row * rowX,
      y + column * columnY + row * rowY,
    ],
  );
  return boundsOfPoints(ends.flatMap((transform) => cornersOfRect(inner).map((corner) => moved(transform, corner))));
}

/** If it is an upright rectangle. */
export function rectangleOf(xy: readonly number[]): Rect | undefined {
  const upright = xy[0] === xy[2] && xy[3] === xy[5] && xy[4] === xy[6] && xy[7] === xy[1];
  const level = xy[1] === xy[3] && xy[2] === xy[4] && xy[5] === xy[7] && xy[6] === xy[0];
  if (xy.length !== 8 || !(upright || level)) return undefined;
  return {
    x0: Math.min(xy[0], xy[4]),
    y0: Math.min(xy[1], xy[5]),
    x1: Math.max(xy[0], xy[4]),
    y1: Math.max(xy[1], xy[5]),
  };
}
