/**
 * Every piece of wiring that a cell could use, as the edges of a graph on poly and two metals. The lines are closer
 * than wires may be, so which pieces exclude each other is worked out from their shapes.
 */
import { range } from "../model/collections.js";
import {
  areaOf,
  boundsOf,
  closerThan,
  grow,
  isCovered,
  moveShape,
  onLayer,
  overlaps,
  type Rect,
  type Shape,
} from "../model/geometry.js";
import { floorTo, leastBy } from "../model/numbers.js";
import { spacingOfShape } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import { GROUND, POWER } from "./cell-netlist.js";
import type { Frame, NetShape } from "./frame.js";
import { type FrontEnd, frontEndShapes, POLARITIES, type Region } from "./front-end.js";

/** An `access` leads a pin to a crossing of the block's tracks, and keeps room above it for the vias. */
export type PieceKind = "poly" | "polyContact" | "local" | "contact" | "via" | "upper" | "access";

export interface Piece {
  kind: PieceKind;
  from: number;
  to: number;
  shapes: Shape[];
  cost: number;
  /** The one net that may use it. */
  only?: string;
}

export interface Terminal {
  net: string;
  node: number;
  kind: "rail" | "region" | "gate" | "pin";
  /** Holds the nodes from which it is entered. */
  reach: Rect;
}

/** For a length of one, beside the local metal's 1. Poly is resistive, and the upper metal is the block's to use. */
const POLY_COST = 2;
const UPPER_COST = 3.5;
/** In site widths. */
const CONTACT_COST = 1;
const VIA_COST = 2.5;
const [POLY, LOCAL, UPPER] = range(3);

export class WiringGraph {
  readonly pieces: Piece[] = [];
  readonly terminals: Terminal[] = [];
  readonly fixed: NetShape[];
  /** By node, the pieces that end there. */
  readonly piecesAt: number[][];
  /** By piece, those that another net may not use beside it. */
  readonly rivals: number[][];
  /** Where every access leads. */
  readonly outside: Terminal;
  readonly xs: number[];
  readonly ys: number[];
  private nodes: number;
  private readonly diffusions: Rect[];
  private readonly conductors: NetShape[];

  constructor(
    readonly frame: Frame,
    readonly front: FrontEnd,
    private readonly options: { usesUpper?: boolean; sparesPoly?: boolean } = {},
  ) {
    this.xs = uprightLines(frame, front);
    this.ys = levelLines(frame);
    const reach = { x0: 0, y0: 0, x1: front.width, y1: frame.height };
    this.outside = { net: "", kind: "pin", node: 3 * this.xs.length * this.ys.length, reach };
    this.nodes = this.outside.node + 1;
    this.fixed = frontEndShapes(frame, front);
    this.conductors = this.fixed.filter(({ net }) => net !== undefined);
    this.diffusions = [...front.diffusions.n, ...front.diffusions.p];
    this.addWires();
    this.addCuts();
    this.addRails();
    this.addGates();
    for (const region of front.regions) this.addRegion(region);
    this.piecesAt = range(this.nodes).map(() => []);
    for (const [id, { from, to }] of this.pieces.entries()) {
      this.piecesAt[from].push(id);
      this.piecesAt[to].push(id);
    }
    this.rivals = this.findRivals();
  }

  /** The nets of the gates and rails that a shape is too close to; undefined if no net may have it. */
  neighboursOf(shape: Shape): Set<string> | undefined {
    const { frame } = this;
    const { spacing, kind } = frame.rulesOf(shape.layer);
    if (2 * Math.min(shape.x0, this.front.width - shape.x1) < spacing) return undefined;
    const nets = new Set<string>();
    for (const other of this.conductors) {
      if (other.layer !== shape.layer || !closerThan(other, shape, spacingOfShape(frame.technology, other))) continue;
      if (kind === "cut") return undefined;
      nets.add(other.net as string);
    }
    return nets;
  }

  clearsDiffusion(shape: Shape): boolean {
    if (shape.layer !== this.frame.layer("poly")) return true;
    const reach = grow(shape, this.frame.rules.polyToActive);
    return !this.diffusions.some((rect) => overlaps(rect, reach));
  }

  private node(level: number, column: number, row: number): number {
    return (level * this.ys.length + row) * this.xs.length + column;
  }

  private add(piece: Piece, crossesDiffusion = false): void {
    if (!this.options.usesUpper && (piece.kind === "upper" || piece.kind === "via")) return;
    const nets = new Set(piece.only === undefined ? [] : [piece.only]);
    for (const shape of piece.shapes) {
      const near = this.neighboursOf(shape);
      if (!near || !(crossesDiffusion || this.clearsDiffusion(shape))) return;
      for (const net of near) nets.add(net);
    }
    if (nets.size < 2) this.pieces.push({ ...piece, only: [...nets][0] });
  }

  private wire(layer: number, x0: number, y0: number, x1: number, y1: number): Shape {
    const { width } = this.frame.rulesOf(layer);
    return onLayer(layer, boundsOf([this.frame.about(x0, y0, width), this.frame.about(x1, y1, width)]));
  }

  /** 1 for a wire on one of the block's tracks, and more as it takes the room of further ones. */
  private tracksTaken(y: number): number {
    const { horizontal, pitch, width, spacing } = this.frame.rulesOf(this.frame.upper);
    if (!horizontal) return 3;
    const off = Math.abs((y % pitch) - pitch / 2);
    return off === 0 ? 1 : pitch - off >= width + spacing ? 1.15 : 1.5;
  }

  private addWires(): void {
    const { frame, xs, ys } = this;
    const upperRunsAcross = frame.rulesOf(frame.upper).horizontal;
    for (const [row, y] of ys.entries()) {
      const levels = [
        ["poly", frame.layer("poly"), POLY_COST * (this.options.sparesPoly ? 2 : 1), POLY_COST],
        ["local", frame.local, 1, 1],
        ["upper", frame.upper, UPPER_COST * this.tracksTaken(y), UPPER_COST * (upperRunsAcross ? 3 : 1)],
      ] as const;
      for (const [level, [kind, layer, across, upright]] of levels.entries()) {
        for (const [column, x] of xs.entries()) {
          const from = this.node(level, column, row);
          const [right, top] = [xs[column + 1], ys[row + 1]];
          if (right)
            this.add({
              kind,
              from,
              to: from + 1,
              shapes: [this.wire(layer, x, y, right, y)],
              cost: across * (right - x),
            });
          if (top)
            this.add({
              kind,
              from,
              to: from + xs.length,
              shapes: [this.wire(layer, x, y, x, top)],
              cost: upright * (top - y),
            });
        }
      }
    }
  }

  /** A cut's two pads on a layer: one that stands and one that lies. */
  private pads(layer: number, cut: Rect, least: number, most: number): Shape[] {
    const side = Math.max(least, this.frame.up((this.frame.rulesOf(layer).width - (cut.x1 - cut.x0)) / 2));
    const end = Math.max(side, most);
    return (side === end ? [grow(cut, side)] : [grow(cut, side, end), grow(cut, end, side)]).map((rect) =>
      onLayer(layer, rect),
    );
  }

  private contactAt(x: number, y: number): { cut: Shape; pads: Shape[] } {
    const { frame } = this;
    const cut = onLayer(frame.layer("contact"), frame.about(x, y, frame.rulesOf("contact").width));
    return { cut, pads: this.pads(frame.local, cut, 0, frame.rules.metalPastContact) };
  }

  private addCuts(): void {
    const { frame, front, xs, ys } = this;
    const { rules, siteWidth } = frame;
    const [lowest, highest] = frame.polyContactLines(false);
    const keptClear = [
      ...front.diffusions.n.map((rect) => grow(rect, rules.polyContactToNActive)),
      ...front.diffusions.p.map((rect) => grow(rect, rules.polyContactToActive)),
      ...front.pImplant.map((rect) => grow(rect, rules.polyContactToActive - rules.implantAroundGate)),
    ];
    const [via] = frame.vias;
    for (const [row, y] of ys.entries()) {
      for (const [column, x] of xs.entries()) {
        const [poly, from, upper] = [POLY, LOCAL, UPPER].map((level) => this.node(level, column, row));
        this.add({
          kind: "via",
          from,
          to: upper,
          shapes: viaShapes(via).map((shape) => moveShape(shape, x, y)),
          cost: VIA_COST * siteWidth * this.tracksTaken(y),
        });
        this.addAccess(from, x, y);
        const contact = this.contactAt(x, y);
        if (y < lowest || y > highest || keptClear.some((rect) => overlaps(rect, contact.cut))) continue;
        for (const polyPad of this.pads(
          frame.layer("poly"),
          contact.cut,
          rules.polyAroundContact,
          rules.polyPastContact,
        )) {
          for (const pad of contact.pads)
            this.add({
              kind: "polyContact",
              from,
              to: poly,
              shapes: [polyPad, contact.cut, pad],
              cost: CONTACT_COST * siteWidth,
            });
        }
      }
    }
  }

  /** Each pin has an upright track to itself, so that all of a cell's pins can be reached at once. */
  private addAccess(from: number, x: number, y: number): void {
    const { frame } = this;
    const [via, onward] = frame.vias;
    const { horizontal, pitch, width, minArea } = frame.rulesOf(frame.upper);
    const patch = frame.up(minArea / width);
    const middleOf = (value: number, step: number): number => frame.up(floorTo(value, step) + step / 2);
    const [atX, atY] = [middleOf(x, frame.siteWidth), horizontal ? middleOf(y, pitch) : y];
    if (Math.abs(atY - y) > frame.rulesOf(frame.local).width / 2) return;
    const shapes = [
      this.wire(frame.local, x, y, x, atY),
      this.wire(frame.local, x, atY, atX, atY),
      ...[via.below, via.above, onward.below].map((shape) => moveShape(shape, atX, atY)),
      ...(minArea > Math.max(areaOf(via.above), areaOf(onward.below))
        ? [onLayer(frame.upper, frame.about(atX, atY, horizontal ? patch : width, horizontal ? width : patch))]
        : []),
      this.wire(onward.above.layer, atX, 0, atX, frame.height),
    ];
    const cost = frame.siteWidth + Math.abs(atX - x) + Math.abs(atY - y);
    this.add({ kind: "access", from, to: this.outside.node, shapes, cost });
  }

  private terminal(net: string, kind: Terminal["kind"], reach: Rect): number {
    this.terminals.push({ net, kind, reach, node: this.nodes });
    return this.nodes++;
  }

  private addRails(): void {
    const { frame, xs, ys } = this;
    for (const [only, row, y] of [
      [GROUND, 0, 0],
      [POWER, ys.length - 1, frame.height],
    ] as const) {
      const to = this.terminal(only, "rail", { x0: 0, y0: y, x1: this.front.width, y1: y });
      for (const [column, x] of xs.entries()) {
        const shapes = [this.wire(frame.local, x, y, x, ys[row])];
        this.add({ kind: "local", from: this.node(LOCAL, column, row), to, shapes, cost: Math.abs(ys[row] - y), only });
      }
    }
  }

  private addGates(): void {
    const { frame, xs, ys } = this;
    const poly = frame.layer("poly");
    for (const { type, net, x, rect } of this.front.gates) {
      const end = type === "n" ? rect.y1 - frame.rules.gateEndCap : rect.y0 + frame.rules.gateEndCap;
      const clear = ys.filter(
        (y) => (type === "n" ? y > end : y < end) && this.clearsDiffusion(this.wire(poly, x, y, x, y)),
      );
      const y = leastBy(clear, (each) => Math.abs(each - end)) as number;
      const to = this.terminal(net, "gate", { ...rect, y0: y, y1: y });
      for (const [column, entry] of xs.entries()) {
        const link = this.wire(poly, entry, end, entry, y);
        if (link.x0 < rect.x0 || link.x1 > rect.x1) continue;
        const from = this.node(POLY, column, ys.indexOf(y));
        this.add({ kind: "poly", from, to, shapes: [link], cost: 1, only: net }, true);
      }
    }
  }

  private addRegion({ type, net, x }: Region): void {
    const { activeAroundContact: around, activeBesideContact: beside } = this.frame.rules;
    const [y0, y1] = this.frame.rows(type, true);
    const to = this.terminal(net, "region", { x0: x, y0, x1: x, y1 });
    for (const [row, y] of this.ys.entries()) {
      const { cut, pads } = this.contactAt(x, y);
      if (
        ![grow(cut, beside, around), grow(cut, around, beside)].some((rect) =>
          isCovered(rect, this.front.diffusions[type]),
        )
      )
        continue;
      const from = this.node(LOCAL, this.xs.indexOf(x), row);
      for (const [turned, pad] of pads.entries())
        this.add({
          kind: "contact",
          from,
          to,
          shapes: [cut, pad],
          cost: 1 + (turned * this.frame.siteWidth) / 8,
          only: net,
        });
    }
  }

  private findRivals(): number[][] {
    const rivals: number[][] = this.pieces.map(() => []);
    const shapes = this.pieces.flatMap((piece, id) => piece.shapes.map((shape) => ({ shape, id })));
    shapes.sort((a, b) => a.shape.layer - b.shape.layer || a.shape.x0 - b.shape.x0);
    for (const [index, { shape, id }] of shapes.entries()) {
      const { spacing } = this.frame.rulesOf(shape.layer);
      for (let next = index + 1; next < shapes.length; next++) {
        const other = shapes[next];
        if (other.shape.layer !== shape.layer || other.shape.x0 >= shape.x1 + spacing) break;
        if (!closerThan(shape, other.shape, spacing)) continue;
        rivals[id].push(other.id);
        rivals[other.id].push(id);
      }
    }
    return rivals;
  }
}

/** Those of `wanted` that are not within `apart` of one before them, in rising order. */
function thinned(wanted: readonly number[], apart: number): number[] {
  const kept: number[] = [];
  for (const line of wanted) if (kept.every((other) => Math.abs(other - line) >= apart)) kept.push(line);
  return kept.sort((a, b) => a - b);
}

function uprightLines(frame: Frame, { lines, width }: FrontEnd): number[] {
  const local = frame.rulesOf(frame.local);
  const pitch = local.width + local.spacing;
  const polyPad = frame.rulesOf("contact").width + 2 * frame.rules.polyAroundContact + frame.rulesOf("poly").spacing;
  const edges = [pitch, polyPad].flatMap((size) => [frame.up(size / 2), width - frame.up(size / 2)]);
  const coarse = thinned([...lines, ...edges], pitch / 8);
  const between = coarse.slice(1).flatMap((x, index) => {
    const gap = x - coarse[index];
    const parts = Math.ceil(gap / (0.9 * pitch));
    return range(parts - 1).map((part) => floorTo(x - (gap * (part + 1)) / parts, frame.technology.grid));
  });
  return thinned([...coarse, ...between], 1);
}

/** Contacts packed from each rail, poly contacts at their limits, and the block's tracks. */
function levelLines(frame: Frame): number[] {
  const { rules, height, gateLine } = frame;
  const [local, upper] = [frame.local, frame.upper].map((layer) => frame.rulesOf(layer));
  const pitch = local.width + local.spacing;
  const inside = frame.up(frame.rulesOf("contact").width / 2) + rules.activeAroundContact;
  const first = Math.max(frame.margin + inside, frame.firstLine);
  const packed = POLARITIES.flatMap((type) => {
    const count = Math.floor((frame.margin + frame.widthOf(type, true) - inside - first) / pitch) + 1;
    return range(count).map((step) => (type === "n" ? first + step * pitch : height - first - step * pitch));
  });
  const [lowest, highest] = frame.polyContactLines(false);
  const step = upper.horizontal ? upper.pitch : pitch;
  const tracks = range(Math.floor(height / step)).map((track) => frame.up((track + 0.5) * step));
  const wanted = [gateLine, ...packed, lowest, highest, frame.up((lowest + highest) / 2), ...tracks];
  return thinned(
    wanted.filter((y) => y >= first && y <= height - first),
    pitch / 4.5,
  );
}
