/**
 * The global router's graph: square tiles on each level, with an edge to the next tile in the level's direction. A node is
 * level * tiles + tile, and stands for that edge too. Capacity counts the tracks that fixed shapes and pins leave.
 */
import type { Wire } from "../model/design.js";
import type { CongestionMap } from "../model/findings.js";
import type { Rect } from "../model/geometry.js";
import { clamp } from "../model/numbers.js";
import type { RoutingNet } from "./routing-net.js";
import { ALONG, FIXED, NODE_BYTES, type TrackGrid } from "./track-grid.js";

/** Track length that a pin takes, in pitches, on its own level and the one above. */
const PIN_PITCHES = [5, 3];
/** No track can be filled end to end, least of all on the levels that serve the pins. */
const USABLE_SHARE = [0.7, 0.75, 1];

export class TileGrid {
  readonly size: number;
  readonly columns: number;
  readonly rows: number;
  readonly tiles: number;
  /** By level. A grid node's tile is the sum of the entries for its track and its stop. */
  readonly tileOfTrack: Int32Array[];
  readonly tileOfStop: Int32Array[];
  readonly capacity: Float32Array;
  readonly usage: Float32Array;
  private readonly marks: Uint8Array;

  constructor(readonly grid: TrackGrid) {
    const { die, levels } = grid;
    this.size = grid.tileSize;
    this.columns = Math.max(1, Math.round((die.x1 - die.x0) / this.size));
    this.rows = Math.max(1, Math.round((die.y1 - die.y0) / this.size));
    this.tiles = this.columns * this.rows;
    const byX = (list: Int32Array): Int32Array => list.map((x) => this.tileAt(x, die.y0));
    const byY = (list: Int32Array): Int32Array => list.map((y) => this.tileAt(die.x0, y));
    this.tileOfTrack = levels.map(({ tracks, horizontal }) => (horizontal ? byY(tracks) : byX(tracks)));
    this.tileOfStop = levels.map(({ stops, horizontal }) => (horizontal ? byX(stops) : byY(stops)));
    this.capacity = new Float32Array(levels.length * this.tiles);
    this.usage = new Float32Array(this.capacity.length);
    this.marks = new Uint8Array(this.tiles);
  }

  measureCapacity(nets: readonly RoutingNet[]): void {
    this.countTracks();
    for (const { terminals } of nets)
      for (const { access } of terminals) if (access.nodes.length > 0) this.chargePin(access.nodes[0]);
  }

  tileAt(x: number, y: number): number {
    const { x0, y0 } = this.grid.die;
    const column = clamp(Math.floor((x - x0) / this.size), 0, this.columns - 1);
    return clamp(Math.floor((y - y0) / this.size), 0, this.rows - 1) * this.columns + column;
  }

  visit({ x0, y0, x1, y1 }: Rect, action: (tile: number) => void): void {
    if (x0 > x1) return;
    const first = this.tileAt(x0, y0);
    const last = this.tileAt(x1, y1);
    const across = (last - first) % this.columns;
    for (let start = first; start <= last; start += this.columns)
      for (let tile = start; tile <= start + across; tile++) action(tile);
  }

  /** The tiles of a net's guide, route and pins. */
  areaOf({ guide, nodes, terminals, pinShapes }: RoutingNet): number[] {
    const { marks, tiles } = this;
    const area: number[] = [];
    const add = (tile: number): void => {
      if (marks[tile] === 0) area.push(tile);
      marks[tile] = 1;
    };
    for (const node of guide) add(node % tiles);
    for (const node of nodes) add(this.nodeOver(node) % tiles);
    for (const { access, box } of terminals) {
      this.visit(access.box, add);
      this.visit(box, add);
    }
    for (const shape of pinShapes) this.visit(shape, add);
    for (const tile of area) marks[tile] = 0;
    return area;
  }

  /** The node of this graph that holds a node of the track grid. */
  nodeOver(gridNode: number): number {
    const { grid } = this;
    grid.locate(gridNode);
    const { index } = grid.level;
    return index * this.tiles + this.tileOfTrack[index][grid.track] + this.tileOfStop[index][grid.stop];
  }

  /** From a node to the next in its level's direction. */
  stride(level: number): number {
    return this.grid.levels[level].horizontal ? 1 : this.columns;
  }

  /** Counts a wire that is there already. */
  addWire({ layer, x0, y0, x1, y1 }: Wire): void {
    const level = this.grid.levelOf(layer);
    if (!level || level.horizontal !== (y0 === y1)) return;
    for (let tile = this.tileAt(x0, y0), last = this.tileAt(x1, y1); tile < last; tile += this.stride(level.index))
      this.usage[level.index * this.tiles + tile]++;
  }

  congestion(): CongestionMap {
    const { tiles, capacity, usage } = this;
    const load = new Float32Array(tiles);
    let [overflow, demand] = [0, 0];
    for (const horizontal of [true, false]) {
      const levels = this.grid.levels.filter((level) => level.horizontal === horizontal);
      for (let tile = 0; tile < tiles; tile++) {
        let [used, room] = [0, 0];
        for (const { index } of levels)
          [used, room] = [used + usage[index * tiles + tile], room + capacity[index * tiles + tile]];
        load[tile] = Math.max(load[tile], used / Math.max(1, room));
        overflow += Math.max(0, used - room);
        demand += used;
      }
    }
    return { tile: this.size, columns: this.columns, rows: this.rows, load, overflow, demand };
  }

  /** A track counts fully between two tile centres if it is clear all the way, and in part if it is clear at their border. */
  private countTracks(): void {
    const { bytes, levels, die } = this.grid;
    for (const { index, tracks, stops, base, horizontal } of levels) {
      const share = USABLE_SHARE[Math.min(index, USABLE_SHARE.length - 1)];
      const stride = this.stride(index);
      const [origin, count] = horizontal ? [die.x0, this.columns] : [die.y0, this.rows];
      for (let track = 0; track < tracks.length; track++) {
        let stop = 0;
        for (let step = 0; step + 1 < count; step++) {
          const border = origin + (step + 1) * this.size;
          let value = share;
          for (; stop + 1 < stops.length && stops[stop] < border + this.size / 2; stop++) {
            if (
              stops[stop] < border - this.size / 2 ||
              bytes[(base + track * stops.length + stop) * NODE_BYTES + FIXED + ALONG] === 0
            )
              continue;
            value = Math.min(value, stops[stop] <= border && stops[stop + 1] >= border ? 0 : share / 3);
          }
          this.capacity[index * this.tiles + this.tileOfTrack[index][track] + step * stride] += value;
        }
      }
    }
  }

  private chargePin(gridNode: number): void {
    const { grid, capacity } = this;
    grid.locate(gridNode);
    const { x, y, level } = grid;
    for (const [offset, pitches] of PIN_PITCHES.entries()) {
      const above = grid.levels[level.index + offset];
      if (!above) continue;
      // An edge runs between tile centres, so the pin belongs to the tile half a step back.
      const tile = above.horizontal ? this.tileAt(x - this.size / 2, y) : this.tileAt(x, y - this.size / 2);
      const edge = above.index * this.tiles + tile;
      capacity[edge] = Math.max(0, capacity[edge] - (pitches * grid.pitch) / this.size);
    }
  }
}
