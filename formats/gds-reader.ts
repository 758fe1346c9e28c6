/** Reads GDSII into layout cells, rescaled exactly to the caller's database unit. Properties and nodes are skipped. */

import type { Diagnostics } from "../model/diagnostics.js";
import type { Element, LayoutCell } from "../model/layout.js";
import { LIMITS } from "../model/limits.js";
import { greatestDivisor } from "../model/numbers.js";
import { MIRROR_BIT, RECORD, readReal } from "./gds-records.js";

/** Every field that an element can have; its opening record tells which count. */
class Fields {
  layer = 0;
  datatype = 0;
  xy: number[] = [];
  width = 0;
  ends = 0;
  extensions: [number, number] = [0, 0];
  text = "";
  presentation = 0;
  placement = { mirrored: false, angle: 0, magnification: 1 };
  array?: { columns: number; rows: number };

  constructor(readonly opening: number) {}

  toElement(): Element | undefined {
    const { opening, layer, datatype, xy, width, ends, extensions, text, presentation, placement, array } = this;
    if (opening === RECORD.NODE || xy.length < 2) return undefined;
    if (opening === RECORD.PATH) return { kind: "path", layer, datatype, xy, width, ends, extensions };
    if (opening === RECORD.TEXT) return { kind: "label", layer, datatype, xy, text, presentation, ...placement };
    if (opening === RECORD.SREF) return { kind: "reference", cell: text, xy, ...placement };
    if (opening === RECORD.AREF) return { kind: "reference", cell: text, xy, array, ...placement };
    const closed = xy[0] === xy.at(-2) && xy[1] === xy.at(-1);
    return { kind: "polygon", layer, datatype, xy: closed ? xy.slice(0, -2) : xy };
  }
}

const OPENINGS = new Set<number>([
  RECORD.BOUNDARY,
  RECORD.PATH,
  RECORD.SREF,
  RECORD.AREF,
  RECORD.TEXT,
  RECORD.BOX,
  RECORD.NODE,
]);
const LEAST_DATA = [0, 2, 2, 4, 4, 8, 0];

const USUAL_UNITS = 1000;

/** The least number of units to the micrometre in which the file's own are whole. A fault is left for readGds to tell. */
export function gdsUnitsPerMicron(bytes: Buffer): number {
  for (let at = 0; at + 20 <= bytes.length && bytes.readUInt16BE(at) >= 4; at += bytes.readUInt16BE(at)) {
    if (bytes.readUInt16BE(at + 2) !== RECORD.UNITS) continue;
    const picometres = Math.round(readReal(bytes, at + 12) * 1e12);
    return picometres > 0 && picometres < 1e12 ? 1e6 / greatestDivisor([picometres, 1e6]) : USUAL_UNITS;
  }
  return USUAL_UNITS;
}

export function readGds(bytes: Buffer, path: string, unitsPerMicron: number, diagnostics: Diagnostics): LayoutCell[] {
  const cells: { name: string; elements: Element[] }[] = [];
  let fields = new Fields(RECORD.NODE);
  let scale = 1;
  let at = 0;
  const fail = (message: string, hint?: string): never =>
    diagnostics.fail("gds-syntax", `${path}, byte ${at}: ${message}`, { hint });
  const length = (offset: number): number => {
    const scaled = bytes.readInt32BE(offset) * scale;
    if (!(Math.abs(scaled) <= LIMITS.coordinate))
      fail(`cell ${cells.at(-1)?.name} has a coordinate beyond ${LIMITS.coordinate} database units`);
    if (Math.abs(scaled - Math.round(scaled)) > 1e-4) {
      fail(`cell ${cells.at(-1)?.name} has a coordinate that falls between the technology's database units`);
    }
    return Math.round(scaled);
  };
  if (bytes.length < 4 || bytes.readUInt16BE(2) !== RECORD.HEADER) fail("this is not a GDS file");

  for (let size = 0; ; at += size) {
    size = at + 4 <= bytes.length ? bytes.readUInt16BE(at) : Infinity;
    if (at + size > bytes.length) fail("the file ends before its library does", "it may have been cut short");
    const record = bytes.readUInt16BE(at + 2);
    const [data, end] = [at + 4, at + size];
    const needed = record === RECORD.UNITS ? 16 : record === RECORD.COLROW ? 4 : (LEAST_DATA[record & 0xff] ?? 0);
    if (end - data < needed) fail("a record is too short", "the file is damaged");
    if (OPENINGS.has(record)) fields = new Fields(record);
    switch (record) {
      case RECORD.ENDLIB:
        return cells;
      case RECORD.UNITS:
        scale = Number((readReal(bytes, data + 8) * 1e6 * unitsPerMicron).toPrecision(9));
        break;
      case RECORD.STRNAME:
        cells.push({ name: textOf(bytes, data, end), elements: [] });
        break;
      case RECORD.ENDEL: {
        const element = fields.toElement();
        if (
          element?.kind === "reference" &&
          !(
            element.magnification > 0 &&
            element.magnification < LIMITS.coordinate &&
            element.array?.columns !== 0 &&
            element.array?.rows !== 0
          )
        )
          fail(`a reference to ${element.cell} has no real size or no copies`, "the file is damaged");
        if (element) cells.at(-1)?.elements.push(element);
        break;
      }
      case RECORD.LAYER:
        fields.layer = bytes.readUInt16BE(data);
        break;
      case RECORD.DATATYPE:
      case RECORD.TEXTTYPE:
      case RECORD.BOXTYPE:
        fields.datatype = bytes.readUInt16BE(data);
        break;
      case RECORD.XY:
        for (let offset = data; offset + 8 <= end; offset += 8) fields.xy.push(length(offset), length(offset + 4));
        break;
      case RECORD.WIDTH:
        fields.width = Math.abs(length(data));
        break;
      case RECORD.PATHTYPE:
        fields.ends = bytes.readUInt16BE(data);
        break;
      case RECORD.BGNEXTN:
      case RECORD.ENDEXTN:
        fields.extensions[record === RECORD.BGNEXTN ? 0 : 1] = length(data);
        break;
      case RECORD.SNAME:
      case RECORD.STRING:
        fields.text = textOf(bytes, data, end);
        break;
      case RECORD.PRESENTATION:
        fields.presentation = bytes.readUInt16BE(data);
        break;
      case RECORD.STRANS:
        fields.placement.mirrored = (bytes.readUInt16BE(data) & MIRROR_BIT) !== 0;
        break;
      case RECORD.MAG:
        fields.placement.magnification = readReal(bytes, data);
        break;
      case RECORD.ANGLE:
        fields.placement.angle = readReal(bytes, data);
        break;
      case RECORD.COLROW:
        fields.array = { columns: bytes.readUInt16BE(data), rows: bytes.readUInt16BE(data + 2) };
        break;
    }
  }
}

function textOf(bytes: Buffer, start: number, end: number): string {
  return bytes.toString("utf8", start, end).replace(/\0+$/, "");
}
