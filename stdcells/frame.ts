/** What all generated cells share so that any two may abut: height, rails, and the bands of well and implant. */

import { grow, onLayer, type Rect, type Shape } from "../model/geometry.js";
import { ceilTo, floorTo } from "../model/numbers.js";
import type { CellStyle, DeviceRules, Role } from "../model/process.js";
import { type Layer, routingLayersOf, spacingFor, type Technology, type Via } from "../model/technology.js";
import { viasUpFrom } from "../model/vias.js";
import { Canvas } from "../pcells/canvas.js";
import { PcellError } from "../pcells/pcell.js";
import { GROUND, POWER, type Polarity } from "./cell-netlist.js";

export type NetShape = Shape & { net?: string };

export class Frame {
  readonly style: CellStyle;
  readonly rules: DeviceRules;
  readonly height: number;
  readonly siteWidth: number;
  /** The two metals that a cell is wired in. */
  readonly local: number;
  readonly upper: number;
  /** Up from each of them. */
  readonly vias: Via[];
  /** From a rail's middle to that of the nearest wire, and to the diffusion. */
  readonly firstLine: number;
  readonly margin: number;
  /** The line on which a poly contact fits between transistors of full width. */
  readonly gateLine: number;
  /** How far wells and implants reach past the outline. */
  readonly overhang: number;
  private readonly canvas: Canvas;

  constructor(readonly technology: Technology) {
    this.canvas = new Canvas(technology);
    const { process, rules, metals } = this.canvas;
    if (!process.cellStyle) throw new PcellError(`${technology.name} has no key "standardCells"`);
    this.style = process.cellStyle;
    this.rules = rules;
    this.height = this.style.height;
    [this.local, this.upper] = routingLayersOf(technology);
    this.vias = [this.local, this.upper].map((layer) => viasUpFrom(technology, layer)[0]);
    const upright = metals.slice(1).find((layer) => !technology.layers[layer].horizontal);
    if (upright === undefined) throw new PcellError("cells need a vertical routing layer above their rails");
    this.siteWidth = technology.layers[upright].pitch;
    const local = this.rulesOf(this.local);
    const rail = Math.max(
      ...this.rails(this.siteWidth).flatMap(({ layer, y0, y1 }) => (layer === this.local && y0 < 0 ? y1 : [])),
    );
    this.firstLine = this.up(rail + spacingFor(local, 2 * rail) + local.width / 2);
    // A contact on that line must fit the narrowest transistor.
    const contacted =
      this.firstLine + this.rulesOf("contact").width / 2 + rules.activeAroundContact - this.widthOf("n", false);
    this.margin = this.up(
      Math.max(rules.activeSpacing / 2, rules.gateEndCap + this.rulesOf("poly").spacing / 2, contacted),
    );
    const [lowest, highest] = this.polyContactLines(true);
    const between = this.rows("p", true)[0] - this.rows("n", true)[1];
    if (lowest > highest || between < rules.wellToActive + rules.wellAroundActive)
      throw new PcellError("standardCells.height leaves too little room between the n and p transistors");
    this.gateLine = this.canvas.middle(lowest, highest);
    const implants = (["nImplant", "pImplant"] as const)
      .filter((role) => this.has(role))
      .map((role) => this.rulesOf(role));
    this.overhang = this.up(
      Math.max(rules.wellAroundActive, ...implants.map(({ width, spacing }) => Math.max(width, spacing) / 2)),
    );
  }

  layer(role: Role | number): number {
    return this.canvas.layer(role);
  }

  has(role: Role): boolean {
    return this.canvas.has(role);
  }

  rulesOf(role: Role | number): Layer {
    return this.canvas.rulesOf(role);
  }

  up(length: number): number {
    return ceilTo(length, this.technology.grid);
  }

  /** A rectangle about a point, on the grid. */
  about(x: number, y: number, width: number, height = width): Rect {
    const { grid } = this.technology;
    const [x0, y0] = [floorTo(x - width / 2, grid), floorTo(y - height / 2, grid)];
    return { x0, y0, x1: x0 + width, y1: y0 + height };
  }

  widthOf(type: Polarity, full: boolean): number {
    const contacted = this.rulesOf("contact").width + 2 * this.rules.activeAroundContact;
    return full ? this.style[type].width : Math.max(this.style[type].model.width.least, contacted);
  }

  /** The lower and upper edge of a transistor's diffusion. */
  rows(type: Polarity, full: boolean): [number, number] {
    const width = this.widthOf(type, full);
    return type === "n"
      ? [this.margin, this.margin + width]
      : [this.height - this.margin - width, this.height - this.margin];
  }

  /** The lowest and highest middle of a poly contact between two transistors. */
  polyContactLines(full: boolean): [number, number] {
    const half = this.up(this.rulesOf("contact").width / 2);
    const { polyContactToNActive, polyContactToActive } = this.rules;
    return [
      this.rows("n", full)[1] + polyContactToNActive + half,
      this.rows("p", full)[0] - polyContactToActive - half,
    ];
  }

  /** From the cell's edge to diffusion. */
  get side(): number {
    return this.up(Math.max(this.rules.activeSpacing / 2, this.rules.implantAroundActive));
  }

  /** The rails, with a cut on every site where they are on two layers. */
  rails(width: number): NetShape[] {
    const strap = this.layer("strap");
    return [[GROUND, 0] as const, [POWER, this.height] as const].flatMap(([net, y]) => {
      const along = (layer: number, size: number): NetShape => ({
        layer,
        ...this.about(0, y, size),
        x0: 0,
        x1: width,
        net,
      });
      const shapes = [along(strap, this.style.railWidth)];
      if (this.local === strap) return shapes;
      const cut = this.rulesOf(this.local + 1);
      shapes.push(
        along(this.local, Math.max(this.rulesOf(this.local).width, cut.width + 2 * (cut.enclosure?.below[0] ?? 0))),
      );
      for (let x = this.siteWidth / 2; x < width; x += this.siteWidth)
        shapes.push({ ...onLayer(this.local + 1, this.about(x, y, cut.width)), net });
      return shapes;
    });
  }

  well(width: number): Shape {
    const y0 = this.rows("p", true)[0] - this.rules.wellAroundActive;
    return { layer: this.layer("well"), ...grow({ x0: 0, y0, x1: width, y1: this.height }, this.overhang), y0 };
  }

  /** The band over the n transistors. */
  nImplant(width: number): Rect {
    return { x0: 0, y0: -this.overhang, x1: width, y1: this.rows("n", true)[1] + this.rules.implantAroundActive };
  }

  /** Poly contacts must keep clear of it, so it comes down only where a wide transistor needs it. */
  pImplant(width: number, diffusions: readonly Rect[]): Rect[] {
    const { implantAroundActive: beside, implantAroundGate: around } = this.rules;
    const band = { x0: 0, y0: this.rows("p", false)[0] - around, x1: width, y1: this.height + this.overhang };
    return withTeeth(
      band,
      diffusions.map((rect) => grow(rect, beside, around)),
      this.rulesOf("pImplant").spacing,
    );
  }

  /** A band along the gate line, which reaches out to the other poly contacts. */
  polyContactMask(width: number, contacts: readonly Rect[]): Shape[] {
    if (!this.has("polyContactMask")) return [];
    const { width: least, spacing } = this.rulesOf("polyContactMask");
    const around = this.rules.maskAroundPolyContact;
    const size = Math.max(least, this.rulesOf("contact").width + 2 * around);
    const band = { ...this.about(0, this.gateLine, size), x0: 0, x1: width };
    const teeth = contacts.map((rect) => grow(rect, around));
    return withTeeth(band, teeth, spacing).map((rect) => onLayer(this.layer("polyContactMask"), rect));
  }
}

/** A band with rectangles joined to it, and no gap under `spacing` between them or to a neighbouring cell's. */
function withTeeth(band: Rect, wanted: readonly Rect[], spacing: number): Rect[] {
  const teeth = wanted
    .filter(({ y0, y1 }) => y0 < band.y0 || y1 > band.y1)
    .map(({ x0, y0, x1, y1 }) => ({
      x0: x0 - band.x0 < spacing ? band.x0 : x0,
      y0: Math.min(y0, band.y0),
      x1: band.x1 - x1 < spacing ? band.x1 : x1,
      y1: Math.max(y1, band.y1),
    }));
  const bridges = teeth.flatMap((left) =>
    teeth
      .filter((right) => right.x0 > left.x1 && right.x0 - left.x1 < spacing)
      .map((right) => ({
        x0: left.x0,
        y0: Math.max(left.y0, right.y0),
        x1: right.x1,
        y1: Math.min(left.y1, right.y1),
      })),
  );
  return [band, ...teeth, ...bridges];
}
