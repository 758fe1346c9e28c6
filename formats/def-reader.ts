/** Reads DEF 5.x in its own terms: floorplan, components, pins and connections. A build redoes the wiring, so that is read only on request. */
import type { Row, Tracks, Wiring } from "../model/design.js";
import { type Diagnostics, listSome, type Source, type Span } from "../model/diagnostics.js";
import {
  boundsOfPoints,
  isOrientation,
  type Orientation,
  onLayer,
  type Point,
  polygonToRects,
  type Rect,
  rectBetween,
  type Shape,
  type Transform,
  transformShape,
} from "../model/geometry.js";
import type { Direction, Use } from "../model/library.js";
import { suggest } from "../model/names.js";
import { layerNamed, type Technology } from "../model/technology.js";
import { DefWiringReader } from "./def-wiring.js";
import { nameFromDef } from "./spelling.js";
import { Tokens } from "./tokens.js";

export interface DefComponent {
  name: string;
  master: string;
  place?: Transform;
  fixed: boolean;
  at: Span;
}

export interface DefPin {
  name: string;
  net: string;
  direction: Direction;
  use: Use;
  /** In the die's coordinates; none while the pin is unplaced. */
  shapes: Shape[];
  at: Span;
}

export interface DefNet {
  name: string;
  /** A component of "*" stands for all that have the pin. The block's own pins name their nets themselves. */
  connections: { component: string; pin: string; at: Span }[];
  wiring?: Wiring & { isSupply: boolean };
}

export interface DefFile {
  source: Source;
  name: string;
  die?: Rect;
  /** The die as rectangles; `die` is their bounding box. */
  dieOutline: Rect[];
  rows: (Row & { site: string; at: Span })[];
  tracks: Tracks[];
  components: DefComponent[];
  pins: DefPin[];
  nets: DefNet[];
  placementBlockages: Rect[];
  routingBlockages: Shape[];
  regions: { name: string; boxes: Rect[]; fence: boolean; at: Span }[];
  groups: { patterns: string[]; region: string }[];
}

const SKIPPED_SECTIONS = new Set(
  "PROPERTYDEFINITIONS VIAS STYLES NONDEFAULTRULES PINPROPERTIES SLOTS FILLS SCANCHAINS".split(" "),
);
const PLACEMENTS = new Set(["PLACED", "FIXED", "COVER"]);
const MOST_STEPS = 1_000_000;

export function readDef(source: Source, technology: Technology, diagnostics: Diagnostics, withWiring = false): DefFile {
  return new DefReader(new Tokens(source, diagnostics, "def-syntax"), technology, withWiring).read();
}

class DefReader {
  private readonly file: DefFile;
  private readonly wiring?: DefWiringReader;
  private scale: number;
  private busBits = "[]";
  private divider = "/";

  constructor(
    private readonly tokens: Tokens,
    private readonly technology: Technology,
    withWiring: boolean,
  ) {
    const words = {
      tokens,
      scale: () => this.scale,
      layer: () => this.layer(),
      rects: () => this.rectsOf(this.points()),
    };
    this.wiring = withWiring ? new DefWiringReader(words, technology) : undefined;
    const lists = { dieOutline: [], rows: [], tracks: [], components: [], pins: [], nets: [], regions: [], groups: [] };
    this.file = { source: tokens.source, name: "", placementBlockages: [], routingBlockages: [], ...lists };
    this.scale = technology.unitsPerMicron / 100;
  }

  read(): DefFile {
    const { tokens } = this;
    const sections = new Map<string, () => void>([
      ["COMPONENTS", () => this.readComponent()],
      ["PINS", () => this.readPin()],
      ["NETS", () => this.readNet(false)],
      ["SPECIALNETS", () => this.readNet(true)],
      ["BLOCKAGES", () => this.readBlockage()],
      ["REGIONS", () => this.readRegion()],
      ["GROUPS", () => this.readGroup()],
    ]);
    const { wiring } = this;
    if (wiring) sections.set("VIAS", () => wiring.readVia()).set("NONDEFAULTRULES", () => wiring.readRule());
    for (let keyword = tokens.keyword(); keyword !== "END" || !tokens.accept("DESIGN"); keyword = tokens.keyword()) {
      const readEntry = sections.get(keyword);
      if (readEntry) {
        tokens.skipStatement();
        while (!tokens.accept("END")) {
          tokens.statement(() => {
            tokens.expect("-");
            readEntry();
          });
        }
        tokens.next();
      } else if (SKIPPED_SECTIONS.has(keyword)) tokens.skipBlock(keyword);
      else if (keyword === "BEGINEXT") while (tokens.keyword() !== "ENDEXT");
      else tokens.statement(() => this.readStatement(keyword));
    }
    if (wiring?.unknownVias.size)
      tokens.diagnostics.warning(
        "unknown-via",
        `nothing defines the vias ${listSome([...wiring.unknownVias], 3)}, so they are left out`,
        {
          hint: "name the library with --library PATH",
        },
      );
    return this.file;
  }

  private readStatement(keyword: string): void {
    const { tokens, file } = this;
    if (keyword === "DESIGN") file.name = tokens.next();
    else if (keyword === "BUSBITCHARS") this.busBits = tokens.next().replaceAll('"', "");
    else if (keyword === "DIVIDERCHAR") this.divider = tokens.next().replaceAll('"', "");
    else if (keyword === "ROW") this.readRow();
    else if (keyword === "TRACKS") this.readTracks();
    else if (keyword === "UNITS") {
      tokens.expect("DISTANCE");
      tokens.expect("MICRONS");
      const units = tokens.number();
      if (units <= 0) tokens.fault("UNITS must be above 0");
      this.scale = this.technology.unitsPerMicron / units;
    } else if (keyword === "DIEAREA") {
      const points = this.points();
      file.die = boundsOfPoints(points);
      file.dieOutline = this.rectsOf(points, true);
    }
  }

  private name(): string {
    return nameFromDef(this.tokens.next(), this.busBits, this.divider);
  }

  private point(previous?: Point): Point {
    const { tokens } = this;
    tokens.expect("(");
    const x = previous && tokens.accept("*") ? previous.x : tokens.exact(this.scale);
    const y = previous && tokens.accept("*") ? previous.y : tokens.exact(this.scale);
    tokens.expect(")");
    return { x, y };
  }

  private points(): Point[] {
    const points = [this.point()];
    do points.push(this.point(points.at(-1)));
    while (this.tokens.peek() === "(");
    return points;
  }

  private rectsOf(points: Point[], isDie = false): Rect[] {
    if (points.length === 2) return [rectBetween(points[0], points[1])];
    const rects = polygonToRects(points);
    if (rects) return rects;
    if (isDie) this.tokens.fault("a die with slanted edges is not supported");
    const message = "this polygon has a slanted edge, so its bounding box is used";
    this.tokens.diagnostics.warning("slanted-polygon", message, { at: this.tokens.span });
    return [boundsOfPoints(points)];
  }

  private orientation(): Orientation {
    const word = this.tokens.keyword();
    return isOrientation(word)
      ? word
      : this.tokens.fault(`expected an orientation such as N or FS but found "${word}"`);
  }

  private layer(): number {
    const name = this.tokens.next();
    const layer = layerNamed(this.technology, name);
    const names = this.technology.layers.map((known) => known.name);
    return layer >= 0 ? layer : this.tokens.fault(`there is no layer ${name}`, suggest(name, names));
  }

  private count(): number {
    const count = this.tokens.exact(1);
    return count >= 1 && count <= MOST_STEPS ? count : this.tokens.fault(`a count runs from 1 to ${MOST_STEPS}`);
  }

  /** Calls `read` with the keyword after each plus sign; what it leaves unread is skipped. */
  private options(read: (keyword: string) => void): void {
    const { tokens } = this;
    while (tokens.peek() !== ";") if (tokens.next() === "+") read(tokens.keyword());
  }

  private readRow(): void {
    const { tokens } = this;
    const [name, site, at] = [tokens.next(), tokens.next(), tokens.span];
    const [x, y, orientation] = [tokens.exact(this.scale), tokens.exact(this.scale), this.orientation()];
    let sites = 1;
    if (tokens.accept("DO")) {
      sites = this.count();
      tokens.expect("BY");
      if (this.count() > 1) tokens.fault("vertical rows are not supported");
    }
    this.file.rows.push({ name, site, x, y, orientation, sites, at });
  }

  private readTracks(): void {
    const { tokens } = this;
    const horizontal = tokens.keyword() === "Y";
    const start = tokens.exact(this.scale);
    tokens.expect("DO");
    const count = this.count();
    tokens.expect("STEP");
    const step = tokens.exact(this.scale);
    while (tokens.peek() !== ";" && tokens.keyword() !== "LAYER");
    while (tokens.peek() !== ";") this.file.tracks.push({ layer: this.layer(), horizontal, start, step, count });
  }

  private readComponent(): void {
    const [name, master] = [this.name(), this.tokens.next()];
    const component: DefComponent = { name, master, fixed: false, at: this.tokens.span };
    this.options((keyword) => {
      if (keyword === "REGION") this.file.groups.push({ patterns: [name], region: this.tokens.next() });
      if (!PLACEMENTS.has(keyword)) return;
      component.place = { ...this.point(), orientation: this.orientation() };
      component.fixed = keyword !== "PLACED";
    });
    this.file.components.push(component);
  }

  private readPin(): void {
    const { tokens } = this;
    const name = this.name();
    const pin: DefPin = { name, net: name, direction: "inout", use: "signal", shapes: [], at: tokens.span };
    const ports: { shapes: Shape[]; place?: Transform }[] = [{ shapes: [] }];
    this.options((keyword) => {
      const port = ports[ports.length - 1];
      if (keyword === "NET") pin.net = this.name();
      else if (keyword === "DIRECTION") {
        pin.direction = ({ INPUT: "input", OUTPUT: "output" } as const)[tokens.keyword()] ?? "inout";
      } else if (keyword === "USE")
        pin.use = ({ POWER: "power", GROUND: "ground" } as const)[tokens.keyword()] ?? "signal";
      else if (keyword === "PORT") ports.push({ shapes: [] });
      else if (PLACEMENTS.has(keyword)) port.place = { ...this.point(), orientation: this.orientation() };
      else if (keyword === "LAYER" || keyword === "POLYGON") {
        const layer = this.layer();
        while (["MASK", "SPACING", "DESIGNRULEWIDTH"].some((word) => tokens.accept(word))) tokens.next();
        for (const rect of this.rectsOf(this.points())) port.shapes.push(onLayer(layer, rect));
      }
    });
    pin.shapes = ports.flatMap(({ shapes, place }) =>
      place ? shapes.map((shape) => transformShape(shape, place)) : [],
    );
    this.file.pins.push(pin);
  }

  private readNet(isSpecial: boolean): void {
    const { tokens } = this;
    const net: DefNet = { name: this.name(), connections: [] };
    while (tokens.accept("(")) {
      const word = tokens.next();
      const at = tokens.span;
      const pin = this.name();
      if (word !== "PIN") net.connections.push({ component: nameFromDef(word, this.busBits, this.divider), pin, at });
      while (tokens.next() !== ")");
    }
    net.wiring = this.wiring?.readNet(isSpecial);
    this.file.nets.push(net);
  }

  private readBlockage(): void {
    const { tokens, file } = this;
    const layer = tokens.keyword() === "LAYER" ? this.layer() : undefined;
    let binding = true;
    while (tokens.peek() !== ";") {
      const keyword = tokens.keyword();
      if (keyword === "PARTIAL") {
        const message = "a partial placement blockage is not honoured";
        tokens.diagnostics.warning("rule-not-honoured", message, { at: tokens.span });
      }
      if (["SLOTS", "FILLS", "PARTIAL"].includes(keyword)) binding = false;
      if (!binding || (keyword !== "RECT" && keyword !== "POLYGON")) continue;
      for (const rect of this.rectsOf(this.points())) {
        if (layer === undefined) file.placementBlockages.push(rect);
        else file.routingBlockages.push(onLayer(layer, rect));
      }
    }
  }

  private readRegion(): void {
    const { tokens } = this;
    const region = { name: tokens.next(), boxes: [] as Rect[], fence: false, at: tokens.span };
    while (tokens.peek() === "(") region.boxes.push(rectBetween(this.point(), this.point()));
    this.options((keyword) => {
      if (keyword === "TYPE") region.fence = tokens.keyword() === "FENCE";
    });
    this.file.regions.push(region);
  }

  private readGroup(): void {
    const { tokens } = this;
    tokens.next();
    const patterns: string[] = [];
    while (tokens.peek() !== "+" && tokens.peek() !== ";") patterns.push(this.name());
    this.options((keyword) => {
      if (keyword === "REGION") this.file.groups.push({ patterns, region: tokens.next() });
    });
  }
}
