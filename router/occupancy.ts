/**
 * Every shape that wires must keep clear of, held twice: exactly, in bins, and as a count on each edge of the grid that
 * a default wire or via could not take without coming too close to it. So any rectangle, on the grid or off it, gives
 * the search true spacing at the cost of one byte read.
 */
import { contains, grow, type Rect, type Shape } from "../model/geometry.js";
import type { Technology } from "../model/technology.js";
import { ANY_NET, type BinMemory, type HeldShape, heldShape, ShapeBins } from "./shape-bins.js";
import { ACROSS, ALONG, FIXED, type Level, NODE_BYTES, type TrackGrid, VIA } from "./track-grid.js";

export const NO_OWNER = -1;
export const BLOCKED = -1;

export class Occupancy {
  readonly bins: ShapeBins;
  /** The result of the last call of `near`. The next one overwrites these very objects. */
  readonly found: HeldShape[];
  private readonly levelOfMetal: (Level | undefined)[];
  private readonly levelBelowCut: (Level | undefined)[];

  /** With `memory`, it is another thread's view of one that exists. */
  constructor(
    private readonly grid: TrackGrid,
    private readonly technology: Technology,
    memory?: BinMemory,
  ) {
    const { die, levels } = grid;
    const { layers } = technology;
    this.levelOfMetal = layers.map((_, layer) => grid.levelOf(layer));
    this.levelBelowCut = layers.map((_, layer) => levels.find(({ viaUp }) => viaUp?.cuts[0].layer === layer));
    // The cuts below the lowest level lead to cell pins.
    const lowest = layers.findLastIndex((layer, index) => index < levels[0].layer && layer.kind === "routing") + 1;
    const spacings = Int32Array.from(
      layers.slice(lowest, levels[levels.length - 1].layer + 1),
      ({ spacing }) => spacing,
    );
    this.bins = new ShapeBins(die, grid.tileSize / 2, lowest, spacings, memory);
    this.found = this.bins.found;
    // A rim one spacing outside the die keeps every edge's metal inside it.
    for (const { layer, rules } of memory ? [] : levels) {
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
    if (this.technology.layers[shape.layer].kind === "other") return;
    this.bins.enter(shape, true);
    this.count(shape, 1);
  }

  remove(shape: HeldShape): void {
    this.bins.enter(shape, false);
    this.count(shape, -1);
  }

  /** Finds the shapes that are closer to this one than `spacing`, or than their own spacing. Returns how many. */
  near({ layer, x0, y0, x1, y1 }: Shape, spacing: number, exceptNet = ANY_NET): number {
    return this.bins.search(layer, x0 | 0, y0 | 0, x1 | 0, y1 | 0, spacing | 0, exceptNet);
  }

  /** How many other nets' shapes a new shape would clash with; BLOCKED if one of them cannot move, or off the die. */
  probe(shape: Shape, spacing: number, net: number): number {
    if (!contains(this.grid.die, shape)) return BLOCKED;
    const isCut = this.technology.layers[shape.layer].kind === "cut";
    const clashes = this.near(shape, spacing, isCut ? ANY_NET : net);
    for (let index = 0; index < clashes; index++) if (this.found[index].fixed) return BLOCKED;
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
    const rect = level.rules.endOfLine.length > 0 ? lengthened(shape, level, spacing) : shape;
    this.countWires(level, rect, spacing, offset, change);
    if (level.viaUp) this.countVias(level, level.viaUp.below, rect, spacing, offset, change);
    const lower = level.index > 0 ? this.grid.levels[level.index - 1] : undefined;
    if (lower?.viaUp) this.countVias(lower, lower.viaUp.above, rect, spacing, offset, change);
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
    const firstStop = Math.max(0, level.stopRuler.firstFrom(stopLow - spacing) - 1);
    for (
      let track = Math.max(0, level.trackRuler.firstFrom(trackLow - spacing) - 1);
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
    const firstStop = level.stopRuler.firstFrom(stopLow - spacing);
    for (
      let track = level.trackRuler.firstFrom(trackLow - spacing);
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
}

/** Along its track, whatever comes up to a shape ends there, and so needs the spacing of an end. */
function lengthened(shape: Shape, { horizontal, rules }: Level, spacing: number): Rect {
  const more = Math.max(0, ...rules.endOfLine.map((rule) => rule.spacing - spacing));
  return horizontal ? grow(shape, more, 0) : grow(shape, 0, more);
}
