/** What a pcell draws on: shapes by generic role, cuts from the rules, and other pcells. */
import type { DrawnDevice } from "../model/circuit-netlist.js";
import { range } from "../model/collections.js";
import {
  boundsOf,
  boundsOfPoints,
  grow,
  heightOf,
  onLayer,
  type Point,
  polygonToRects,
  type Rect,
  type Shape,
  transformPoint,
  transformRect,
  widthOf,
} from "../model/geometry.js";
import { suggest } from "../model/names.js";
import { ceilTo, floorTo, roundTo } from "../model/numbers.js";
import { cornersOfShape } from "../model/outlines.js";
import { type DeviceModel, type DeviceRules, type Process, type Role, rulesFor } from "../model/process.js";
import { type Layer, layerNamed, routingLayersOf, type Technology } from "../model/technology.js";
import { type Facing, Part, type Port, type Position, transformFor } from "./parts.js";
import { type Pcell, PcellError, resolveParameters } from "./pcell.js";

export interface Traits {
  net?: string;
  /** Wires from outside may join here. */
  landing?: boolean;
  /** A well or the like that neighbours share, so it does not count for the outline. */
  shared?: boolean;
  /** Square micrometres that this metal leads to, for the antenna rules. */
  gateArea?: number;
  diffusionArea?: number;
}

export type Drawn = Shape & Traits;

/** A rectangle, or the corners of a polygon. */
export type Figure = Rect | Point[];

/** The part of a model that wells and taps depend on. */
export type Flavour = Pick<DeviceModel, "thickOxide" | "rules"> & Partial<DeviceModel>;

export const THIN_OXIDE: Flavour = { thickOxide: false, rules: {} };

export class Canvas {
  readonly shapes: Drawn[] = [];
  readonly slanted: { layer: number; corners: Point[] }[] = [];
  readonly texts: (Point & { layer: number; text: string })[] = [];
  /** By net. */
  readonly ports = new Map<string, Port>();
  readonly anchors = new Map<string, Point>();
  /** Where other nets must not go, though nothing is drawn there. */
  readonly keepouts: Shape[] = [];
  /** Room for layers that others draw, such as library cells' wells. */
  readonly reserved: Drawn[] = [];
  readonly bodies: (Rect & { device: string })[] = [];
  readonly devices: DrawnDevice[] = [];
  /** Whether x = 0 is an axis of symmetry, and so the middle of the outline. */
  onAxis = false;
  leastOutline = boundsOf([]);
  readonly process: Process;
  readonly rules: DeviceRules;
  /** The routing layers from the straps' upwards. They run up, across, up and so on. */
  readonly metals: number[];
  private parts = 0;

  constructor(
    readonly technology: Technology,
    readonly flavour: Flavour = THIN_OXIDE,
  ) {
    if (!technology.process) throw new PcellError(`${technology.name} has no rules for drawing devices`);
    this.process = technology.process;
    this.rules = rulesFor(this.process, flavour);
    this.metals = routingLayersOf(technology).filter((layer) => layer >= this.layer("strap"));
  }

  get model(): DeviceModel {
    if (this.flavour.model === undefined) throw new PcellError("this pcell needs a device model");
    return this.flavour as DeviceModel;
  }

  layer(role: Role | number): number {
    const layer = typeof role === "number" ? role : this.process.layers[role];
    if (layer === undefined || !this.technology.layers[layer])
      throw new PcellError(`${this.technology.name} has no layer for the part "${role}"`);
    return layer;
  }

  /** A layer by the technology's own name, which ties a pcell to that technology. */
  layerNamed(name: string): number {
    const { technology } = this;
    const layer = layerNamed(technology, name);
    if (layer < 0) throw new PcellError(`${technology.name} has no layer ${name}`);
    return layer;
  }

  /** Whether a metal lies between the contacts and the straps. */
  get hasLocalMetal(): boolean {
    return this.layer("contact") + 1 < this.metals[0];
  }

  has(role: Role): boolean {
    return this.process.layers[role] !== undefined;
  }

  rulesOf(role: Role | number): Layer {
    return this.technology.layers[this.layer(role)];
  }

  /** Rounded up so that half of it is on the grid too. */
  even(length: number): number {
    return ceilTo(length, 2 * this.technology.grid);
  }

  middle(low: number, high: number): number {
    return floorTo((low + high) / 2, this.technology.grid);
  }

  /** Micrometres as database units, on the grid. */
  um(length: number): number {
    return roundTo(length * this.technology.unitsPerMicron, this.technology.grid);
  }

  microns(length: number): string {
    return String(length / this.technology.unitsPerMicron);
  }

  squareMicrons(rect: Rect): number {
    return (widthOf(rect) * heightOf(rect)) / this.technology.unitsPerMicron ** 2;
  }

  /** Grown evenly until it has at least this size. */
  atLeast(rect: Rect, width: number, height = width): Rect {
    const more = (missing: number): number => this.even(Math.max(0, missing)) / 2;
    return grow(rect, more(width - widthOf(rect)), more(height - heightOf(rect)));
  }

  draw(role: Role | number, rect: Rect, traits: Traits = {}): Drawn {
    const shape = { ...onLayer(this.layer(role), rect), ...traits };
    this.shapes.push(shape);
    return shape;
  }

  /** Draws rectangles and polygons, such as a boolean gives. */
  fill(role: Role | number, figures: readonly Figure[], traits: Traits = {}): void {
    for (const figure of figures) {
      const rects = Array.isArray(figure) ? polygonToRects(figure) : [figure];
      if (!rects) this.slanted.push({ layer: this.layer(role), corners: figure as Point[] });
      for (const rect of rects ?? []) this.draw(role, rect, traits);
    }
  }

  polygon(role: Role | number, corners: Point[], traits: Traits = {}): void {
    this.fill(role, [corners], traits);
  }

  /** A wire along some points, which reaches half its width past both ends. */
  path(role: Role | number, points: Point[], width: number, traits: Traits = {}): void {
    const xy = points.flatMap(({ x, y }) => [x, y]);
    const isSquare = points.every(
      ({ x, y }, index) => index === 0 || x === xy[2 * index - 2] || y === xy[2 * index - 1],
    );
    const steps = points.slice(1).map((to, index) => grow(boundsOfPoints([points[index], to]), width / 2));
    const { grid } = this.technology;
    const outline = (): Point[] =>
      cornersOfShape({ kind: "path", layer: 0, datatype: 0, xy, width, ends: 2, extensions: [0, 0] }).map(
        ({ x, y }) => ({ x: roundTo(x, grid), y: roundTo(y, grid) }),
      );
    this.fill(role, isSquare ? steps : [outline()], traits);
  }

  text(role: Role | number, text: string, { x, y }: Point): void {
    this.texts.push({ layer: this.layer(role), text, x, y });
  }

  /** Draws the metal at which wires and other parts join a net. */
  port(net: string, role: Role | number, rect: Rect, facing?: Facing): Port {
    const port = { ...this.draw(role, rect, { net, landing: true }), net, facing };
    this.ports.set(net, port);
    return port;
  }

  /** Draws a mask over a rectangle, no narrower than the layer allows. A process may do without the mask. */
  cover(role: Role | number, rect: Rect, around: number, traits: Traits = {}): void {
    if (typeof role === "string" && !this.has(role)) return;
    this.draw(role, this.atLeast(grow(rect, around), this.rulesOf(role).width), traits);
  }

  reserve(rect: Rect, roles: Role[]): void {
    for (const role of roles) if (this.has(role)) this.reserved.push(onLayer(this.layer(role), rect));
  }

  /** As many cuts as fit in an area, and at least one, about its centre. Returns the box around them. */
  cuts(role: Role | number, area: Rect, traits: Traits = {}): Rect {
    const { width, spacing, arraySpacing } = this.rulesOf(role);
    const isArray = Math.min(widthOf(area), heightOf(area)) >= 2 * width + spacing;
    const pitch = width + Math.max(spacing, isArray ? arraySpacing : 0);
    const spread = (low: number, high: number): [first: number, last: number] => {
      const span = Math.max(0, Math.floor((high - low - width) / pitch)) * pitch;
      const first = this.middle(low, high - span - width);
      return [first, first + span];
    };
    const [[left, right], [bottom, top]] = [spread(area.x0, area.x1), spread(area.y0, area.y1)];
    for (let y0 = bottom; y0 <= top; y0 += pitch) {
      for (let x0 = left; x0 <= right; x0 += pitch) this.draw(role, { x0, y0, x1: x0 + width, y1: y0 + width }, traits);
    }
    return { x0: left, y0: bottom, x1: right + width, y1: top + width };
  }

  /** Contacts in an area, and all that lies between them and the strap metal. The caller draws the strap. */
  contacts(area: Rect, localMetal: Rect, rises = true): void {
    this.cuts("contact", area);
    this.rise(rises ? area : undefined, localMetal);
  }

  /** Where the process has local interconnect below the strap metal: that, and the cuts up from an area of it. */
  rise(area: Rect | undefined, localMetal: Rect): void {
    for (let layer = this.layer("contact") + 1; layer < this.metals[0]; layer++) {
      const { kind } = this.technology.layers[layer];
      if (kind === "routing") this.draw(layer, localMetal);
      else if (kind === "cut" && area) this.cuts(layer, area);
    }
  }

  /** The cut layer above a metal. */
  cutAbove(metal: number): number {
    const layer = this.technology.layers.findIndex(({ kind }, index) => index > metal && kind === "cut");
    if (layer < 0) throw new PcellError(`no via leads up from ${this.technology.layers[metal].name}`);
    return layer;
  }

  /** An empty canvas for one of the technology's models, or else for this one's. */
  blank(model?: string): Canvas {
    const { technology } = this;
    if (model === undefined) return new Canvas(technology, this.flavour);
    const names = technology.devices.map((own) => [own.model, ...own.aliases]);
    const found =
      technology.devices[names.findIndex((own) => own.some((name) => name.toLowerCase() === model.toLowerCase()))];
    if (!found)
      throw new PcellError(
        [`${technology.name} has no model ${model}`, suggest(model, names.flat()) ?? []].flat().join("; "),
      );
    return new Canvas(technology, found);
  }

  /** Draws another pcell on a canvas of its own, to be put here. Without a model, it takes the first that it can draw. */
  make<P>(pcell: Pcell<P>, given: Partial<P> = {}, model?: string): Canvas {
    const suits = ({ pcell: kind }: Flavour): boolean => !pcell.needsModel || kind === pcell.name;
    const { flavour } = this.blank(
      model ?? (suits(this.flavour) ? undefined : this.technology.devices.find(suits)?.model),
    );
    if (!suits(flavour))
      throw new PcellError(`${model ?? this.technology.name} is no model for the pcell ${pcell.name}`);
    return drawPcell(pcell, this.technology, flavour, given);
  }

  /** Copies a drawing here, with its devices. */
  put(drawing: Canvas, position: Position = {}): Part {
    const { connect, nets } = position;
    const names = new Map([...Object.entries(nets ?? {}), ...(connect ? [[connect[0], connect[1].net] as const] : [])]);
    const scope = `part${++this.parts}`;
    const part = new Part(drawing, transformFor(drawing, position), (net) => names.get(net) ?? `${scope}_${net}`);
    this.copy(part);
    for (const net of drawing.ports.keys())
      if (names.get(net) === net && !this.ports.has(net)) this.ports.set(net, part.port(net));
    for (const device of drawing.devices) this.devices.push({ ...device, nets: device.nets.map(part.netOf) });
    return part;
  }

  /** Puts copies in a grid, row by row from the position given. */
  array(
    drawing: Canvas,
    { columns = 1, rows = 1, step }: { columns?: number; rows?: number; step: Point },
    position: Position = {},
  ): Part[] {
    const { x, y } = position.at ?? { x: 0, y: 0 };
    return range(rows).flatMap((row) =>
      range(columns).map((column) =>
        this.put(drawing, { ...position, at: { x: x + column * step.x, y: y + row * step.y } }),
      ),
    );
  }

  /** Copies a part's geometry alone. */
  copy({ drawing, transform, netOf }: Part): void {
    const moved = <T extends Rect>(rect: T): T => ({ ...rect, ...transformRect(rect, transform) });
    for (const shape of drawing.shapes) this.shapes.push({ ...moved(shape), net: shape.net && netOf(shape.net) });
    for (const shape of drawing.keepouts) this.keepouts.push(moved(shape));
    for (const { layer, corners } of drawing.slanted)
      this.slanted.push({ layer, corners: corners.map((corner) => transformPoint(corner, transform)) });
    for (const text of drawing.texts) this.texts.push({ ...text, ...transformPoint(text, transform) });
  }

  /** Those that have metal. */
  get nets(): string[] {
    return [
      ...new Set(
        this.shapes.flatMap(({ net, layer }) => (net !== undefined && this.metals.includes(layer) ? net : [])),
      ),
    ];
  }

  /** Around all that is drawn, or kept free. */
  get bounds(): Rect {
    return boundsOf([...this.shapes, ...this.keepouts, ...this.slanted.map(({ corners }) => boundsOfPoints(corners))]);
  }

  /** Its sizes are even, so that its centre is on the grid. */
  get outline(): Rect {
    const own = this.shapes.filter(({ shared }) => !shared);
    const { x0, y0, x1, y1 } = boundsOf([...own, ...this.keepouts, ...this.reserved, this.leastOutline]);
    const left = this.onAxis ? Math.min(x0, -x1) : x0;
    return { x0: left, y0, x1: this.onAxis ? -left : left + this.even(x1 - left), y1: y0 + this.even(y1 - y0) };
  }
}

export function drawPcell<P>(pcell: Pcell<P>, technology: Technology, flavour: Flavour, given: Partial<P>): Canvas {
  const canvas = new Canvas(technology, flavour);
  canvas.onAxis = "mates" in given && given.mates !== undefined;
  pcell.draw(canvas, resolveParameters(pcell, canvas, given));
  return canvas;
}
