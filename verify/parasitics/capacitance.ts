/**
 * The capacitance of the loose wires, in attofarads: by area to what lies below, by sidewall to the nearest neighbour on
 * the same layer, and by fringe from each edge to the layers below and above. The share of an edge's fringe that ends
 * within a distance d is (2/pi) atan(k d), with k in step with the capacitance by area; a neighbour takes the rest.
 */
import { centreOf, subtract } from "../../model/geometry.js";
import { SUBSTRATE, type WireModel } from "../../model/rule-deck.js";
import type { Extraction } from "../extract/extraction.js";
import { areaOfPiece, areaWithin, boxOf, STRIDE } from "../geometry/pieces.js";
import { type ConductorTable, tableOf } from "./conductor-table.js";

/** From a loose node to a site as the conductor tables number them, or to NO_WIRE for the substrate. */
export type AddCapacitance = (node: number, other: number, attofarads: number) => void;
export const NO_WIRE = -1;

/** In micrometres. */
export const SIDEWALL_REACH = 8;
export const FRINGE_REACH = 4;
const LONGEST_STRETCH = 4;
const SHORTEST_SEARCHED = 0.12;
/** An edge is cut into so many slots, each with its own nearest neighbour. */
const SLOTS = 8;
const FRINGE_PER_AREA = 0.02;

interface Neighbour {
  layer: number;
  table: ConductorTable;
  area: number;
  fringe: number;
}

export const share = (areaCapacitance: number, distance: number): number =>
  (2 / Math.PI) * Math.atan(FRINGE_PER_AREA * areaCapacitance * distance);

export function findCapacitances(
  extraction: Extraction,
  isWanted: (net: number) => boolean,
  add: AddCapacitance,
): void {
  const { deck, scene } = extraction;
  const tables = new Map<number, ConductorTable>();
  const neighbour = (layer: number, area: number, fringe: number): Neighbour[] => {
    if (!tables.has(layer)) tables.set(layer, tableOf(extraction, layer));
    const table = tables.get(layer) as ConductorTable;
    return table.nets.length > 0 ? [{ layer, table, area, fringe }] : [];
  };
  const heightOf = ({ layer }: Neighbour): number => deck.conductors.indexOf(layer);
  for (const wire of deck.wires.filter(({ layer }) => scene.loose.region(layer).count > 0)) {
    const below = [...wire.over].flatMap(([layer, [area, down]]) =>
      layer === SUBSTRATE ? [] : neighbour(layer, area, down),
    );
    const above = deck.wires.flatMap(({ layer, over }) => {
      const [area, , up] = over.get(wire.layer) ?? [];
      return area && up ? neighbour(layer, area, up) : [];
    });
    below.sort((a, b) => heightOf(b) - heightOf(a));
    above.sort((a, b) => heightOf(a) - heightOf(b));
    new LayerCapacitance(extraction, wire, neighbour(wire.layer, 0, 0)[0], below, above, add, isWanted).run();
  }
}

class LayerCapacitance {
  private readonly micron: number;
  private readonly first: number[];
  private readonly substrate: readonly [area: number, fringe: number, up?: number];
  private readonly gaps = new Float64Array(SLOTS);
  private readonly nearest = new Int32Array(SLOTS);
  /** The piece in hand. */
  private node = 0;
  private net = 0;
  /** The well under its middle. */
  private well = NO_WIRE;

  constructor(
    private readonly extraction: Extraction,
    private readonly wire: WireModel,
    private readonly own: Neighbour,
    private readonly below: Neighbour[],
    private readonly above: Neighbour[],
    private readonly add: AddCapacitance,
    private readonly isWanted: (net: number) => boolean,
  ) {
    this.micron = extraction.deck.unitsPerMicron;
    this.first = extraction.parts[extraction.loose].first;
    this.substrate = wire.over.get(SUBSTRATE) ?? [0, 0];
  }

  run(): void {
    const { extraction, wire, own, micron } = this;
    const region = extraction.scene.loose.region(wire.layer);
    const excepted = wire.except === undefined ? undefined : extraction.scene.loose.region(wire.except);
    const loose = extraction.parts[extraction.loose];
    const wells = extraction.deck.wells.filter((well) => loose.view.region(well).count > 0);
    const take = (id: number): boolean => {
      this.node = this.first[wire.layer] + id;
      this.net = own.table.nets[id];
      if (wells.length > 0) this.well = Math.max(NO_WIRE, loose.nodeAt(wells, centreOf(boxOf(region.pieces, id))));
      return this.isWanted(this.net);
    };
    for (let id = 0; id < region.count; id++)
      if (take(id))
        this.addArea(id, areaOfPiece(region.pieces, id) - (excepted?.areaIn(boxOf(region.pieces, id)) ?? 0));
    const { edges, edgeOwners } = region;
    for (let edge = 0; edge < edgeOwners.length; edge++) {
      if (!take(edgeOwners[edge])) continue;
      const box = boxOf(edges, edge);
      const [nx, ny] = [edges[edge * STRIDE + 4], edges[edge * STRIDE + 5]];
      const length = Math.hypot(box.x1 - box.x0, box.y1 - box.y0);
      if (length < SHORTEST_SEARCHED * micron || (nx !== 0 && ny !== 0)) {
        this.addToBulk((this.substrate[1] * length) / micron / 2);
        continue;
      }
      const axis = nx === 0 ? 1 : 0;
      const inside = {
        x0: box.x0 - Math.max(0, nx),
        x1: box.x1 - Math.min(0, nx),
        y0: box.y0 - Math.max(0, ny),
        y1: box.y1 - Math.min(0, ny),
      };
      const { pieces, bins } = excepted ?? {};
      const parts =
        pieces && bins
          ? subtract(
              inside,
              Array.from(bins.search(inside), (id) => boxOf(pieces, id)),
            )
          : [inside];
      for (const part of parts) {
        const [from, to] = axis === 0 ? [part.y0, part.y1] : [part.x0, part.x1];
        const count = Math.ceil((to - from) / (LONGEST_STRETCH * micron));
        for (let index = 0, step = (to - from) / count; index < count; index++)
          this.addEdge(axis, nx + ny, axis === 0 ? box.x0 : box.y0, from + index * step, from + (index + 1) * step);
      }
    }
  }

  private addToBulk(attofarads: number): void {
    const { extraction, well } = this;
    if (well === NO_WIRE || extraction.netIn(extraction.loose, well) !== this.net)
      this.add(this.node, well, attofarads);
  }

  private couple({ table }: Neighbour, id: number, attofarads: number): void {
    if (table.nets[id] !== this.net) this.add(this.node, table.sites[id], attofarads);
  }

  /** Each layer hides those beneath it, by the share that it covers. */
  private addArea(piece: number, area: number): void {
    const box = boxOf(this.own.table.pieces, piece);
    const { x0, y0, x1, y1 } = box;
    const whole = (x1 - x0) * (y1 - y0);
    let open = area / this.micron ** 2;
    for (const layer of this.below) {
      const { bins, pieces } = layer.table;
      let covered = 0;
      for (let index = open > 0 ? bins.query(x0, y0, x1, y1) - 1 : -1; index >= 0; index--) {
        const part = areaWithin(pieces, bins.found[index], box) / whole;
        if (part > 0) this.couple(layer, bins.found[index], open * part * layer.area);
        covered += part;
      }
      open *= Math.max(0, 1 - covered);
    }
    this.addToBulk(open * this.substrate[0]);
    // An overlap is counted from above, but no one looks down from a cell's wire or from a net that is not wanted.
    for (const layer of this.above.slice(0, 1)) {
      const { bins, pieces, nets, looseCount } = layer.table;
      for (let index = bins.query(x0, y0, x1, y1) - 1; index >= 0; index--) {
        const id = bins.found[index];
        if (id >= looseCount || !this.isWanted(nets[id]))
          this.couple(layer, id, (areaWithin(pieces, id, box) / this.micron ** 2) * layer.area);
      }
    }
  }

  private look(
    { bins }: ConductorTable,
    axis: number,
    sign: number,
    at: number,
    from: number,
    to: number,
    depth: number,
  ): number {
    const low = sign > 0 ? at + 0.5 : at - depth;
    const high = sign > 0 ? at + depth : at - 0.5;
    return axis === 0 ? bins.query(low, from + 0.5, high, to - 0.5) : bins.query(from + 0.5, low, to - 0.5, high);
  }

  /** A stretch of an edge that lies `at` on an axis (0 for x) and faces the way of `sign`. */
  private addEdge(axis: number, sign: number, at: number, from: number, to: number): void {
    const { gaps, nearest, micron, own, wire, substrate } = this;
    const slot = (to - from) / SLOTS;
    const [nearField, farField] = sign > 0 ? [axis, axis + 2] : [axis + 2, axis];
    gaps.fill(Infinity);
    let widest = Infinity;
    // Most edges have a neighbour close by, which spares the long look.
    for (let depth = SIDEWALL_REACH / 8; depth <= SIDEWALL_REACH && widest > (depth * micron) / 8; depth *= 8) {
      const { pieces, bins } = own.table;
      for (let index = this.look(own.table, axis, sign, at, from, to, depth * micron) - 1; index >= 0; index--) {
        const row = bins.found[index] * STRIDE;
        const gap = Math.max(0, sign * (pieces[row + nearField] - at));
        const end = Math.min(SLOTS, Math.round((pieces[row + 3 - axis] - from) / slot));
        for (let place = Math.max(0, Math.round((pieces[row + 1 - axis] - from) / slot)); place < end; place++) {
          if (gap >= gaps[place]) continue;
          gaps[place] = gap;
          nearest[place] = bins.found[index];
        }
      }
      widest = 0;
      for (let place = 0; place < SLOTS; place++) widest = Math.max(widest, gaps[place]);
    }

    let ground = 0;
    for (let place = 0, end = 1; place < SLOTS; place = end++) {
      while (end < SLOTS && gaps[end] === gaps[place] && (gaps[end] === Infinity || nearest[end] === nearest[place]))
        end++;
      const length = ((end - place) * slot) / micron;
      const gap = gaps[place] / micron;
      ground += length * substrate[1] * share(substrate[0], gap);
      // Two loose wires each see the other, and each brings half.
      const part = nearest[place] < own.table.looseCount && this.isWanted(own.table.nets[nearest[place]]) ? 0.5 : 1;
      if (gap > 0 && gap < Infinity)
        this.couple(own, nearest[place], (part * length * wire.sidewall) / (gap + wire.offset));
    }
    const depth = Math.min(widest, FRINGE_REACH * micron);
    for (const layers of depth > 1 ? [this.below, this.above] : []) {
      let open = 1;
      for (const layer of layers) {
        const { pieces, bins } = layer.table;
        let covered = 0;
        for (
          let index = open > 0.05 ? this.look(layer.table, axis, sign, at, from, to, depth) - 1 : -1;
          index >= 0;
          index--
        ) {
          const row = bins.found[index] * STRIDE;
          const start = Math.max(from, pieces[row + 1 - axis]);
          const end = Math.min(to, pieces[row + 3 - axis]);
          const near = Math.max(0, sign * (pieces[row + nearField] - at)) / micron;
          const far =
            Math.min(gaps[Math.floor(((start + end) / 2 - from) / slot)], sign * (pieces[row + farField] - at)) /
            micron;
          if (!(far > near)) continue;
          const length = (open * (end - start)) / micron;
          const taken = length * (share(substrate[0], far) - share(substrate[0], near));
          this.couple(
            layer,
            bins.found[index],
            length * layer.fringe * (share(layer.area, far) - share(layer.area, near)),
          );
          if (layers === this.below) ground -= taken * substrate[1];
          covered += ((end - start) * (Math.min(far * micron, depth) - near * micron)) / ((to - from) * depth);
        }
        open *= Math.max(0, 1 - covered);
      }
    }
    if (ground > 0) this.addToBulk(ground);
  }
}
