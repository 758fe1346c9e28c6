/** Writes one cell in Magic's own format, whose layers are its types of paint and not masks. */
import type { Point, Rect } from "../model/geometry.js";
import type { Affine } from "../model/outlines.js";

export interface MagicCell {
  technology: string;
  /** Database units to Magic's lambda, and to a unit of the file. */
  lambda: number;
  unit: number;
  /** In the order of painting. A triangle is the half of its box that has the corner named. */
  paint: { type: string; tiles: (Rect & { corner?: "ne" | "nw" | "se" | "sw" })[] }[];
  uses: { cell: string; transform: Affine; bounds: Rect }[];
  labels: (Point & { type: string; text: string; isPort: boolean })[];
}

export function* writeMag({ technology, lambda, unit, paint, uses, labels }: MagicCell): Generator<string> {
  const scaled = (...values: number[]): string => values.map((value) => Math.round(value / unit)).join(" ");
  yield `magic\ntech ${technology}\nmagscale 1 ${lambda / unit}\ntimestamp 1\n`;
  for (const { type, tiles } of paint.filter((each) => each.tiles.length > 0)) {
    yield `<< ${type} >>\n`;
    for (const { x0, y0, x1, y1, corner } of tiles)
      yield corner ? `tri ${scaled(x0, y0, x1, y1)} ${corner}\n` : `rect ${scaled(x0, y0, x1, y1)}\n`;
  }
  for (const [index, { cell, transform, bounds }] of uses.entries()) {
    const [a, b, c, d, x, y] = transform;
    yield `use ${cell} ${cell}_${index}\ntimestamp 1\ntransform ${a} ${b} ${scaled(x)} ${c} ${d} ${scaled(y)}\n`;
    yield `box ${scaled(bounds.x0, bounds.y0, bounds.x1, bounds.y1)}\n`;
  }
  if (labels.length > 0) yield "<< labels >>\n";
  const ports = new Map<string, number>();
  for (const { type, x, y, text, isPort } of labels) {
    // A label runs to the end of its line.
    yield `rlabel ${type} ${scaled(x, y, x, y)} 0 ${text.replace(/[\s\p{Cc}]/gu, "_") || "_"}\n`;
    if (isPort) yield `port ${ports.get(text) ?? ports.set(text, ports.size + 1).size} nsew\n`;
  }
  yield "<< end >>\n";
}
