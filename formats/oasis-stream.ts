/** The words of OASIS (SEMI P39): numbers of any length, deltas, point lists and repetitions. */

import { inflateRawSync } from "node:zlib";
import { LIMITS, megabytes } from "../model/limits.js";

export const MAGIC = "%SEMI-OASIS\r\n";

/** The record types. Each of the names has another after it, which gives its number too. */
export const OASIS = {
  PAD: 0,
  START: 1,
  END: 2,
  CELLNAME: 3,
  TEXTSTRING: 5,
  PROPNAME: 7,
  PROPSTRING: 9,
  LAYERNAME: 11,
  CELL_BY_NUMBER: 13,
  CELL: 14,
  XYABSOLUTE: 15,
  XYRELATIVE: 16,
  PLACEMENT: 17,
  SCALED_PLACEMENT: 18,
  TEXT: 19,
  RECTANGLE: 20,
  POLYGON: 21,
  PATH: 22,
  TRAPEZOID: 23,
  CTRAPEZOID: 26,
  CIRCLE: 27,
  PROPERTY: 28,
  LAST_PROPERTY: 29,
  XNAME: 30,
  XELEMENT: 32,
  XGEOMETRY: 33,
  CBLOCK: 34,
} as const;

/** A grid of copies, or their offsets as x and y in turn. */
export type Repetition = { columns: number; rows: number; steps: number[] } | { offsets: number[] };

const DIRECTIONS = [1, 0, 0, 1, -1, 0, 0, -1, 1, 1, -1, 1, -1, -1, 1, -1];

export class OasisStream {
  at = MAGIC.length;
  private bytes: Buffer;
  /** Where the file goes on after the compressed block in hand. */
  private resume?: number;
  private unpacked = 0;

  constructor(
    private readonly file: Buffer,
    private readonly complain: (offset: number, message: string, hint?: string) => never,
  ) {
    this.bytes = file;
  }

  fail(message: string, hint = "the file is damaged"): never {
    return this.complain(this.resume ?? this.at, message, hint);
  }

  byte(): number {
    while (this.at >= this.bytes.length) {
      if (this.resume === undefined) this.fail("the file ends before its END record", "it may have been cut short");
      [this.bytes, this.at, this.resume] = [this.file, this.resume, undefined];
    }
    return this.bytes[this.at++];
  }

  unsigned(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.byte();
      if (byte & 127) value += (byte & 127) * weight;
      if (value > Number.MAX_SAFE_INTEGER) this.fail("a number is too large");
      if (byte < 128) return value;
    }
  }

  signed(): number {
    const value = this.unsigned();
    return value % 2 === 1 ? 0 - (value - 1) / 2 : value / 2;
  }

  real(type = this.unsigned()): number {
    if (type > 7) this.fail(`there is no real number of type ${type}`);
    if (type >= 6) return type === 6 ? this.take(4).readFloatLE() : this.take(8).readDoubleLE();
    const first = type % 2 === 1 ? -this.unsigned() : this.unsigned();
    return type < 2 ? first : type < 4 ? 1 / first : first / this.unsigned();
  }

  text(): string {
    return this.take(this.unsigned()).toString("utf8");
  }

  /** A count of things that each take a byte at least. */
  count(): number {
    const count = this.unsigned();
    return count > this.bytes.length - this.at
      ? this.fail("a list is longer than the file", "it may have been cut short")
      : count;
  }

  /** In any direction. */
  delta(): [x: number, y: number] {
    const value = this.unsigned();
    if (value % 2 === 0) return along((value / 2) % 8, Math.floor(value / 16));
    return [(value % 4 === 3 ? -1 : 1) * Math.floor(value / 4) + 0, this.signed()];
  }

  /** From (0, 0), which it includes. */
  points(isPolygon: boolean): number[] {
    const [type, count] = [this.unsigned(), this.count()];
    if (type > 5) this.fail(`there is no point list of type ${type}`);
    const xy = [0, 0];
    let [x, y, stepX, stepY] = [0, 0, 0, 0];
    for (let index = 0; index < count; index++) {
      let step: [number, number];
      if (type < 2) step = (index + type) % 2 === 0 ? [this.signed(), 0] : [0, this.signed()];
      else if (type < 4) {
        const [value, ways] = [this.unsigned(), type === 2 ? 4 : 8];
        step = along(value % ways, Math.floor(value / ways));
      } else step = this.delta();
      [stepX, stepY] = type === 5 ? [stepX + step[0], stepY + step[1]] : step;
      x += stepX;
      y += stepY;
      xy.push(x, y);
    }
    if (isPolygon && type < 2) xy.push(...((count + type) % 2 === 0 ? [0, y] : [x, 0]));
    return xy;
  }

  /** Undefined where the last one is to be used again. */
  repetition(): Repetition | undefined {
    const type = this.unsigned();
    const dimension = (): number => this.unsigned() + 2;
    if (type === 0) return undefined;
    if (type === 1) return { columns: dimension(), rows: dimension(), steps: [this.unsigned(), 0, 0, this.unsigned()] };
    if (type === 2) return { columns: dimension(), rows: 1, steps: [this.unsigned(), 0, 0, 0] };
    if (type === 3) return { columns: 1, rows: dimension(), steps: [0, 0, 0, this.unsigned()] };
    if (type === 8) return { columns: dimension(), rows: dimension(), steps: [...this.delta(), ...this.delta()] };
    if (type === 9) return { columns: dimension(), rows: 1, steps: [...this.delta(), 0, 0] };
    if (type > 11) this.fail(`there is no repetition of type ${type}`);
    const gaps = this.count() + 1;
    const grid = type % 2 === 1 ? this.unsigned() : 1;
    const offsets = [0, 0];
    for (let gap = 0; gap < gaps; gap++) {
      const [x, y] = type >= 10 ? this.delta() : type < 6 ? [this.unsigned(), 0] : [0, this.unsigned()];
      offsets.push(offsets[2 * gap] + grid * x, offsets[2 * gap + 1] + grid * y);
    }
    return { offsets };
  }

  /** Goes on reading inside a compressed block. */
  enterBlock(): void {
    if (this.resume !== undefined) this.fail("a compressed block holds another");
    const [method, size, packed] = [this.unsigned(), this.unsigned(), this.take(this.unsigned())];
    if (method !== 0) this.fail(`there is no compression of type ${method}`);
    this.unpacked += size;
    if (this.unpacked > LIMITS.fileBytes)
      this.fail(`it unpacks to more than ${megabytes(LIMITS.fileBytes)}`, "split the layout");
    try {
      [this.bytes, this.resume, this.at] = [inflateRawSync(packed, { maxOutputLength: size || 1 }), this.at, 0];
    } catch {
      this.fail("a compressed block cannot be unpacked");
    }
  }

  private take(length: number): Buffer {
    if (this.at + length > this.bytes.length)
      this.fail("a string is longer than the file", "it may have been cut short");
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }
}

function along(direction: number, length: number): [number, number] {
  return [DIRECTIONS[2 * direction] * length + 0, DIRECTIONS[2 * direction + 1] * length + 0];
}
