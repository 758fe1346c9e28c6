/**
 * Every shape that wires must keep clear of, held twice: exactly, in bins, and as a count on each edge of the grid that
 * a default wire or via could not take without coming too close to it. So any rectangle, on the grid or off it, gives
 * the search true spacing at the cost of one byte read.
 */
import { contains, grow, type Rect, type Shape } from "../model/geometry.js";
import { clamp, lowerBound } from "../model/numbers.js";
import type { Technology } from "../model/technology.js";
import { ACROSS, ALONG, FIXED, type Level, NODE_BYTES, type TrackGrid, VIA } from "./track-grid.js";

export const NO_OWNER = -1;
export const BLOCKED = -1;

export interface HeldShape extends Shape {
  net: number;
  spacing: number;
  fixed: boolean;
  /** The last query that saw it. */
  seen: number;
}

const BIN_PITCHES = 8;

/** The boxes stand beside their shapes, so that a query need not visit a shape to pass it over. */
interface Bin {
  boxes: number[];
  shapes: HeldShape[];
}

export function heldShape({ layer, x0, y0, x1, y1 }: Shape, net: number, spacing: number, fixed: boolean): HeldShape {
  return { layer, x0: x0 | 0, y0: y0 | 0, x1: x1 | 0, y1: y1 | 0, net, spacing, fixed, seen: 0 };
}

export class Occupancy {
  /** The result of the last call of `near`, which overwrites it. */
  readonly found: HeldShape[] = [];
  private readonly bins: (Bin | undefined)[][] = [];
  private readonly widestSpacing: number[];
  private readonly levelOfMetal: (Level | undefined)[] = [];
  private readonly levelBelowCut: (Level | undefined)[] = [];
  private readonly binSize: number;
  private readonly columns: number;
  private readonly rows: number;
  private queries = 0;

  constructor(
    private readonly grid: TrackGrid,
    private readonly technology: Technology,
  ) {
    const { die } = grid;
    this.binSize = BIN_PITCHES * grid.pitch;
    this.columns = Math.ceil((die.x1 - die.x0) / this.binSize);
    this.rows = Math.ceil((die.y1 - die.y0) / this.binSize);
    this.widestSpacing = technology.layers.map((layer) => layer.spacing);
    for (const level of grid.levels) {
      this.levelOfMetal[level.layer] = level;
      if (level.viaUp) this.levelBelowCut[level.viaUp.cuts[0].layer] = level;
    }
    // The cuts below the lowest level lead to cell pins.
    const lowest =
      technology.layers.findLastIndex((layer, index) => index < grid.levels[0].layer && layer.kind === "routing") + 1;
    for (let layer = lowest; layer <= grid.levels[grid.levels.length - 1].layer; layer++) {
      if (technology.layers[layer].kind !== "other")
        this.bins[layer] = new Array(this.columns * this.rows).fill(undefined);
    }
    // A rim one spacing outside the die keeps every edge's metal inside it.
    for (const { layer, rules } of grid.levels) {
      const rim = grow(die, rules.spacing);
      const sides = [
        { ...rim, x1: rim.x0 },
        { ...rim, x0: rim.x1 },
        { ...rim, y1: rim.y0 },
        { ...rim, y0: rim.y1 },
      ];
      for (const side of sides) this.count(heldShape({ layer, ...side }, NO_OWNER, 0, true), 1);
    }
  }

  add(shape: HeldShape): void {
    const bins = this.bins[shape.layer];
    if (!bins) return;
    this.widestSpacing[shape.layer] = Math.max(this.widestSpacing[shape.layer], shape.spacing);
    for (let row = this.rowAt(shape.y0), last = this.rowAt(shape.y1); row <= last; row++) {
      for (let column = this.columnAt(shape.x0), end = this.columnAt(shape.x1); column <= end; column++) {
        const bin = bins[row * this.columns + column] ?? { boxes: [], shapes: [] };
        bins[row * this.columns + column] = bin;
        bin.boxes.push(shape.x0 | 0, shape.y0 | 0, shape.x1 | 0, shape.y1 | 0);
        bin.shapes.push(shape);
      }
    }
    this.count(shape, 1);
  }

  remove(shape: HeldShape): void {
    const bins = this.bins[shape.layer];
    if (!bins) return;
    for (let row = this.rowAt(shape.y0), last = this.rowAt(shape.y1); row <= last; row++) {
      for (let column = this.columnAt(shape.x0), end = this.columnAt(shape.x1); column <= end; column++) {
        const { boxes, shapes } = bins[row * this.columns + column] as Bin;
        const index = shapes.lastIndexOf(shape);
        shapes[index] = shapes[shapes.length - 1];
        shapes.pop();
        for (let field = 3; field >= 0; field--) {
          boxes[4 * index + field] = boxes[boxes.length - 1];
          boxes.pop();
        }
      }
    }
    this.count(shape, -1);
  }

  /** Finds the shapes that are closer to this one than `spacing`, or than their own spacing. Returns how many. */
  near(shape: Shape, spacing: number): number {
    const bins = this.bins[shape.layer];
    if (!bins) return 0;
    const { x0, y0, x1, y1 } = shape;
    const reach = Math.max(spacing, this.widestSpacing[shape.layer]);
    const left = x0 - reach;
    const right = x1 + reach;
    const bottom = y0 - reach;
    const top = y1 + reach;
    const query = ++this.queries;
    let count = 0;
    for (let row = this.rowAt(bottom), last = this.rowAt(top); row <= last; row++) {
      for (let column = this.columnAt(left), end = this.columnAt(right); column <= end; column++) {
        const bin = bins[row * this.columns + column];
        if (bin === undefined) continue;
        const { boxes, shapes } = bin;
        for (let at = 0; at < boxes.length; at += 4) {
          if (boxes[at] >= right || boxes[at + 2] <= left || boxes[at + 1] >= top || boxes[at + 3] <= bottom) continue;
          const other = shapes[at >> 2];
          const dx = Math.max(0, x0 - other.x1, other.x0 - x1);
          const dy = Math.max(0, y0 - other.y1, other.y0 - y1);
          const least = Math.max(spacing, other.spacing, 1);
          if (other.seen === query || dx * dx + dy * dy >= least * least) continue;
          other.seen = query;
          this.found[count++] = other;
        }
      }
    }
    return count;
  }

  /** How many other nets' shapes a new shape would clash with; BLOCKED if one of them cannot move, or off the die. */
  probe(shape: Shape, spacing: number, net: number): number {
    if (!contains(this.grid.die, shape)) return BLOCKED;
    const isCut = this.technology.layers[shape.layer].kind === "cut";
    let clashes = 0;
    for (let index = this.near(shape, spacing) - 1; index >= 0; index--) {
      const other = this.found[index];
      if (other.net === net && !isCut) continue;
      if (other.fixed) return BLOCKED;
      clashes++;
    }
    return clashes;
  }

  /** Adds a shape to the counts of the edges near it, or takes it off them. The bins are left as they are. */
  count(shape: HeldShape, change: number): void {
    const spacing = Math.max(shape.spacing, this.technology.layers[shape.layer].spacing);
    const offset = shape.fixed ? FIXED : 0;
    const below = this.levelBelowCut[shape.layer];
    if (below?.viaUp) this.countVias(below, below.viaUp.cuts[0], shape, spacing, offset, change);
    const level = this.levelOfMetal[shape.layer];
    if (!level) return;
    this.countWires(level, shape, spacing, offset, change);
    if (level.viaUp) this.countVias(level, level.viaUp.below, shape, spacing, offset, change);
    const lower = this.grid.levels[level.index - 1];
    if (lower?.viaUp) this.countVias(lower, lower.viaUp.above, shape, spacing, offset, change);
  }

  private countWires(level: Level, rect: Rect, spacing: number, offset: number, change: number): void {
    const { bytes } = this.grid;
    const { tracks, stops, horizontal } = level;
    const half = level.rules.width >> 1;
    const stopLow = (horizontal ? rect.x0 : rect.y0) - half;
    const stopHigh = (horizontal ? rect.x1 : rect.y1) + half;
    const trackLow = (horizontal ? rect.y0 : rect.x0) - half;
    const trackHigh = (horizontal ? rect.y1 : rect.x1) + half;
    const limit = spacing * spacing;
    const firstStop = Math.max(0, lowerBound(stops, stopLow - spacing) - 1);
    for (
      let track = Math.max(0, lowerBound(tracks, trackLow - spacing) - 1);
      track < tracks.length && tracks[track] < trackHigh + spacing;
      track++
    ) {
      const toTrack = Math.max(0, trackLow - tracks[track], tracks[track] - trackHigh);
      const toStep =
        track + 1 < tracks.length ? Math.max(0, trackLow - tracks[track + 1], tracks[track] - trackHigh) : spacing;
      let at = (level.base + track * stops.length + firstStop) * NODE_BYTES + offset;
      for (let stop = firstStop; stop < stops.length && stops[stop] < stopHigh + spacing; stop++, at += NODE_BYTES) {
        const toStop = Math.max(0, stopLow - stops[stop], stops[stop] - stopHigh);
        const toRun =
          stop + 1 < stops.length ? Math.max(0, stopLow - stops[stop + 1], stops[stop] - stopHigh) : spacing;
        if (toRun * toRun + toTrack * toTrack < limit) bytes[at + ALONG] += change;
        if (toStop * toStop + toStep * toStep < limit) bytes[at + ACROSS] += change;
      }
    }
  }

  /** For the vias up from a level, of which `part` is the shape on the rectangle's layer. */
  private countVias(level: Level, part: Rect, rect: Rect, spacing: number, offset: number, change: number): void {
    const { bytes } = this.grid;
    const { tracks, stops, horizontal } = level;
    const stopLow = horizontal ? rect.x0 - part.x1 : rect.y0 - part.y1;
    const stopHigh = horizontal ? rect.x1 - part.x0 : rect.y1 - part.y0;
    const trackLow = horizontal ? rect.y0 - part.y1 : rect.x0 - part.x1;
    const trackHigh = horizontal ? rect.y1 - part.y0 : rect.x1 - part.x0;
    const limit = spacing * spacing;
    const firstStop = lowerBound(stops, stopLow - spacing);
    for (
      let track = lowerBound(tracks, trackLow - spacing);
      track < tracks.length && tracks[track] < trackHigh + spacing;
      track++
    ) {
      const toTrack = Math.max(0, trackLow - tracks[track], tracks[track] - trackHigh);
      let at = (level.base + track * stops.length + firstStop) * NODE_BYTES + offset + VIA;
      for (let stop = firstStop; stop < stops.length && stops[stop] < stopHigh + spacing; stop++, at += NODE_BYTES) {
        const toStop = Math.max(0, stopLow - stops[stop], stops[stop] - stopHigh);
        if (toStop * toStop + toTrack * toTrack < limit) bytes[at] += change;
      }
    }
  }

  private columnAt(x: number): number {
    return clamp(((x - this.grid.die.x0) / this.binSize) | 0, 0, this.columns - 1);
  }

  private rowAt(y: number): number {
    return clamp(((y - this.grid.die.y0) / this.binSize) | 0, 0, this.rows - 1);
  }
}
