/** What a pcell draws on: shapes by generic role, cuts from the rules, and other pcells. */
import type { DrawnDevice } from "../model/circuit-netlist.js";
import { boundsOf, grow, heightOf, onLayer, type Point, type Rect, type Shape, widthOf } from "../model/geometry.js";
import { ceilTo, floorTo } from "../model/numbers.js";
import { type DeviceModel, type DeviceRules, type Process, type Role, rulesFor } from "../model/process.js";
import { type Layer, routingLayersOf, type Technology } from "../model/technology.js";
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

/** The part of a model that wells and taps depend on. */
export type Flavour = Pick<DeviceModel, "thickOxide" | "rules"> & Partial<DeviceModel>;

export const THIN_OXIDE: Flavour = { thickOxide: false, rules: {} };

export class Canvas {
  readonly shapes: Drawn[] = [];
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
    if (layer === undefined) throw new PcellError(`${this.technology.name} has no layer for the part "${role}"`);
    return layer;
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
    const { width, spacing } = this.rulesOf(role);
    const pitch = width + spacing;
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

  /** Draws another pcell here, moved and with its nets renamed. Returns it as it was before. */
  place<P>(pcell: Pcell<P>, given: Partial<P>, at: Point = { x: 0, y: 0 }): Canvas {
    const child = drawPcell(pcell, this.technology, this.flavour, given);
    this.copy(child, at);
    return child;
  }

  copy(child: Canvas, { x, y }: Point, netOf = (net: string): string => net): void {
    const moved = <T extends Rect>(rect: T): T => ({
      ...rect,
      x0: rect.x0 + x,
      y0: rect.y0 + y,
      x1: rect.x1 + x,
      y1: rect.y1 + y,
    });
    for (const shape of child.shapes) this.shapes.push({ ...moved(shape), net: shape.net && netOf(shape.net) });
    for (const shape of child.keepouts) this.keepouts.push(moved(shape));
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
