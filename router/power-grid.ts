/**
 * Draws the supplies: a rail along each row edge, vertical straps that are the block's supply pins, and via stacks where
 * they cross. Rails that the regular straps miss get straps of their own; what is still apart is left to the router.
 */
import { DisjointSets, groupBy } from "../model/collections.js";
import {
  type Design,
  isUpsideDown,
  railsOf,
  rowCellOf,
  rowRect,
  trackPositions,
  type Wire,
  type Wiring,
  wireShape,
  wiringShapes,
} from "../model/design.js";
import {
  areaOf,
  boundsOf,
  closerThan,
  grow,
  heightOf,
  moveShape,
  onLayer,
  overlaps,
  type Shape,
  touches,
  widthOf,
} from "../model/geometry.js";
import { ceilTo, clamp, floorTo, leastBy, nearestIndex, roundTo } from "../model/numbers.js";
import { routingLayersOf, spacingFor, spacingOfShape } from "../model/technology.js";
import { viaArray, viasUpFrom } from "../model/vias.js";
import { feedMacros, macroKeepouts } from "./macro-supplies.js";

export interface PowerOptions {
  layer?: number;
  width?: number;
  pitch?: number;
}

interface Conductor {
  net: number;
  shape: Shape;
  id: number;
}

/** A stack narrower than its strap carries what a rail can, and blocks fewer tracks on its way up. */
const STACK_SHARE = 0.75;
const DEFAULT_WIDTH_PITCHES = 2;
const DEFAULT_PITCH_ROWS = 36;

/** The technology's own, or the highest vertical layer that signals use, or else the first one above the rails. */
export function defaultStrapLayer({ technology, routingLayers }: Design, railLayer: number): number | undefined {
  const vertical = routingLayersOf(technology).filter(
    (layer) => layer > railLayer && !technology.layers[layer].horizontal,
  );
  return (
    vertical.find((layer) => technology.layers[layer].name === technology.power.layer) ??
    vertical.findLast((layer) => layer <= routingLayers.highest) ??
    vertical[0]
  );
}

/** Returns, for each supply net, its groups of shapes that hang together. */
export function drawPowerGrid(design: Design, options: PowerOptions): Map<number, Shape[][]> {
  return new PowerGrid(design, options).draw();
}

/** How far a via's pad on the metal above the rails may move off a rail, whichever cell comes to stand there. */
function roomBesideRails({ technology, library, floorplan }: Design, railLayer: number, layer: number): number {
  const { height } = floorplan.site;
  const pad = heightOf(viasUpFrom(technology, railLayer)[0].above);
  const reach = pad / 2 + spacingFor(technology.layers[layer], 2 * pad);
  const rooms = [...library.masters.values()]
    .filter((master) => master.height === height)
    .map(({ pins, obstructions }) =>
      [...obstructions, ...pins.flatMap((pin) => pin.shapes)]
        .filter((shape) => shape.layer === layer)
        .reduce((least, { y0, y1 }) => Math.min(least, y0 - reach, height - y1 - reach), Infinity),
    );
  // A cell that leaves no room at all gains nothing from a shorter step.
  return Math.min(...rooms.filter((room) => room >= 0));
}

class PowerGrid {
  private readonly sets = new DisjointSets();
  private readonly rails: Conductor[] = [];
  private readonly straps: Conductor[] = [];
  private readonly otherPins: Conductor[] = [];
  private readonly obstacles: Shape[];
  private readonly layers: number[];
  private readonly tracks = new Map<number, number[]>();
  private readonly strapLayer: number;
  private readonly width: number;
  private readonly pitch: number;
  private readonly longestStep: number;

  constructor(
    private readonly design: Design,
    options: PowerOptions,
  ) {
    const { technology, floorplan, ports, nets } = design;
    const signalPins = ports.flatMap((port) => (nets[port.net].use === "signal" ? port.shapes : []));
    const railLayer = railsOf(rowCellOf(design), technology)[0].layer;
    this.strapLayer = options.layer ?? defaultStrapLayer(design, railLayer) ?? railLayer;
    this.obstacles = [...floorplan.routingBlockages, ...signalPins, ...macroKeepouts(design, this.strapLayer)];
    this.drawRails();
    this.layers = routingLayersOf(technology).filter((layer) => layer >= railLayer && layer <= this.strapLayer);
    for (const layer of this.layers) this.tracks.set(layer, trackPositions(design, layer));
    const rules = technology.layers[this.strapLayer];
    const room = floorTo(widthOf(boundsOf(this.rails.map(({ shape }) => shape))) / 6, 2 * technology.grid);
    const usual = technology.power.width ?? DEFAULT_WIDTH_PITCHES * rules.pitch;
    const landing = widthOf(viasUpFrom(technology, this.layers.at(-2) ?? railLayer)[0].above);
    this.width = ceilTo(Math.max(rules.width, landing, options.width ?? Math.min(usual, room)), 2 * technology.grid);
    this.pitch = options.pitch ?? technology.power.pitch ?? DEFAULT_PITCH_ROWS * floorplan.site.height;
    this.longestStep = this.layers.length > 1 ? roomBesideRails(design, railLayer, this.layers[1]) : 0;
  }

  draw(): Map<number, Shape[][]> {
    const { design, rails, straps, sets } = this;
    const supplies = [design.supplies.power, design.supplies.ground];
    // Straps run to the die's edge, where a block above can reach them on their own layer.
    const { y0, y1 } = design.floorplan.die;
    const core = boundsOf(rails.map(({ shape }) => shape));
    const span = { ...core, y0, y1 };
    const portOf = (net: number): Design["ports"][number] => design.ports.filter((port) => port.net === net)[0];
    for (const net of supplies) {
      for (const shape of portOf(net).shapes) {
        const crossesRails =
          shape.layer === this.strapLayer && heightOf(shape) > widthOf(shape) && overlaps(shape, core);
        (crossesRails ? straps : this.otherPins).push({ net, shape, id: sets.add() });
        this.obstacles.push(shape);
      }
    }
    const given = [...straps];
    for (const strap of given) this.stackOnRails(strap);

    const pairs = Math.max(1, Math.round(widthOf(span) / this.pitch));
    for (let index = 0; index < 2 * pairs; index++) {
      const net = supplies[index % 2];
      if (given.some((strap) => strap.net === net)) continue;
      const step = widthOf(span) / (2 * pairs);
      this.addStrap(net, span.x0 + index * step, span.x0 + (index + 1) * step, span);
    }
    for (const rail of rails) {
      const own = straps.filter((strap) => strap.net === rail.net);
      if (own.some((strap) => sets.find(strap.id) === sets.find(rail.id))) continue;
      const lean = rail.net === design.supplies.power ? 0.25 : 0.75;
      this.addStrap(rail.net, rail.shape.x0, rail.shape.x1, span, { rail, lean });
    }

    const macroPins = feedMacros(design, straps, this.strapLayer, this.pitch).flatMap(({ net, joined, shapes }) => {
      const id = sets.add();
      for (const strap of joined) sets.join(id, strap.id);
      return shapes.map((shape) => ({ net, shape, id }));
    });

    const islands = new Map<number, Shape[][]>();
    for (const net of supplies) {
      const port = portOf(net);
      const own = [...straps, ...rails, ...this.otherPins, ...macroPins].filter((conductor) => conductor.net === net);
      for (const pin of this.otherPins) {
        for (const other of own)
          if (pin.net === net && pin.shape.layer === other.shape.layer && touches(pin.shape, other.shape))
            sets.join(pin.id, other.id);
      }
      const pins = own.filter((conductor) => straps.includes(conductor));
      if (!port.fixed) port.shapes = (pins.length > 0 ? pins : own.slice(0, 1)).map(({ shape }) => shape);
      islands.set(
        net,
        [...groupBy(own, ({ id }) => sets.find(id)).values()].map((group) => group.map(({ shape }) => shape)),
      );
    }
    return islands;
  }

  private drawRails(): void {
    const { floorplan, technology, supplies, nets, library } = this.design;
    const sample = library.helpers.fills[0] ?? rowCellOf(this.design);
    const pieces = floorplan.rows.flatMap((row) => {
      const { x0, x1 } = rowRect(row, floorplan.site);
      return railsOf(sample, technology).map(({ layer, y0, y1, use }) => {
        const [low, high] = isUpsideDown(row.orientation) ? [sample.height - y1, sample.height - y0] : [y0, y1];
        return { net: supplies[use], shape: { layer, x0, y0: row.y + low, x1, y1: row.y + high } };
      });
    });
    for (const line of groupBy(pieces, ({ net, shape }) => `${net} ${shape.layer} ${shape.y0} ${shape.y1}`).values()) {
      const merged: Shape[] = [];
      for (const { shape } of line.sort((a, b) => a.shape.x0 - b.shape.x0)) {
        const last = merged.at(-1);
        if (last && shape.x0 <= last.x1) last.x1 = Math.max(last.x1, shape.x1);
        else merged.push(shape);
      }
      for (const shape of merged.flatMap((whole) => this.clearPieces(whole, true))) {
        const y = (shape.y0 + shape.y1) / 2;
        nets[line[0].net].wiring.wires.push({ ...shape, y0: y, y1: y, width: heightOf(shape), flush: true });
        this.rails.push({ net: line[0].net, shape, id: this.sets.add() });
      }
    }
  }

  /** What is left of a long shape when it is cut right across at each obstacle. */
  private clearPieces(shape: Shape, horizontal: boolean): Shape[] {
    const { technology } = this.design;
    const [from, to] = horizontal ? (["x0", "x1"] as const) : (["y0", "y1"] as const);
    const cuts = this.obstacles
      .filter((obstacle) => obstacle.layer === shape.layer)
      .map((obstacle) =>
        grow(obstacle, Math.max(spacingOfShape(technology, obstacle), spacingOfShape(technology, shape))),
      )
      .filter((keepout) => overlaps(keepout, shape))
      .sort((a, b) => a[from] - b[from]);
    const pieces: Shape[] = [];
    let start = shape[from];
    for (const cut of [...cuts, { ...shape, [from]: shape[to] }]) {
      if (cut[from] - start >= this.design.floorplan.site.width * 2)
        pieces.push({ ...shape, [from]: start, [to]: cut[from] });
      start = Math.max(start, cut[to]);
    }
    return pieces;
  }

  /** Adds a strap between two x values, near the middle or, for one rail's sake, where `lean` says. */
  private addStrap(
    net: number,
    low: number,
    high: number,
    span: { y0: number; y1: number },
    only?: { rail: Conductor; lean: number },
  ): void {
    const { design, strapLayer, width, sets } = this;
    const rules = design.technology.layers[strapLayer];
    const spacing = spacingFor(rules, width);
    const wanted = low + (high - low) * (only?.lean ?? 0.5);
    const strapAt = (x: number): Wire => ({
      layer: strapLayer,
      x0: x,
      y0: span.y0,
      x1: x,
      y1: span.y1,
      width,
      flush: true,
    });
    const usable = (x: number): Shape[] => {
      const whole = wireShape(strapAt(x));
      if (this.straps.some(({ shape }) => closerThan(shape, whole, spacing + rules.pitch / 2))) return [];
      const served = only ? [only.rail] : this.rails.filter((rail) => rail.net === net);
      const pieces = this.clearPieces(whole, false);
      return pieces.some((piece) => served.some((rail) => this.stackAt(piece, rail.shape))) ? pieces : [];
    };
    // The stacks stand on a track of the first vertical layer; of those, one that costs the strap's layer few is best.
    const lowestVertical = this.layers.find((layer) => !design.technology.layers[layer].horizontal) ?? strapLayer;
    const blocked = (x: number): number =>
      (this.tracks.get(strapLayer) ?? []).filter((track) => Math.abs(track - x) < (width + rules.width) / 2 + spacing)
        .length;
    const x = (this.tracks.get(lowestVertical) ?? [])
      .filter((track) => track >= low && track <= high)
      .map((track) => ({ track, cost: Math.abs(track - wanted) + 2 * rules.pitch * blocked(track) }))
      .sort((a, b) => a.cost - b.cost)
      .find(({ track }) => usable(track).length > 0)?.track;
    for (const shape of x === undefined ? [] : usable(x)) {
      const strap = { net, shape, id: sets.add() };
      if (!this.stackOnRails(strap)) continue;
      design.nets[net].wiring.wires.push({ ...strapAt((shape.x0 + shape.x1) / 2), y0: shape.y0, y1: shape.y1 });
      this.straps.push(strap);
    }
  }

  /** Returns whether the strap reached any rail. */
  private stackOnRails(strap: Conductor): boolean {
    const { wiring } = this.design.nets[strap.net];
    let reached = false;
    for (const rail of this.rails) {
      const stack = rail.net === strap.net ? this.stackAt(strap.shape, rail.shape) : undefined;
      if (!stack) continue;
      wiring.vias.push(...stack.vias);
      wiring.patches.push(...stack.patches);
      this.sets.join(strap.id, rail.id);
      reached = true;
    }
    return reached;
  }

  /** Vias from a rail up to a strap, if they cross and nothing is in the way. */
  private stackAt(strap: Shape, rail: Shape): Wiring | undefined {
    if (!overlaps(strap, rail)) return undefined;
    const { technology } = this.design;
    const x = roundTo((strap.x0 + strap.x1) / 2, technology.grid);
    const railY = roundTo((rail.y0 + rail.y1) / 2, technology.grid);
    // Above the rail, the stack steps onto a horizontal track, so that it blocks that one alone.
    const crossing = this.tracks.get(
      this.layers.find((layer) => layer > rail.layer && technology.layers[layer].horizontal) ?? -1,
    );
    const nearest = crossing?.length ? nearestIndex(crossing, railY) : undefined;
    const onStrap = (y: number): boolean => y === clamp(y, strap.y0 + this.width / 8, strap.y1 - this.width / 8);
    const choices = crossing && nearest !== undefined ? crossing.slice(Math.max(0, nearest - 1), nearest + 2) : [];
    const upperY =
      leastBy(
        choices.filter(
          (y) =>
            Math.abs(y - railY) <= this.longestStep &&
            onStrap(y + (Math.sign(y - railY) * technology.layers[this.strapLayer].width) / 2),
        ),
        (y) => Math.abs(y - railY),
      ) ?? railY;

    const stack: Wiring = { wires: [], vias: [], patches: [] };
    let landing: Shape | undefined;
    for (const layer of this.layers.slice(0, -1)) {
      const via = viaArray(
        technology,
        viasUpFrom(technology, layer)[0],
        Math.min(widthOf(strap), this.width) * STACK_SHARE,
        0,
      );
      const y = layer === rail.layer ? railY : upperY;
      stack.vias.push({ via, x, y });
      const pad = moveShape(via.below, x, y);
      if (!landing && (pad.x0 < rail.x0 || pad.x1 > rail.x1)) return undefined;
      if (landing) stack.patches.push(this.withMinimumArea(onLayer(layer, boundsOf([landing, pad]))));
      landing = moveShape(via.above, x, y);
    }
    if (landing && (landing.y0 < strap.y0 || landing.y1 > strap.y1)) return undefined;
    const isBlocked = (shape: Shape): boolean =>
      shape.layer !== this.strapLayer &&
      this.obstacles.some(
        (obstacle) =>
          obstacle.layer === shape.layer && closerThan(obstacle, shape, spacingOfShape(technology, obstacle)),
      );
    return wiringShapes(stack).some(isBlocked) ? undefined : stack;
  }

  private withMinimumArea(shape: Shape): Shape {
    const { layers, grid } = this.design.technology;
    const { minArea, horizontal } = layers[shape.layer];
    const more = ceilTo(
      Math.max(0, minArea - areaOf(shape)) / (horizontal ? heightOf(shape) : widthOf(shape)) / 2,
      grid,
    );
    return horizontal
      ? { ...shape, x0: shape.x0 - more, x1: shape.x1 + more }
      : { ...shape, y0: shape.y0 - more, y1: shape.y1 + more };
  }
}
