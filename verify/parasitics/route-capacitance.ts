/**
 * The capacitance of a routed block's wires, with the coefficients of capacitance.ts at a small part of its cost. A sweep
 * across each layer finds every edge's nearest neighbour. The layers above and below count by how densely they are used
 * near the edge, and as ground.
 */
import { type Design, outlineOf, transformOf } from "../../model/design.js";
import { areaOf, heightOf, type Rect, type Shape, transformShape, widthOf } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { NO_NET } from "../../model/netlist.js";
import { sumOf } from "../../model/numbers.js";
import type { WireValues } from "../../model/parasitics.js";
import { SUBSTRATE, type WireModel } from "../../model/rule-deck.js";
import { orderBy } from "../geometry/order.js";
import { STRIDE } from "../geometry/pieces.js";
import { FRINGE_REACH, SIDEWALL_REACH, share } from "./capacitance.js";

/** In micrometres. */
const SAMPLE_STEP = 0.2;
const DENSITY_TILE = 4;
const GAP_STEP = 0.02;
const FIELDS = 4;

/** Rectangles of metal, each with its net. */
export class Metal {
  readonly boxes: number[] = [];
  readonly nets: number[] = [];
  /** By layer, its rectangles. */
  readonly onLayer: number[][] = [];

  add({ layer, x0, y0, x1, y1 }: Shape, net: number): number {
    this.boxes.push(x0, y0, x1, y1);
    this.onLayer[layer] ??= [];
    this.onLayer[layer].push(this.nets.length);
    return this.nets.push(net) - 1;
  }
}

export type Couple = (a: number, b: number, attofarads: number) => void;

/** By rectangle, attofarads to ground. The cells' own metal is added to `metal`, on no net. */
export function routeCapacitances(design: Design, values: WireValues, metal: Metal, couple: Couple): Float64Array {
  const density = new Density(design);
  addCells(design, metal, density);
  const { boxes } = metal;
  for (const [layer, ids = []] of metal.onLayer.entries())
    for (const id of ids) {
      const at = FIELDS * id;
      density.add(layer, { x0: boxes[at], y0: boxes[at + 1], x1: boxes[at + 2], y1: boxes[at + 3] }, 1);
    }
  const ground = new Float64Array(metal.nets.length);
  for (const [layer, ids] of metal.onLayer.entries()) {
    const wire = values.wires[layer];
    if (!ids || !wire) continue;
    const sweep = new LayerSweep(design, values, wire, metal, density, ground, couple);
    for (const axis of [0, 1]) sweep.run(ids, axis);
  }
  return ground;
}

function addCells({ instances, routingLayers, technology }: Design, metal: Metal, density: Density): void {
  const known = new Map<Master, { near: Shape[]; cover: [layer: number, share: number][] }>();
  for (const instance of instances) {
    const { master } = instance;
    let own = known.get(master);
    if (!own) {
      const metalOf = (shapes: Shape[]): Shape[] =>
        shapes.filter(({ layer }) => technology.layers[layer].kind === "routing");
      const all = metalOf([...master.obstructions, ...master.pins.flatMap((pin) => pin.shapes)]);
      const low = all.filter(({ layer }) => layer < routingLayers.lowest);
      // The power grid's rails cover the cells' own.
      const signals = metalOf([
        ...master.obstructions,
        ...master.pins.flatMap((pin) => (pin.use === "signal" ? pin.shapes : [])),
      ]);
      own = {
        near: signals.filter(({ layer }) => layer >= routingLayers.lowest),
        cover: [...new Set(low.map(({ layer }) => layer))].map((layer) => [
          layer,
          sumOf(low, (shape) => (shape.layer === layer ? areaOf(shape) : 0)) / (master.width * master.height),
        ]),
      };
      known.set(master, own);
    }
    for (const [layer, cover] of own.cover) density.add(layer, outlineOf(instance), cover);
    for (const shape of own.near) metal.add(transformShape(shape, transformOf(instance)), NO_NET);
  }
}

/** By layer and tile, the share that is covered. */
class Density {
  readonly layers: Float32Array[] = [];
  private readonly die: Rect;
  private readonly size: number;
  private readonly columns: number;
  private readonly rows: number;

  constructor({ floorplan: { die }, technology }: Design) {
    this.die = die;
    this.size = DENSITY_TILE * technology.unitsPerMicron;
    this.columns = Math.floor(widthOf(die) / this.size) + 1;
    this.rows = Math.floor(heightOf(die) / this.size) + 1;
  }

  tileAt(x: number, y: number): number {
    const column = Math.min(this.columns - 1, Math.max(0, Math.floor((x - this.die.x0) / this.size)));
    return Math.min(this.rows - 1, Math.max(0, Math.floor((y - this.die.y0) / this.size))) * this.columns + column;
  }

  add(layer: number, rect: Rect, weight: number): void {
    const { die, size, columns, rows } = this;
    this.layers[layer] ??= new Float32Array(columns * rows);
    const tiles = this.layers[layer];
    const x0 = Math.max(0, (rect.x0 - die.x0) / size);
    const x1 = Math.min(columns, (rect.x1 - die.x0) / size);
    const y0 = Math.max(0, (rect.y0 - die.y0) / size);
    const y1 = Math.min(rows, (rect.y1 - die.y0) / size);
    for (let row = Math.floor(y0); row < y1; row++) {
      const high = weight * (Math.min(y1, row + 1) - Math.max(y0, row));
      for (let column = Math.floor(x0); column < x1; column++)
        tiles[row * columns + column] += high * (Math.min(x1, column + 1) - Math.max(x0, column));
    }
  }
}

interface Other {
  cover: Float32Array;
  area: number;
  /** By gap: what an edge gains where this layer is all metal. */
  fringe: Float64Array;
}

class LayerSweep {
  private readonly micron: number;
  private readonly substrate: readonly [area: number, fringe: number, up?: number];
  private readonly toSubstrate: Float64Array;
  /** Those below, then those above; each from the nearest on. */
  private readonly sides: Other[][];

  constructor(
    private readonly design: Design,
    values: WireValues,
    private readonly wire: WireModel,
    private readonly metal: Metal,
    private readonly density: Density,
    private readonly ground: Float64Array,
    private readonly couple: Couple,
  ) {
    this.micron = design.technology.unitsPerMicron;
    const substrate = wire.over.get(SUBSTRATE) ?? [0, 0];
    const byGap = (value: (gap: number) => number): Float64Array =>
      new Float64Array(SIDEWALL_REACH / GAP_STEP + 1).map((_, step) => value(step * GAP_STEP));
    const other = (layer: number, area: number, fringe: number, hides: number): Other[] => {
      const gain = (gap: number): number => fringe * share(area, gap) - hides * substrate[1] * share(substrate[0], gap);
      const cover = density.layers[layer];
      return cover
        ? [{ cover, area: area - hides * substrate[0], fringe: byGap((gap) => gain(Math.min(gap, FRINGE_REACH))) }]
        : [];
    };
    const below = [...wire.over]
      .sort(([a], [b]) => b - a)
      .flatMap(([layer, [area, down]]) => other(layer, area, down, 1));
    const above = values.wires.flatMap((upper, layer) => {
      const [area, , up] = upper?.over.get(wire.layer) ?? [];
      return area && up ? other(layer, area, up, 0) : [];
    });
    this.substrate = substrate;
    this.toSubstrate = byGap((gap) => substrate[1] * share(substrate[0], gap < SIDEWALL_REACH ? gap : Infinity));
    this.sides = [below, above];
  }

  /** Goes up along `axis` (0 for x), and holds the metal that reaches furthest at each sample of the other axis. */
  run(ids: number[], axis: number): void {
    const { boxes } = this.metal;
    const { die } = this.design.floorplan;
    const step = SAMPLE_STEP * this.micron;
    const [origin, span] = axis === 0 ? [die.y0, heightOf(die)] : [die.x0, widthOf(die)];
    const skyline = new Int32Array(Math.ceil(span / step) + 1).fill(-1);
    const longestRun = DENSITY_TILE / SAMPLE_STEP;
    const rows = new Float64Array(STRIDE * ids.length);
    for (let index = 0; index < ids.length; index++) rows[STRIDE * index] = boxes[FIELDS * ids[index] + axis];
    for (const index of orderBy(rows, ids.length, 0, 1)) {
      const id = ids[index];
      const low = boxes[FIELDS * id + axis];
      const high = boxes[FIELDS * id + axis + 2];
      const last = Math.min(skyline.length, Math.round((boxes[FIELDS * id + 3 - axis] - origin) / step));
      for (let slot = Math.max(0, Math.round((boxes[FIELDS * id + 1 - axis] - origin) / step)); slot < last; ) {
        const before = skyline[slot];
        let end = slot + 1;
        while (end < last && end < slot + longestRun && skyline[end] === before) end++;
        const reached = before < 0 ? -Infinity : boxes[FIELDS * before + axis + 2];
        const along = origin + ((slot + end) / 2) * step;
        const length = (end - slot) * SAMPLE_STEP;
        const gap = (low - reached) / this.micron;
        if (gap > 0) this.addEdge(id, axis, low, along, length, gap);
        if (gap > 0 && before >= 0) this.addEdge(before, axis, reached, along, length, gap);
        if (gap > 0 && gap < SIDEWALL_REACH)
          this.couple(id, before, (length * this.wire.sidewall) / (gap + this.wire.offset));
        if (high > reached) {
          if (axis === 0) this.addArea(id, low, along, (length * (high - Math.max(low, reached))) / this.micron);
          for (let at = slot; at < end; at++) skyline[at] = id;
        }
        slot = end;
      }
    }
    for (const [slot, id] of skyline.entries())
      if (id >= 0) this.addEdge(id, axis, boxes[FIELDS * id + axis + 2], origin + slot * step, SAMPLE_STEP, Infinity);
  }

  private addEdge(id: number, axis: number, at: number, along: number, length: number, gap: number): void {
    const tile = axis === 0 ? this.density.tileAt(at, along) : this.density.tileAt(along, at);
    const column = Math.round(Math.min(gap, SIDEWALL_REACH) / GAP_STEP);
    this.ground[id] += length * (this.toSubstrate[column] + this.toOthers(tile, column));
  }

  private addArea(id: number, x: number, y: number, area: number): void {
    const middle = (x + this.metal.boxes[FIELDS * id + 2]) / 2;
    this.ground[id] += area * (this.substrate[0] + this.toOthers(this.density.tileAt(middle, y), -1));
  }

  /** For an edge with a gap's column, or with -1 for an area. Each layer hides those beyond it by the share that it covers. */
  private toOthers(tile: number, column: number): number {
    let sum = 0;
    for (const others of this.sides) {
      let open = 1;
      for (const { cover, area, fringe } of others) {
        const covered = open * Math.min(1, cover[tile]);
        sum += covered * (column < 0 ? area : fringe[column]);
        open -= covered;
      }
    }
    return sum;
  }
}
