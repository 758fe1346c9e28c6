/** Writes a SKILL script that draws a layout's cells into a Virtuoso library. */
import { type Element, layerKey, type MaskLayout, type Reference } from "../model/layout.js";
import { rectangleOf, stepsOf } from "../model/layout-tree.js";
import { cornersOfShape, originsOf } from "../model/outlines.js";

const ORIENTATIONS = [
  ["R0", "R90", "R180", "R270"],
  ["MX", "MXR90", "MY", "MYR90"],
];
const LABEL_HEIGHT = 0.2;

/** Whatever could end the string, or is no printable ASCII, is written as the octal number of each of its bytes. */
export function skillString(text: string): string {
  const octal = (letter: string): string =>
    [...Buffer.from(letter)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  return `"${text.replace(/[^ -~]|["\\]/gu, octal)}"`;
}

/** Whether Virtuoso can place it, which takes no other angles and sizes. */
export const isSquare = ({ angle, magnification }: Reference): boolean => angle % 90 === 0 && magnification === 1;

/** Every reference must be square. */
export function* writeSkill({ cells, layers, unitsPerMicron }: MaskLayout): Generator<string> {
  const point = (x: number, y: number): string => `(${x / unitsPerMicron} ${y / unitsPerMicron})`;
  const purposes = new Map(
    layers.map((layer) => [layerKey(layer), `'(${skillString(layer.name)} "${layer.purpose}")`]),
  );
  function* draw(element: Element): Generator<string> {
    if (element.kind === "reference") {
      const master = `(dbOpenCellViewByType lcompLibrary ${skillString(element.cell)} "layout")`;
      const orientation = ORIENTATIONS[Number(element.mirrored)][(element.angle / 90) & 3];
      const [columns, rows, columnX, columnY, rowX, rowY] = stepsOf(element);
      // A mosaic's steps turn with its cell, so only an upright array is one.
      if (columns * rows > 1 && orientation === "R0" && columnY === 0 && rowX === 0) {
        const steps = `${rows} ${columns} ${rowY / unitsPerMicron} ${columnX / unitsPerMicron}`;
        yield `(dbCreateSimpleMosaic lcompView ${master} nil '${point(element.xy[0], element.xy[1])} "R0" ${steps})`;
      } else
        for (const { x, y } of originsOf(element))
          yield `(dbCreateInst lcompView ${master} nil '${point(x, y)} "${orientation}")`;
      return;
    }
    const layer = purposes.get(layerKey(element));
    if (element.kind === "label") {
      const style = `"centerCenter" "R0" "stick" ${LABEL_HEIGHT}`;
      yield `(dbCreateLabel lcompView ${layer} '${point(element.xy[0], element.xy[1])} ${skillString(element.text)} ${style})`;
      return;
    }
    const corners = cornersOfShape(element);
    const rect = rectangleOf(corners.flatMap(({ x, y }) => [x, y]));
    if (rect) yield `(dbCreateRect lcompView ${layer} '(${point(rect.x0, rect.y0)} ${point(rect.x1, rect.y1)}))`;
    else if (corners.length >= 3)
      yield `(dbCreatePolygon lcompView ${layer} '(${corners.map(({ x, y }) => point(x, y)).join(" ")}))`;
  }

  yield "; Written by lcomp. Set lcompLibrary to the name of a library that has the technology attached, and load this file.\n";
  yield "; It replaces that library's layout views of the cells below.\n";
  yield '(unless (boundp \'lcompLibrary) (error "set lcompLibrary to the name of a library first"))\n';
  for (const { name, elements } of cells) {
    yield `\n(setq lcompView (dbOpenCellViewByType lcompLibrary ${skillString(name)} "layout" "maskLayout" "w"))\n`;
    // Each shape is a form of its own, since the reader limits the size of one.
    for (const element of elements) for (const line of draw(element)) yield `${line}\n`;
    yield "(dbSave lcompView)\n(dbClose lcompView)\n";
  }
}
