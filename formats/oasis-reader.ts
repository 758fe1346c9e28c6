/** Reads OASIS into layout cells, rescaled exactly to the caller's database unit. Properties and extensions are skipped. */

import type { Diagnostics } from "../model/diagnostics.js";
import { type Element, type Label, type LayoutCell, type Reference, UPRIGHT } from "../model/layout.js";
import { LIMITS } from "../model/limits.js";
import { circle, compactSides, compactTrapezoid, trapezoid } from "./oasis-shapes.js";
import { MAGIC, OASIS, OasisStream, type Repetition } from "./oasis-stream.js";

const LARGEST_LAYER = 65_535;
const [FLUSH, HALF_WIDTH, GIVEN] = [0, 2, 4];

/** What a record may leave out, to take it from the last one that gave it. */
interface Modal {
  layer: number;
  datatype: number;
  textLayer: number;
  textType: number;
  width: number;
  height: number;
  radius: number;
  halfWidth: number;
  startExtension: number;
  endExtension: number;
  compactType: number;
  polygon: number[];
  path: number[];
  repetition: Repetition;
  cell: string | number;
  text: string | number;
}

export const isOasis = (bytes: Buffer): boolean => bytes.toString("latin1", 0, MAGIC.length) === MAGIC;

export function oasisUnitsPerMicron(bytes: Buffer, path: string, diagnostics: Diagnostics): number {
  return new OasisReader(bytes, path, 1, diagnostics).readStart();
}

export function readOasis(bytes: Buffer, path: string, unitsPerMicron: number, diagnostics: Diagnostics): LayoutCell[] {
  // A few bytes can ask for millions of copies, so they are counted before any is made.
  new OasisReader(bytes, path, unitsPerMicron, diagnostics, true).read();
  return new OasisReader(bytes, path, unitsPerMicron, diagnostics).read();
}

class OasisReader {
  private readonly stream: OasisStream;
  private readonly cells: { name: string; elements: Element[] }[] = [];
  /** By record type. A name may come after its uses, which wait in `unnamed` until the end. */
  private readonly names = new Map<number, Map<number, string>>();
  private readonly unnamed: [user: LayoutCell | Reference | Label, number: number][] = [];
  private modal: Partial<Modal> = {};
  /** Of placements, texts and shapes: x and y. */
  private places = [0, 0, 0, 0, 0, 0];
  private isRelative = false;
  private scale = 1;
  private elements = 0;

  constructor(
    bytes: Buffer,
    path: string,
    private readonly unitsPerMicron: number,
    diagnostics: Diagnostics,
    private readonly onlyCounts = false,
  ) {
    this.stream = new OasisStream(bytes, (offset, message, hint) =>
      diagnostics.fail("oasis-syntax", `${path}, byte ${offset}: ${message}`, { hint }),
    );
  }

  readStart(): number {
    const { stream } = this;
    if (stream.unsigned() !== OASIS.START || stream.text() !== "1.0") stream.fail("this is not OASIS 1.0");
    const units = stream.real();
    if (!(units > 0 && units < 1e9)) stream.fail(`its unit is ${units} to the micrometre`);
    if (stream.unsigned() === 0) for (let word = 0; word < 12; word++) stream.unsigned();
    return units;
  }

  read(): LayoutCell[] {
    const { stream } = this;
    this.scale = Number((this.unitsPerMicron / this.readStart()).toPrecision(9));
    for (let type = stream.unsigned(); type !== OASIS.END; type = stream.unsigned()) this.readRecord(type);
    for (const [user, number] of this.unnamed) {
      const isText = "kind" in user && user.kind === "label";
      const name =
        this.names.get(isText ? OASIS.TEXTSTRING : OASIS.CELLNAME)?.get(number) ??
        stream.fail(`it uses ${isText ? "text" : "cell"} number ${number}, and does not define it`);
      Object.assign(user, isText ? { text: name } : "kind" in user ? { cell: name } : { name });
    }
    return this.cells;
  }

  private readRecord(type: number): void {
    const { stream } = this;
    if (type >= OASIS.CELLNAME && type < OASIS.LAYERNAME) {
      const kind = type - 1 + (type % 2);
      const known = this.names.get(kind) ?? new Map<number, string>();
      const text = stream.text();
      this.names.set(kind, known.set(type === kind ? known.size : stream.unsigned(), text));
    } else if (type === OASIS.LAYERNAME || type === OASIS.LAYERNAME + 1) {
      stream.text();
      for (let interval = 0; interval < 2; interval++)
        for (let bounds = Math.ceil(stream.unsigned() / 3); bounds > 0; bounds--) stream.unsigned();
    } else if (type === OASIS.CELL || type === OASIS.CELL_BY_NUMBER) {
      const cell = { name: type === OASIS.CELL ? stream.text() : "", elements: [] };
      if (type !== OASIS.CELL) this.unnamed.push([cell, stream.unsigned()]);
      this.cells.push(cell);
      [this.modal, this.places, this.isRelative] = [{}, [0, 0, 0, 0, 0, 0], false];
    } else if (type === OASIS.XYABSOLUTE || type === OASIS.XYRELATIVE) this.isRelative = type === OASIS.XYRELATIVE;
    else if (type === OASIS.PLACEMENT || type === OASIS.SCALED_PLACEMENT) this.readPlacement(type, stream.byte());
    else if (type === OASIS.TEXT) this.readText(stream.byte());
    else if ((type >= OASIS.RECTANGLE && type <= OASIS.CIRCLE) || type === OASIS.XGEOMETRY)
      this.readShape(type, stream.byte());
    else if (type === OASIS.PROPERTY) this.skipProperty(stream.byte());
    else if (type >= OASIS.XNAME && type <= OASIS.XELEMENT) {
      stream.unsigned();
      stream.text();
      if (type === OASIS.XNAME + 1) stream.unsigned();
    } else if (type === OASIS.CBLOCK) stream.enterBlock();
    else if (type !== OASIS.PAD && type !== OASIS.LAST_PROPERTY) stream.fail(`there is no record of type ${type}`);
  }

  private field<K extends keyof Modal>(name: K, isGiven: number, read?: () => Modal[K] | undefined): Modal[K] {
    const given = isGiven ? (read ? read() : (this.stream.unsigned() as Modal[K])) : undefined;
    this.modal[name] = given ?? this.modal[name];
    return this.modal[name] ?? this.stream.fail(`a record takes its ${name} from an earlier one, and there is none`);
  }

  private length(value: number): number {
    const scaled = value * this.scale;
    if (Math.abs(scaled) > LIMITS.coordinate) this.stream.fail("a coordinate is too large");
    if (Math.abs(scaled - Math.round(scaled)) > 1e-4)
      this.stream.fail(
        "a coordinate falls between the technology's database units",
        "round it to the technology's grid",
      );
    return Math.round(scaled) + 0;
  }

  /** Reads a record's end, whose three bits tell whether it has an x, a y and a repetition. */
  private placeAndRepetition(bits: number, first: number): [x: number, y: number, repetition: Repetition] {
    const { stream, places } = this;
    for (let axis = 0; axis < 2; axis++)
      if (bits & (4 >> axis)) places[first + axis] = (this.isRelative ? places[first + axis] : 0) + stream.signed();
    const repetition = bits & 1 ? this.field("repetition", 1, () => stream.repetition()) : { offsets: [0, 0] };
    return [places[first], places[first + 1], repetition];
  }

  private addCopies(
    [x, y, repetition]: [number, number, Repetition],
    corners: number[],
    make: (xy: number[]) => Element,
  ): void {
    const count = "offsets" in repetition ? repetition.offsets.length / 2 : repetition.columns * repetition.rows;
    this.elements += count * Math.ceil(corners.length / 8);
    if (this.elements > LIMITS.shapes) this.stream.fail(`it has more than ${LIMITS.shapes} shapes`, "split the layout");
    const { elements } = this.cells.at(-1) ?? this.stream.fail("a shape stands outside any cell");
    const offsetOf = (copy: number, axis: number): number =>
      "offsets" in repetition
        ? repetition.offsets[2 * copy + axis]
        : (copy % repetition.columns) * repetition.steps[axis] +
          Math.floor(copy / repetition.columns) * repetition.steps[2 + axis];
    for (let copy = 0; copy < (this.onlyCounts ? 0 : count); copy++) {
      const origin = [x + offsetOf(copy, 0), y + offsetOf(copy, 1)];
      elements.push(make(corners.map((value, at) => this.length(value + origin[at & 1]))));
    }
  }

  private named<T extends Reference | Label>(element: T, name: string | number): T {
    if (typeof name === "number") this.unnamed.push([element, name]);
    return element;
  }

  private readPlacement(type: number, info: number): void {
    const { stream } = this;
    const name = this.field("cell", info & 128, () => (info & 64 ? stream.unsigned() : stream.text()));
    const magnification = type === OASIS.SCALED_PLACEMENT && info & 4 ? stream.real() : 1;
    const angle = type === OASIS.PLACEMENT ? 45 * (info & 6) : info & 2 ? stream.real() : 0;
    if (!(magnification > 0 && Number.isFinite(magnification * angle)))
      stream.fail("a placement has no real size or angle");
    const [x, y, repetition] = this.placeAndRepetition(info >> 3, 0);
    const make = (xy: number[], array?: Reference["array"]): Reference =>
      this.named(
        {
          kind: "reference",
          cell: String(name),
          xy,
          mirrored: (info & 1) === 1,
          angle,
          magnification,
          ...(array && { array }),
        },
        name,
      );
    if ("offsets" in repetition) this.addCopies([x, y, repetition], [0, 0], make);
    else {
      const { columns, rows, steps } = repetition;
      const corners = [0, 0, ...steps.map((step, at) => step * (at < 2 ? columns : rows))];
      this.addCopies([x, y, { offsets: [0, 0] }], corners, (xy) => make(xy, { columns, rows }));
    }
  }

  private layerAndType(
    layerField: keyof Modal,
    typeField: keyof Modal,
    info: number,
  ): { layer: number; datatype: number } {
    const [layer, datatype] = [this.field(layerField, info & 1), this.field(typeField, info & 2)] as number[];
    if (Math.max(layer, datatype) > LARGEST_LAYER)
      this.stream.fail(`layer ${layer}/${datatype} is beyond ${LARGEST_LAYER}`, "renumber it");
    return { layer, datatype };
  }

  private readText(info: number): void {
    const { stream } = this;
    const text = this.field("text", info & 64, () => (info & 32 ? stream.unsigned() : stream.text()));
    const layer = this.layerAndType("textLayer", "textType", info);
    this.addCopies(this.placeAndRepetition(info >> 2, 2), [0, 0], (xy) =>
      this.named({ kind: "label", ...layer, xy, text: String(text), presentation: 0, ...UPRIGHT }, text),
    );
  }

  private readShape(type: number, info: number): void {
    const { stream } = this;
    if (type === OASIS.XGEOMETRY) stream.unsigned();
    const { layer, datatype } = this.layerAndType("layer", "datatype", info);
    if (type === OASIS.XGEOMETRY) {
      stream.text();
      this.placeAndRepetition(info >> 2, 4);
    } else if (type === OASIS.PATH) {
      const half = this.field("halfWidth", info & 64);
      const scheme = info & 128 ? stream.unsigned() : 0;
      const extension = (name: "startExtension" | "endExtension", kind: number): number =>
        this.field(name, kind, () => (kind === 3 ? stream.signed() : kind === 2 ? half : 0));
      const [start, end] = [extension("startExtension", (scheme >> 2) & 3), extension("endExtension", scheme & 3)];
      const ends = start === end && start === 0 ? FLUSH : start === end && start === half ? HALF_WIDTH : GIVEN;
      const extensions: [number, number] = ends === GIVEN ? [this.length(start), this.length(end)] : [0, 0];
      const [corners, width] = [this.field("path", info & 32, () => stream.points(false)), this.length(2 * half)];
      this.addCopies(this.placeAndRepetition(info >> 2, 4), corners, (xy) => ({
        kind: "path",
        layer,
        datatype,
        xy,
        width,
        ends,
        extensions,
      }));
    } else {
      const corners = this.cornersOf(type, info);
      this.addCopies(this.placeAndRepetition(info >> 2, 4), corners, (xy) => ({
        kind: "polygon",
        layer,
        datatype,
        xy,
      }));
    }
  }

  private cornersOf(type: number, info: number): number[] {
    const { stream, modal } = this;
    if (type === OASIS.POLYGON) return this.field("polygon", info & 32, () => stream.points(true));
    if (type === OASIS.CIRCLE) return circle(this.field("radius", info & 32));
    if (type === OASIS.CTRAPEZOID) {
      const kind = this.field("compactType", info & 128);
      if (kind > 25) stream.fail(`there is no trapezoid of type ${kind}`);
      const { hasWidth, hasHeight } = compactSides(kind);
      const width = hasWidth || info & 64 ? this.field("width", info & 64) : 0;
      const height = hasHeight || info & 32 ? this.field("height", info & 32) : 0;
      // The side that follows from the other counts as given too.
      if (!hasWidth) modal.width = 2 * height;
      if (!hasHeight) modal.height = kind === 22 || kind === 23 ? 2 * width : width;
      return compactTrapezoid(kind, width, height);
    }
    const width = this.field("width", info & 64);
    if (type === OASIS.RECTANGLE && info & 128) modal.height = width;
    const height = this.field("height", info & 32);
    if (type === OASIS.RECTANGLE) return [0, 0, width, 0, width, height, 0, height];
    const a = type === OASIS.TRAPEZOID + 2 ? 0 : stream.signed();
    return trapezoid((info & 128) !== 0, width, height, a, type === OASIS.TRAPEZOID + 1 ? 0 : stream.signed());
  }

  private skipProperty(info: number): void {
    const { stream } = this;
    if (info & 4) stream[info & 2 ? "unsigned" : "text"]();
    for (let left = info & 8 ? 0 : info >> 4 === 15 ? stream.count() : info >> 4; left > 0; left--) {
      const type = stream.unsigned();
      if (type > 15) stream.fail(`there is no property value of type ${type}`);
      if (type < 8) stream.real(type);
      else if (type >= 10 && type <= 12) stream.text();
      // A property's number may have more digits than a coordinate.
      else while (stream.byte() >= 128);
    }
  }
}
