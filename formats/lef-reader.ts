/** Reads LEF 5.x: layers and vias into the technology, sites and macros into the library. */
import type { Diagnostics, Source } from "../model/diagnostics.js";
import {
  boundsOfPoints,
  grow,
  moveShape,
  onLayer,
  type Point,
  polygonToRects,
  type Rect,
  rectBetween,
  type Shape,
} from "../model/geometry.js";
import type { Library, Master, MasterPin, Site } from "../model/library.js";
import { suggest } from "../model/names.js";
import { layerNamed, type Technology } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import { readLefLayer, readViaRule } from "./lef-layer.js";
import { Tokens } from "./tokens.js";
import { ViaDefinition } from "./via-definition.js";

const SKIPPED_SECTIONS = new Set([
  "UNITS",
  "PROPERTYDEFINITIONS",
  "SPACING",
  "NOISETABLE",
  "CORRECTIONTABLE",
  "IRDROP",
]);
const SKIPPED_NAMED_BLOCKS = new Set(["NONDEFAULTRULE", "ARRAY"]);
const MOST_REPEATS = 100_000;

/** What must be known of a LEF file before a technology can be chosen for it. */
export function surveyLef({ text }: Source): {
  routingLayers: string[];
  unitsPerMicron?: number;
  hasRowCells: boolean;
} {
  const code = text.replace(/#.*/g, "");
  const layers = code.matchAll(/\bLAYER\s+([^\s;]+)\s+TYPE\s+ROUTING\b/gi);
  const units = /\bDATABASE\s+MICRONS\s+(\d+)/i.exec(code)?.[1];
  return {
    routingLayers: [...layers].map((match) => match[1]),
    unitsPerMicron: units ? Number(units) : undefined,
    hasRowCells: !/\bCLASS\s+BLOCK\b/i.test(code) || /\bCLASS\s+CORE\b/i.test(code),
  };
}

export function readLef(source: Source, technology: Technology, library: Library, diagnostics: Diagnostics): void {
  new LefReader(new Tokens(source, diagnostics, "lef-syntax"), technology, library).read();
}

class LefReader {
  constructor(
    private readonly tokens: Tokens,
    private readonly technology: Technology,
    private readonly library: Library,
  ) {}

  read(): void {
    const { tokens, technology } = this;
    while (!tokens.done) {
      const keyword = tokens.keyword();
      if (keyword === "END") tokens.next();
      else if (keyword === "LAYER") readLefLayer(tokens, technology);
      else if (keyword === "VIA") this.readVia();
      else if (keyword === "VIARULE") readViaRule(tokens, technology, () => this.layer());
      else if (keyword === "SITE") this.readSite();
      else if (keyword === "MACRO") this.readMacro();
      else if (keyword === "BEGINEXT") while (tokens.keyword() !== "ENDEXT");
      else if (SKIPPED_SECTIONS.has(keyword)) tokens.skipBlock(keyword);
      else if (SKIPPED_NAMED_BLOCKS.has(keyword)) tokens.skipBlock(tokens.next());
      else {
        tokens.statement(() => {
          if (keyword === "MANUFACTURINGGRID") technology.grid = Math.max(1, this.length());
        });
      }
    }
  }

  private length(): number {
    return this.tokens.exact(this.technology.unitsPerMicron);
  }

  private point(): Point {
    this.tokens.accept("(");
    const point = { x: this.length(), y: this.length() };
    this.tokens.accept(")");
    return point;
  }

  private layer(): number {
    const name = this.tokens.next();
    const layer = layerNamed(this.technology, name);
    if (layer >= 0) return layer;
    const names = this.technology.layers.map((known) => known.name);
    const hint = suggest(name, names) ?? "add the library's technology LEF to --library";
    return this.tokens.fault(`there is no layer ${name}`, hint);
  }

  private size(target: { width: number; height: number }): void {
    target.width = this.length();
    this.tokens.expect("BY");
    target.height = this.length();
  }

  /** Calls `read` with the first word of each statement up to the block's END. */
  private statements(read: (keyword: string) => void): void {
    while (!this.tokens.accept("END")) this.tokens.statement(() => read(this.tokens.keyword()));
  }

  private readSite(): void {
    const site: Site = { name: this.tokens.next(), width: 0, height: 0 };
    this.statements((keyword) => {
      if (keyword === "SIZE") this.size(site);
    });
    this.tokens.next();
    this.library.sites.set(site.name, site);
  }

  private readVia(): void {
    const { tokens, technology } = this;
    const name = tokens.next();
    while (["DEFAULT", "GENERATED", "TOPOFSTACKONLY"].some((word) => tokens.accept(word)));
    const definition = new ViaDefinition(tokens, technology.unitsPerMicron, () => this.layer());
    this.readGeometry(definition.shapes, (keyword) => definition.readParameter(keyword));
    tokens.next();
    const via = definition.toVia(name, technology);
    if (via && !technology.vias.some((known) => known.name === name)) technology.vias.push(via);
  }

  private readMacro(): void {
    const { tokens } = this;
    const name = tokens.next();
    const at = tokens.span;
    const empty = { width: 0, height: 0, pins: [], obstructions: [] };
    const master: Master = {
      name,
      class: "CORE",
      flippable: false,
      dontUse: false,
      foreign: { name, x: 0, y: 0 },
      ...empty,
    };
    let origin: Point = { x: 0, y: 0 };
    while (!tokens.accept("END")) {
      const keyword = tokens.keyword();
      if (keyword === "PIN") master.pins.push(this.readPin());
      else if (keyword === "OBS") this.readGeometry(master.obstructions);
      else if (keyword === "DENSITY") this.statements(() => {});
      else if (keyword === "TIMING") tokens.skipBlock(keyword);
      else {
        tokens.statement(() => {
          if (keyword === "SIZE") this.size(master);
          else if (keyword === "ORIGIN") origin = this.point();
          else if (keyword === "SITE") master.site = tokens.next();
          else if (keyword === "CLASS") master.class = this.words().join(" ");
          else if (keyword === "SYMMETRY") master.flippable = this.words().includes("Y");
          else if (keyword === "FOREIGN") {
            master.foreign = { name: tokens.next(), ...(tokens.peek() === ";" ? { x: 0, y: 0 } : this.point()) };
          }
        });
      }
    }
    tokens.next();
    if (master.width <= 0 || master.height <= 0) tokens.diagnostics.error("lef-syntax", `${name} has no SIZE`, { at });

    // ORIGIN moves the macro's own coordinates so that its outline starts at (0, 0).
    const shift = (shapes: Shape[]): Shape[] => shapes.map((shape) => moveShape(shape, origin.x, origin.y));
    for (const pin of master.pins) pin.shapes = shift(pin.shapes);
    master.obstructions = shift(master.obstructions);
    master.foreign.x += origin.x;
    master.foreign.y += origin.y;
    this.library.masters.set(name, master);
  }

  private words(): string[] {
    const words: string[] = [];
    while (this.tokens.peek() !== ";") words.push(this.tokens.keyword());
    return words;
  }

  private readPin(): MasterPin {
    const { tokens } = this;
    const areas = { gateArea: 0, diffusionArea: 0 };
    const pin: MasterPin = {
      name: tokens.next(),
      direction: "input",
      use: "signal",
      tristate: false,
      shapes: [],
      ...areas,
    };
    while (!tokens.accept("END")) {
      const keyword = tokens.keyword();
      if (keyword === "PORT") {
        this.readGeometry(pin.shapes);
        continue;
      }
      tokens.statement(() => {
        if (keyword === "DIRECTION") {
          pin.direction = ({ INPUT: "input", OUTPUT: "output" } as const)[tokens.keyword()] ?? "inout";
          pin.tristate = tokens.accept("TRISTATE");
        } else if (keyword === "USE")
          pin.use = ({ POWER: "power", GROUND: "ground" } as const)[tokens.keyword()] ?? "signal";
        else if (keyword === "ANTENNAGATEAREA") pin.gateArea = Math.max(pin.gateArea, tokens.number());
        else if (keyword === "ANTENNADIFFAREA") pin.diffusionArea = Math.max(pin.diffusionArea, tokens.number());
        else if (keyword === "ANTENNAPARTIALMETALSIDEAREA") {
          const area = tokens.number();
          if (tokens.accept("LAYER"))
            pin.sideAreas = [...(pin.sideAreas ?? []), [layerNamed(this.technology, tokens.next()), area]];
        }
      });
    }
    tokens.next();
    return pin;
  }

  private readGeometry(shapes: Shape[], readOther?: (keyword: string) => void): void {
    const { tokens, technology } = this;
    let layer = -1;
    let width = 0;
    this.statements((keyword) => {
      if (keyword === "LAYER") {
        layer = -1;
        layer = this.layer();
        width = technology.layers[layer].width;
      } else if (keyword === "WIDTH") width = this.length();
      else if (!["RECT", "POLYGON", "PATH", "VIA"].includes(keyword)) readOther?.(keyword);
      else if (layer >= 0 || keyword === "VIA") {
        while (tokens.accept("ITERATE") || (tokens.accept("MASK") && tokens.next()));
        const points = [this.point()];
        while (keyword !== "VIA" && (tokens.nextIsNumber() || tokens.peek() === "(")) points.push(this.point());
        const drawn =
          keyword === "VIA"
            ? this.viaAt(points[0])
            : this.rectsOf(keyword, points, width).map((rect) => onLayer(layer, rect));
        for (const { x, y } of this.repeats()) for (const shape of drawn) shapes.push(moveShape(shape, x, y));
      }
    });
  }

  private viaAt({ x, y }: Point): Shape[] {
    const name = this.tokens.next();
    const via =
      this.technology.vias.find((known) => known.name === name) ?? this.tokens.fault(`there is no via ${name}`);
    return viaShapes(via).map((shape) => moveShape(shape, x, y));
  }

  private rectsOf(keyword: string, points: Point[], width: number): Rect[] {
    if (keyword === "PATH") {
      const ends = points.length > 1 ? points.slice(1) : points;
      return ends.map((end, index) => grow(rectBetween(points[index], end), Math.ceil(width / 2)));
    }
    if (points.length < 2) this.tokens.fault(`a ${keyword} needs more points`);
    const rects = keyword === "RECT" ? [rectBetween(points[0], points[1])] : polygonToRects(points);
    if (rects) return rects;
    const message = "this polygon has a slanted edge, so its bounding box is used";
    this.tokens.diagnostics.warning("slanted-polygon", message, { at: this.tokens.span });
    return [boundsOfPoints(points)];
  }

  private repeats(): Point[] {
    const { tokens } = this;
    if (!tokens.accept("DO")) return [{ x: 0, y: 0 }];
    const columns = tokens.exact(1);
    tokens.expect("BY");
    const length = columns * tokens.exact(1);
    if (length < 1 || length > MOST_REPEATS) tokens.fault(`a shape repeats 1 to ${MOST_REPEATS} times`);
    tokens.expect("STEP");
    const step = this.point();
    return Array.from({ length }, (_, i) => ({ x: (i % columns) * step.x, y: Math.floor(i / columns) * step.y }));
  }
}
