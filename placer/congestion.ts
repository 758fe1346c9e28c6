/**
 * Estimates wiring demand before there are routes: each net's length is spread evenly over its box (RUDY, Spindler and
 * Johannes 2007), and each pin takes a little track of its own. Linear in nets and tiles.
 */
import { type Design, isMacro, outlineOf } from "../model/design.js";
import { grow, heightOf, intersect, type Rect, unionArea, widthOf } from "../model/geometry.js";
import type { Master } from "../model/library.js";
import { clamp } from "../model/numbers.js";
import { routingLayersOf, type Technology } from "../model/technology.js";
import { type Hypergraph, treeFactor } from "./hypergraph.js";

const TILE_ROWS = 4;
/** Rails and stubs leave this much of the lowest layer. */
const LOWEST_LAYER_SHARE = 0.7;
/** Track that a pin's vias take in each direction, in pitches of the lowest layer. */
const PIN_PITCHES = [2.5, 1.5];

export class CongestionEstimate {
  private readonly tile: number;
  private readonly columns: number;
  private readonly rows: number;
  private readonly die: Rect;
  /** Track length in each tile: horizontal, then vertical. */
  private readonly supply: Float64Array[];
  private readonly pinLength: number[];
  private readonly load: Float64Array;
  /** By instance, the track that the cell's own metal takes on the lowest layer, and that layer's axis. */
  private readonly ownMetal: number[];
  private readonly lowestAxis: number;

  constructor(
    { floorplan, technology, routingLayers, instances }: Design,
    private readonly graph: Hypergraph,
  ) {
    this.die = floorplan.die;
    this.tile = TILE_ROWS * floorplan.site.height;
    this.columns = Math.ceil(widthOf(this.die) / this.tile);
    this.rows = Math.ceil(heightOf(this.die) / this.tile);
    this.load = new Float64Array(this.columns * this.rows);
    this.supply = [this.load.slice(), this.load.slice()];
    this.pinLength = PIN_PITCHES.map((pitches) => pitches * technology.layers[routingLayers.lowest].pitch);
    const masters = [...new Set(instances.map(({ master }) => master))];
    const taken = new Map(
      masters.map((master) => [master, isMacro(master) ? 0 : trackTakenBy(master, routingLayers.lowest, technology)]),
    );
    this.ownMetal = instances.map(({ master }) => taken.get(master) as number);
    this.lowestAxis = technology.layers[routingLayers.lowest].horizontal ? 0 : 1;
    for (const layer of routingLayersOf(technology)) {
      if (layer < routingLayers.lowest || layer > routingLayers.highest) continue;
      const { horizontal, pitch } = technology.layers[layer];
      const perArea = (layer === routingLayers.lowest ? LOWEST_LAYER_SHARE : 1) / pitch;
      const supply = this.supply[horizontal ? 0 : 1];
      this.spread(supply, this.die, perArea);
      for (const blockage of floorplan.routingBlockages)
        if (blockage.layer === layer) this.spread(supply, blockage, -perArea);
      for (const macro of instances.filter(
        ({ master }) => isMacro(master) && master.obstructions.some((shape) => shape.layer === layer),
      ))
        this.spread(supply, outlineOf(macro), -perArea);
    }
  }

  update(): void {
    const { graph, tile, load, supply } = this;
    const demand = supply.map((tiles) => new Float64Array(tiles.length));
    for (let net = 0; net < graph.nets; net++) {
      const box = graph.netBox(net);
      if (!(box.x0 <= box.x1)) continue;
      const spans = [widthOf(box), heightOf(box)];
      const [padX, padY] = spans.map((span) => Math.max(0, tile / 2 - span) / 2);
      const area = { x0: box.x0 - padX, y0: box.y0 - padY, x1: box.x1 + padX, y1: box.y1 + padY };
      const pins = graph.netStart[net + 1] - graph.netStart[net];
      for (const axis of [0, 1]) {
        const length = spans[axis] * treeFactor(pins) * graph.netTracks[net];
        this.spread(demand[axis], area, length / (widthOf(area) * heightOf(area)));
        for (let pin = graph.netStart[net]; pin < graph.netStart[net + 1]; pin++) {
          demand[axis][this.tileAt(graph.pinX(pin), graph.pinY(pin))] += this.pinLength[axis];
        }
      }
    }
    for (const [id, length] of this.ownMetal.entries())
      demand[this.lowestAxis][this.tileAt(graph.x[id], graph.y[id])] += length;
    for (let index = 0; index < load.length; index++) {
      const [across, up] = [0, 1].map((axis) => demand[axis][index] / Math.max(tile, supply[axis][index]));
      load[index] = 0.75 * Math.max(across, up) + 0.25 * Math.min(across, up);
    }
  }

  /** Demand over supply, interpolated between tile centres. */
  loadAt(x: number, y: number): number {
    const half = this.tile / 2;
    const fraction = (value: number): number => (value / this.tile + 0.5) % 1;
    const [u, v] = [fraction(x - this.die.x0), fraction(y - this.die.y0)];
    const at = (dx: number, dy: number): number => this.load[this.tileAt(x + dx, y + dy)];
    return (
      (1 - v) * ((1 - u) * at(-half, -half) + u * at(half, -half)) +
      v * ((1 - u) * at(-half, half) + u * at(half, half))
    );
  }

  private tileAt(x: number, y: number): number {
    const column = clamp(Math.floor((x - this.die.x0) / this.tile), 0, this.columns - 1);
    return clamp(Math.floor((y - this.die.y0) / this.tile), 0, this.rows - 1) * this.columns + column;
  }

  private spread(tiles: Float64Array, rect: Rect, perArea: number): void {
    const { tile, die, columns } = this;
    const { x0, y0, x1, y1 } = intersect(rect, die);
    for (let row = Math.floor((y0 - die.y0) / tile), bottom = die.y0 + row * tile; bottom < y1; row++, bottom += tile) {
      const height = Math.min(y1, bottom + tile) - Math.max(y0, bottom);
      for (
        let column = Math.floor((x0 - die.x0) / tile), left = die.x0 + column * tile;
        left < x1;
        column++, left += tile
      ) {
        tiles[row * columns + column] += perArea * height * (Math.min(x1, left + tile) - Math.max(x0, left));
      }
    }
  }
}

/** The area that a cell's obstructions and signal pins keep wires out of, as a length of track. */
function trackTakenBy({ obstructions, pins }: Master, layer: number, { layers }: Technology): number {
  const { pitch, width, spacing } = layers[layer];
  const own = [...obstructions, ...pins.flatMap(({ use, shapes }) => (use === "signal" ? shapes : []))];
  return unionArea(own.flatMap((shape) => (shape.layer === layer ? grow(shape, spacing + width / 2) : []))) / pitch;
}
