/**
 * The routing graph. Each level is one routing layer, with nodes along its tracks wherever a track of the level above or
 * below crosses. A node is level.base + track * stops + stop. All that changes lives in one buffer, 16 bytes a node.
 */
import { type TrackedDesign, trackPositions } from "../model/design.js";
import { InputError } from "../model/diagnostics.js";
import type { Rect } from "../model/geometry.js";
import { lowerBound } from "../model/numbers.js";
import type { Layer, Via } from "../model/technology.js";
import { viasUpFrom } from "../model/vias.js";
import { Ruler } from "./ruler.js";

/** Byte offsets in a node's record. Each node owns three edges: along its track, across to the next, and the via up. */
export const ALONG = 0;
export const ACROSS = 1;
export const VIA = 2;
/** At an edge's offset stands how many other nets' shapes are too close to it; at FIXED more, how many cannot move. */
export const FIXED = 4;
export const HISTORY = 3;
/** The edges that the net being routed has at the node. */
export const LINKS = 7;
export const NODE_BYTES = 16;

export const FORWARD = 1;
export const BACKWARD = 2;
export const NEXT_TRACK = 4;
export const PREVIOUS_TRACK = 8;
export const UP = 16;
export const DOWN = 32;
export const ANY_LINK = 63;
/** Flags that share the byte: a pin is reached from this node; the node is joined to the tree being grown. */
export const AT_PIN = 64;
export const IN_TREE = 128;

export const opposite = (link: number): number => (link & (FORWARD | NEXT_TRACK | UP) ? link << 1 : link >> 1);

const MOST_NODES = 2 ** 31 / NODE_BYTES - 2;
const TILE_PITCHES = 13.6;
const FAR = 2 ** 30 - 1;

export interface Level {
  index: number;
  layer: number;
  rules: Layer;
  horizontal: boolean;
  tracks: Int32Array;
  stops: Int32Array;
  trackRuler: Ruler;
  stopRuler: Ruler;
  base: number;
  /** By stop, the track of the level above that crosses there, or -1; by track, its stop on that level. */
  upTrack: Int32Array;
  upStop: Int32Array;
  downTrack: Int32Array;
  downStop: Int32Array;
  viaUp?: Via;
}

export class TrackGrid {
  readonly levels: Level[];
  readonly die: Rect;
  readonly nodes: number;
  /** After the last node comes a record for the count of searches. */
  readonly buffer: SharedArrayBuffer;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  /** The mean pitch of the two lowest levels: the unit of most costs and distances. */
  readonly pitch: number;
  /** The side of the global router's tiles, and twice that of the bins. */
  readonly tileSize: number;
  /** By node, whether it lies over a matched device. */
  tolled?: Uint8Array;
  /** Set by `locate`. */
  level: Level;
  track = 0;
  stop = 0;

  /** With `buffer`, it is another thread's view of one that exists. */
  constructor(design: TrackedDesign, layers: readonly number[], buffer?: SharedArrayBuffer) {
    const { technology, floorplan } = design;
    this.die = floorplan.die;
    const vias = layers.slice(0, -1).map((layer) => viasUpFrom(technology, layer)[0]);
    const tracks = layers.map((layer) => {
      const { horizontal, width } = technology.layers[layer];
      const [low, high] = horizontal ? [this.die.y0, this.die.y1] : [this.die.x0, this.die.x1];
      return Int32Array.from(
        trackPositions(design, layer).filter((at) => at - width / 2 >= low && at + width / 2 <= high),
      );
    });
    const crosses = (a: number, b: number): boolean =>
      b >= 0 &&
      b < layers.length &&
      technology.layers[layers[a]].horizontal !== technology.layers[layers[b]].horizontal;
    const crossing = (index: number): number[] =>
      [index - 1, index + 1].flatMap((other) => (crosses(index, other) ? [...tracks[other]] : []));
    const stops = layers.map((_, index) => Int32Array.from(new Set(crossing(index))).sort());
    const positionsIn = (values: Int32Array, list: Int32Array | undefined): Int32Array =>
      values.map((value) => (list?.[lowerBound(list, value)] === value ? lowerBound(list, value) : -1));

    let nodes = 0;
    this.levels = layers.map((layer, index): Level => {
      const rules = technology.layers[layer];
      const base = nodes;
      nodes += tracks[index].length * stops[index].length;
      return {
        index,
        layer,
        rules,
        horizontal: rules.horizontal,
        tracks: tracks[index],
        stops: stops[index],
        trackRuler: new Ruler(tracks[index]),
        stopRuler: new Ruler(stops[index]),
        base,
        upTrack: positionsIn(stops[index], crosses(index, index + 1) ? tracks[index + 1] : undefined),
        upStop: positionsIn(tracks[index], stops[index + 1]),
        downTrack: positionsIn(stops[index], crosses(index, index - 1) ? tracks[index - 1] : undefined),
        downStop: positionsIn(tracks[index], stops[index - 1]),
        viaUp: vias[index],
      };
    });
    this.nodes = nodes;
    this.level = this.levels[0];
    this.pitch = Math.round((this.levels[0].rules.pitch + (this.levels[1] ?? this.levels[0]).rules.pitch) / 2);
    this.tileSize = 2 * Math.round((TILE_PITCHES * this.pitch) / 2);
    if (nodes > MOST_NODES) {
      const message = `the die has ${nodes} track crossings, and the router takes ${MOST_NODES}`;
      throw new InputError([{ severity: "error", code: "too-large", message, hint: "make the die smaller" }]);
    }
    this.buffer = buffer ?? new SharedArrayBuffer((nodes + 1) * NODE_BYTES);
    [this.bytes, this.words] = [new Uint8Array(this.buffer), new Int32Array(this.buffer)];
  }

  levelOf(layer: number): Level | undefined {
    return this.levels.find((level) => level.layer === layer);
  }

  /** Sets `level`, `track` and `stop` to a node's. */
  locate(node: number): void {
    let index = this.levels.length - 1;
    while (node < this.levels[index].base) index--;
    const level = this.levels[index];
    this.level = level;
    this.track = ((node - level.base) / level.stops.length) | 0;
    this.stop = node - level.base - this.track * level.stops.length;
  }

  get x(): number {
    return this.level.horizontal ? this.level.stops[this.stop] : this.level.tracks[this.track];
  }

  get y(): number {
    return this.level.horizontal ? this.level.tracks[this.track] : this.level.stops[this.stop];
  }

  /** The node at the far end of a link, which must exist. */
  neighbour(node: number, link: number): number {
    if (link === FORWARD) return node + 1;
    if (link === BACKWARD) return node - 1;
    this.locate(node);
    const { level, track, stop } = this;
    if (link === NEXT_TRACK) return node + level.stops.length;
    if (link === PREVIOUS_TRACK) return node - level.stops.length;
    const other = this.levels[level.index + (link === UP ? 1 : -1)];
    return link === UP
      ? other.base + level.upTrack[stop] * other.stops.length + level.upStop[track]
      : other.base + level.downTrack[stop] * other.stops.length + level.downStop[track];
  }

  /** The box around some nodes. */
  boxOf(nodes: readonly number[]): Rect {
    const box = { x0: FAR, y0: FAR, x1: -FAR, y1: -FAR };
    for (const node of nodes) {
      this.locate(node);
      box.x0 = Math.min(box.x0, this.x);
      box.x1 = Math.max(box.x1, this.x);
      box.y0 = Math.min(box.y0, this.y);
      box.y1 = Math.max(box.y1, this.y);
    }
    return box;
  }
}
