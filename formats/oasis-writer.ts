/** Writes layout cells as OASIS, in compressed blocks. Whatever a record has in common with the last is left out. */
import { deflateRawSync } from "node:zlib";
import type { Element, Label, MaskLayout, Path, Polygon, Reference } from "../model/layout.js";
import { rectangleOf, stepsOf } from "../model/layout-tree.js";
import { cornersOfShape, originsOf } from "../model/outlines.js";
import { MAGIC, OASIS } from "./oasis-stream.js";

const BLOCK_BYTES = 1 << 20;
const END_RECORD_BYTES = 256;

class Words {
  bytes: number[] = [];

  unsigned(...values: number[]): this {
    for (let value of values) {
      for (; value > 127; value = Math.floor(value / 128)) this.bytes.push((value % 128) + 128);
      this.bytes.push(value);
    }
    return this;
  }

  byte(value: number): this {
    this.bytes.push(value);
    return this;
  }

  signed(value: number): this {
    return this.unsigned(2 * Math.abs(value) + Number(value < 0));
  }

  delta(x: number, y: number): this {
    return this.unsigned(4 * Math.abs(x) + (x < 0 ? 3 : 1)).signed(y);
  }

  real(value: number): this {
    if (Number.isInteger(value)) return this.unsigned(Number(value < 0), Math.abs(value));
    const double = Buffer.alloc(8);
    double.writeDoubleLE(value);
    this.bytes.push(7, ...double);
    return this;
  }

  text(text: string): this {
    const bytes = Buffer.from(text);
    this.unsigned(bytes.length);
    for (const byte of bytes) this.bytes.push(byte);
    return this;
  }

  points(xy: number[]): this {
    this.unsigned(4, xy.length / 2 - 1);
    for (let at = 2; at < xy.length; at += 2) this.delta(xy[at] - xy[at - 2], xy[at + 1] - xy[at - 1]);
    return this;
  }

  take(): Buffer {
    return Buffer.from(this.bytes.splice(0));
  }
}

class CellWriter {
  /** Places are relative to the last of their kind, which makes them short and alike. */
  private readonly last = { layer: -1, datatype: -1, width: -1, height: -1, cell: "", places: [0, 0, 0, 0, 0, 0] };

  constructor(private readonly words: Words) {}

  add(element: Element): void {
    if (element.kind === "reference") this.reference(element);
    else if (element.kind === "label") this.label(element);
    // OASIS has neither odd widths nor round ends.
    else if (element.kind === "path" && element.width % 2 === 0 && element.ends !== 1 && element.xy.length >= 4)
      this.path(element);
    else if (element.kind === "polygon") this.polygon(element, element.xy);
    else
      this.polygon(
        element,
        cornersOfShape(element).flatMap(({ x, y }) => [x, y]),
      );
  }

  private place(first: number, x: number, y: number): void {
    const { places } = this.last;
    this.words.signed(x - places[first]).signed(y - places[first + 1]);
    places[first] = x;
    places[first + 1] = y;
  }

  /** Starts a shape's record, which always has its x and y. */
  private open(type: number, info: number, { layer, datatype }: Polygon | Path): void {
    const { words, last } = this;
    words.unsigned(type).byte(info | 24 | Number(layer !== last.layer) | (2 * Number(datatype !== last.datatype)));
    if (layer !== last.layer) words.unsigned(layer);
    if (datatype !== last.datatype) words.unsigned(datatype);
    last.layer = layer;
    last.datatype = datatype;
  }

  private polygon(shape: Polygon | Path, xy: number[]): void {
    const { words, last } = this;
    const rect = rectangleOf(xy);
    if (rect) {
      const [width, height] = [rect.x1 - rect.x0, rect.y1 - rect.y0];
      this.open(OASIS.RECTANGLE, (width === last.width ? 0 : 64) | (height === last.height ? 0 : 32), shape);
      if (width !== last.width) words.unsigned(width);
      if (height !== last.height) words.unsigned(height);
      [last.width, last.height] = [width, height];
      this.place(4, rect.x0, rect.y0);
    } else if (xy.length >= 6) {
      this.open(OASIS.POLYGON, 32, shape);
      words.points(xy);
      this.place(4, xy[0], xy[1]);
    }
  }

  private path(path: Path): void {
    const { xy, width, ends, extensions } = path;
    this.open(OASIS.PATH, 128 | 64 | 32, path);
    this.words.unsigned(width / 2, ends === 4 ? 15 : ends === 2 ? 10 : 5);
    if (ends === 4) this.words.signed(extensions[0]).signed(extensions[1]);
    this.words.points(xy);
    this.place(4, xy[0], xy[1]);
  }

  private label({ text, layer, datatype, xy }: Label): void {
    this.words
      .unsigned(OASIS.TEXT)
      .byte(64 | 24 | 3)
      .text(text)
      .unsigned(layer, datatype);
    this.place(2, xy[0], xy[1]);
  }

  private reference(reference: Reference): void {
    const { words, last } = this;
    const { cell, xy, mirrored, angle, magnification } = reference;
    const [columns, rows, ...steps] = stepsOf(reference);
    if (!steps.every(Number.isInteger)) {
      for (const { x, y } of originsOf(reference))
        this.reference({ ...reference, xy: [Math.round(x), Math.round(y)], array: undefined });
      return;
    }
    const isPlain = magnification === 1 && angle % 90 === 0;
    const turn = isPlain ? ((angle / 90) & 3) << 1 : 6;
    words.unsigned(isPlain ? OASIS.PLACEMENT : OASIS.SCALED_PLACEMENT);
    words.byte((cell === last.cell ? 0 : 128) | 48 | (columns * rows > 1 ? 8 : 0) | turn | Number(mirrored));
    if (cell !== last.cell) words.text(cell);
    last.cell = cell;
    if (!isPlain) words.real(magnification).real(angle);
    this.place(0, xy[0], xy[1]);
    if (columns > 1 && rows > 1)
      words
        .unsigned(8, columns - 2, rows - 2)
        .delta(steps[0], steps[1])
        .delta(steps[2], steps[3]);
    else if (columns > 1) words.unsigned(9, columns - 2).delta(steps[0], steps[1]);
    else if (rows > 1) words.unsigned(9, rows - 2).delta(steps[2], steps[3]);
  }
}

export function* writeOasis({
  cells,
  unitsPerMicron,
}: Pick<MaskLayout, "cells" | "unitsPerMicron">): Generator<Buffer> {
  const words = new Words();
  const block = (): Buffer => {
    const plain = words.take();
    const packed = deflateRawSync(plain);
    return Buffer.concat([words.unsigned(OASIS.CBLOCK, 0, plain.length, packed.length).take(), packed]);
  };
  yield Buffer.from(MAGIC);
  // No names are in tables, so all twelve words that would say where are 0.
  yield words
    .unsigned(OASIS.START)
    .text("1.0")
    .real(unitsPerMicron)
    .unsigned(0, ...Array(12).fill(0))
    .take();
  for (const { name, elements } of cells) {
    yield words.unsigned(OASIS.CELL).text(name).take();
    const writer = new CellWriter(words.unsigned(OASIS.XYRELATIVE));
    for (const element of elements) {
      writer.add(element);
      if (words.bytes.length >= BLOCK_BYTES) yield block();
    }
    if (words.bytes.length > 0) yield block();
  }
  yield words
    .unsigned(OASIS.END)
    .text("\0".repeat(END_RECORD_BYTES - 4))
    .unsigned(0)
    .take();
}
