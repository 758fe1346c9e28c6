/** Writes layout cells as a stream of GDSII chunks. Dates are fixed, so equal layouts give equal bytes. */
import type { Element, LayoutCell, Placement } from "../model/layout.js";
import { MIRROR_BIT, RECORD, writeReal } from "./gds-records.js";

const CHUNK = 1 << 20;
const LONGEST_RECORD = 65_528;
const DATES = [2000, 1, 1, 0, 0, 0, 2000, 1, 1, 0, 0, 0];

class Records {
  private bytes = Buffer.allocUnsafe(2 * CHUNK);
  size = 0;

  take(): Buffer {
    const chunk = Buffer.from(this.bytes.subarray(0, this.size));
    this.size = 0;
    return chunk;
  }

  /** Starts a record and returns where its data goes. */
  open(record: number, dataSize = 0): number {
    if (this.size + dataSize + 4 > this.bytes.length) this.bytes = Buffer.concat([this.bytes, this.bytes]);
    this.bytes.writeUInt16BE(dataSize + 4, this.size);
    this.bytes.writeUInt16BE(record, this.size + 2);
    this.size += dataSize + 4;
    return this.size - dataSize;
  }

  shorts(record: number, ...values: number[]): void {
    const at = this.open(record, 2 * values.length);
    for (let i = 0; i < values.length; i++) this.bytes.writeUInt16BE(values[i], at + 2 * i);
  }

  integers(record: number, values: readonly number[]): void {
    for (let first = 0; first < values.length; first += LONGEST_RECORD / 4) {
      const count = Math.min(values.length - first, LONGEST_RECORD / 4);
      const at = this.open(record, 4 * count);
      for (let i = 0; i < count; i++) this.bytes.writeInt32BE(values[first + i], at + 4 * i);
    }
  }

  reals(record: number, ...values: number[]): void {
    const at = this.open(record, 8 * values.length);
    for (const [i, value] of values.entries()) writeReal(this.bytes, at + 8 * i, value);
  }

  text(record: number, text: string): void {
    const padded = Buffer.from(Buffer.byteLength(text) % 2 === 0 ? text : `${text}\0`);
    const at = this.open(record, padded.length);
    padded.copy(this.bytes, at);
  }

  placement({ mirrored, angle, magnification }: Placement): void {
    if (mirrored || angle !== 0 || magnification !== 1) this.shorts(RECORD.STRANS, mirrored ? MIRROR_BIT : 0);
    if (magnification !== 1) this.reals(RECORD.MAG, magnification);
    if (angle !== 0) this.reals(RECORD.ANGLE, angle);
  }

  element(element: Element): void {
    if (element.kind === "reference") {
      this.open(element.array ? RECORD.AREF : RECORD.SREF);
      this.text(RECORD.SNAME, element.cell);
      this.placement(element);
      if (element.array) this.shorts(RECORD.COLROW, element.array.columns, element.array.rows);
    } else {
      this.open(element.kind === "polygon" ? RECORD.BOUNDARY : element.kind === "path" ? RECORD.PATH : RECORD.TEXT);
      this.shorts(RECORD.LAYER, element.layer);
      this.shorts(element.kind === "label" ? RECORD.TEXTTYPE : RECORD.DATATYPE, element.datatype);
    }
    if (element.kind === "path") {
      this.shorts(RECORD.PATHTYPE, element.ends);
      this.integers(RECORD.WIDTH, [element.width]);
      if (element.ends === 4) {
        this.integers(RECORD.BGNEXTN, [element.extensions[0]]);
        this.integers(RECORD.ENDEXTN, [element.extensions[1]]);
      }
    } else if (element.kind === "label") {
      this.shorts(RECORD.PRESENTATION, element.presentation);
      this.placement(element);
    }
    const { xy } = element;
    this.integers(RECORD.XY, element.kind === "polygon" ? [...xy, xy[0], xy[1]] : xy);
    if (element.kind === "label") this.text(RECORD.STRING, element.text);
    this.open(RECORD.ENDEL);
  }
}

export function* writeGds(name: string, cells: Iterable<LayoutCell>, unitsPerMicron: number): Generator<Buffer> {
  const records = new Records();
  records.shorts(RECORD.HEADER, 600);
  records.shorts(RECORD.BGNLIB, ...DATES);
  records.text(RECORD.LIBNAME, name);
  records.reals(RECORD.UNITS, 1 / unitsPerMicron, 1 / (unitsPerMicron * 1e6));
  for (const cell of cells) {
    records.shorts(RECORD.BGNSTR, ...DATES);
    records.text(RECORD.STRNAME, cell.name);
    for (const element of cell.elements) {
      records.element(element);
      if (records.size >= CHUNK) yield records.take();
    }
    records.open(RECORD.ENDSTR);
  }
  records.open(RECORD.ENDLIB);
  yield records.take();
}
