/** The wiring of a DEF's nets, with the vias and the rules of width that it uses. */
import { emptyWiring, type Wiring } from "../model/design.js";
import {
  isOrientation,
  moveShape,
  onLayer,
  type Point,
  type Rect,
  rectBetween,
  transformShape,
} from "../model/geometry.js";
import type { Technology, Via } from "../model/technology.js";
import type { Tokens } from "./tokens.js";
import { ViaDefinition } from "./via-definition.js";

/** The words that the reader of the rest of the file knows how to read. */
export interface DefWords {
  tokens: Tokens;
  scale: () => number;
  layer: () => number;
  rects: () => Rect[];
}

const MOST_VIAS_IN_ARRAY = 100_000;
const ROUTE_STARTS = new Set(["ROUTED", "FIXED", "COVER", "NOSHIELD", "SHIELD"]);

export class DefWiringReader {
  /** Vias that neither the file nor the library defines. */
  readonly unknownVias = new Set<string>();
  private readonly vias: Map<string, Via>;
  /** By rule, the width on each layer. */
  private readonly widths = new Map<string, number[]>();

  constructor(
    private readonly words: DefWords,
    private readonly technology: Technology,
  ) {
    this.vias = new Map(technology.vias.map((via) => [via.name, via]));
  }

  readVia(): void {
    const { tokens, scale, layer } = this.words;
    const name = tokens.next();
    const definition = new ViaDefinition(tokens, scale(), layer);
    this.options((keyword) => {
      if (keyword === "RECT" || keyword === "POLYGON") definition.shapes.push(...this.shapes());
      else definition.readParameter(keyword);
    });
    const via = definition.toVia(name, this.technology);
    if (via) this.vias.set(name, via);
  }

  readRule(): void {
    const { tokens, scale } = this.words;
    const widths: number[] = [];
    this.widths.set(tokens.next(), widths);
    this.options((keyword) => {
      if (keyword !== "LAYER") return;
      const layer = this.words.layer();
      tokens.expect("WIDTH");
      widths[layer] = tokens.exact(scale());
    });
  }

  /** From after a net's connections to its end. */
  readNet(isSpecial: boolean): Wiring & { isSupply: boolean } {
    const { tokens } = this.words;
    const wiring = { ...emptyWiring(), isSupply: false };
    const ruled: Wiring["wires"] = [];
    let rule: number[] | undefined;
    this.options((keyword) => {
      if (keyword === "USE") wiring.isSupply = ["POWER", "GROUND"].includes(tokens.keyword());
      else if (keyword === "NONDEFAULTRULE") rule = this.widths.get(tokens.next());
      else if (keyword === "RECT" || keyword === "POLYGON") wiring.patches.push(...this.shapes());
      else if (keyword === "VIA") {
        const name = tokens.next();
        this.skipMask();
        const turn = isOrientation(tokens.peek()) ? tokens.keyword() : "N";
        while (tokens.peek() === "(") this.placeVia(name, this.point({ x: 0, y: 0 }), turn, wiring);
      } else if (ROUTE_STARTS.has(keyword)) {
        if (keyword === "SHIELD") tokens.next();
        // The shapes of a special net may follow in options of their own.
        if (tokens.peek() === "+") return;
        do this.readRoute(isSpecial, wiring, ruled);
        while (tokens.accept("NEW"));
      }
    });
    for (const wire of ruled) wire.width = rule?.[wire.layer] ?? wire.width;
    return wiring;
  }

  private options(read: (keyword: string) => void): void {
    const { tokens } = this.words;
    while (tokens.peek() !== ";") if (tokens.next() === "+") read(tokens.keyword());
  }

  private skipMask(): void {
    const { tokens } = this.words;
    if (!tokens.accept("+")) return;
    tokens.expect("MASK");
    tokens.next();
  }

  private shapes(): Wiring["patches"] {
    const layer = this.words.layer();
    this.skipMask();
    return this.words.rects().map((rect) => onLayer(layer, rect));
  }

  /** A third number is how far the wire reaches past the point. */
  private point(previous: Point): Point & { reach?: number } {
    const { tokens, scale } = this.words;
    tokens.expect("(");
    const [x, y] = [previous.x, previous.y].map((last) => (tokens.accept("*") ? last : tokens.exact(scale())));
    const reach = tokens.nextIsNumber() ? tokens.exact(scale()) : undefined;
    tokens.expect(")");
    return { x, y, reach };
  }

  /** `ruled` takes the wires whose width the net's rule gives. */
  private readRoute(isSpecial: boolean, wiring: Wiring, ruled: Wiring["wires"]): void {
    const { tokens, scale } = this.words;
    let layer = this.words.layer();
    const ownWidth = isSpecial ? tokens.exact(scale()) : undefined;
    let taper: number[] | undefined;
    while (tokens.peek() !== "(") {
      const word = tokens.keyword();
      if (word === ";") tokens.fault("a route has no points");
      if (word === "TAPER" || word === "TAPERRULE")
        taper = (word === "TAPER" ? undefined : this.widths.get(tokens.next())) ?? [];
    }
    let at = this.point({ x: 0, y: 0 });
    while (!["NEW", "+", ";"].includes(tokens.peek())) {
      if (tokens.peek() === "(") {
        const to = this.point(at);
        const width = ownWidth ?? taper?.[layer] ?? this.technology.layers[layer].width;
        const wire = { layer, ...rectBetween(at, to), width, flush: isSpecial };
        const isSlanted = at.x !== to.x && at.y !== to.y;
        if (isSlanted) tokens.diagnostics.warning("slanted-wire", "a slanted wire is left out", { at: tokens.span });
        if (at.reach !== undefined || to.reach !== undefined) {
          const usual = isSpecial ? 0 : width / 2;
          const [low, high] = (at.x + at.y <= to.x + to.y ? [at, to] : [to, at]).map(({ reach }) => reach ?? usual);
          Object.assign(
            wire,
            at.y === to.y ? { x0: wire.x0 - low, x1: wire.x1 + high } : { y0: wire.y0 - low, y1: wire.y1 + high },
            { flush: true },
          );
        }
        if (width > 0 && !isSlanted) wiring.wires.push(wire);
        if (!isSpecial && !taper) ruled.push(wire);
        at = to;
      } else if (tokens.accept("MASK")) tokens.next();
      else if (tokens.accept("VIRTUAL")) at = this.point(at);
      else if (tokens.accept("RECT")) {
        tokens.expect("(");
        const [x0, y0, x1, y1] = [0, 1, 2, 3].map(() => tokens.exact(scale()));
        tokens.expect(")");
        wiring.patches.push(moveShape({ layer, ...rectBetween({ x: x0, y: y0 }, { x: x1, y: y1 }) }, at.x, at.y));
      } else {
        const via = this.readVias(at, wiring);
        if (via) layer = via.below.layer === layer ? via.above.layer : via.below.layer;
      }
    }
  }

  /** One via, or an array of them. */
  private readVias(at: Point, wiring: Wiring): Via | undefined {
    const { tokens, scale } = this.words;
    const name = tokens.next();
    const turn = isOrientation(tokens.peek()) ? tokens.keyword() : "N";
    let [columns, rows, stepX, stepY] = [1, 1, 0, 0];
    if (tokens.accept("DO")) {
      columns = tokens.exact(1);
      tokens.expect("BY");
      rows = tokens.exact(1);
      tokens.expect("STEP");
      [stepX, stepY] = [tokens.exact(scale()), tokens.exact(scale())];
      if (columns * rows > MOST_VIAS_IN_ARRAY) tokens.fault(`an array has at most ${MOST_VIAS_IN_ARRAY} vias`);
    }
    for (let copy = 0; copy < columns * rows; copy++)
      this.placeVia(
        name,
        { x: at.x + (copy % columns) * stepX, y: at.y + Math.floor(copy / columns) * stepY },
        turn,
        wiring,
      );
    return this.vias.get(name);
  }

  private placeVia(name: string, { x, y }: Point, orientation: string, wiring: Wiring): void {
    const via = this.vias.get(name);
    if (!via) this.unknownVias.add(name);
    else if (orientation === "N" || !isOrientation(orientation)) wiring.vias.push({ via, x, y });
    else
      wiring.patches.push(
        ...[via.below, ...via.cuts, via.above].map((shape) => transformShape(shape, { x, y, orientation })),
      );
  }
}
