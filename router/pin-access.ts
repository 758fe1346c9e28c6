/**
 * The ways from a pin onto the grid: a stub of wire on the pin's own layer, or a via that lies inside the pin's real
 * outline and a stub from there. Cell pins are worked out once for each cell, orientation and offset from the tracks.
 */
import type { Wire, Wiring } from "../model/design.js";
import {
  boundsOf,
  closerThan,
  grow,
  isCovered,
  moveRect,
  moveShape,
  onLayer,
  type Rect,
  rectBetween,
  type Shape,
  sameRect,
  subtract,
} from "../model/geometry.js";
import { ceilTo, clamp, floorTo, lowerBound, mix, roundTo } from "../model/numbers.js";
import { routingLayerAbove, spacingBetween, spacingOfShape, type Technology, type Via } from "../model/technology.js";
import { viaArray, viaShapes, viasUpFrom } from "../model/vias.js";
import { fillingBetween } from "./patches.js";
import type { Ruler } from "./ruler.js";
import type { Level, TrackGrid } from "./track-grid.js";

/** One way in, with coordinates counted from the pin's origin and indices from the first track and stop near it. */
export interface Access {
  level: Level;
  track: number;
  stop: number;
  /** Where it meets the pin. */
  x: number;
  y: number;
  /** Stacked there, from the pin upwards. */
  vias: Via[];
  stub: Wire[];
  /** Its metal and cuts. */
  shapes: Shape[];
  /** Wire length plus a charge for what it takes from the tracks beside it. Vias after the first are extra. */
  cost: number;
}

/** A pin's ways in, sorted by node. */
export interface PinAccess {
  x: number;
  y: number;
  ways: readonly Access[];
  nodes: number[];
  /** Around the nodes, and a bit for each level that they are on. */
  box: Rect;
  levels: number;
  isOfCell: boolean;
}

/** One of the two is given. */
export interface PinKind {
  /** For a cell's pin. Pins of one kind have the same shapes, and share the work. */
  kind?: object;
  /** For a port or a supply, which may lie anywhere: by level, how wide its net's wires are. */
  widths?: number[];
  /** For a device's landing, which is among other nets' metal: the least that its stub may be. */
  neckWidths?: number[];
}

interface KnownKind {
  /** By level, where its ways in may start. */
  windows: Rect[];
  byOffsets: Map<number, { offsets: number[]; ways: Access[]; box?: Rect; levels?: number }>;
}

const MOST_WAYS_FOR_A_CELL_PIN = 40;
const MOST_WAYS_ALONG = 20;

export function accessWiring({ x, y }: PinAccess, way: Access, into: Wiring): void {
  for (const via of way.vias) into.vias.push({ via, x: x + way.x, y: y + way.y });
  for (const wire of way.stub)
    into.wires.push({
      layer: wire.layer,
      x0: wire.x0 + x,
      y0: wire.y0 + y,
      x1: wire.x1 + x,
      y1: wire.y1 + y,
      width: wire.width,
    });
}

export class AccessFinder {
  private readonly kinds = new Map<object, KnownKind>();
  private readonly vias = new Map<number, Via[]>();

  constructor(
    private readonly grid: TrackGrid,
    private readonly technology: Technology,
  ) {}

  /** `shapes` are the pin's and `others` the rest of its cell, both about (x, y). */
  find(
    shapes: readonly Shape[],
    others: readonly Shape[],
    x: number,
    y: number,
    { kind, widths, neckWidths }: PinKind,
  ): PinAccess {
    const { grid } = this;
    const known = (kind && this.kinds.get(kind)) || this.survey(shapes, kind !== undefined);
    if (kind) this.kinds.set(kind, known);
    /** For each level, the first track and stop near the pin; and how many are near, and where they are from it. */
    const [firsts, offsets]: number[][] = [[], []];
    const slice = (list: Int32Array, ruler: Ruler, origin: number, low: number, high: number): void => {
      const first = ruler.firstFrom(origin + low);
      const end = ruler.firstFrom(origin + high + 1);
      firsts.push(first);
      offsets.push(end - first);
      for (let index = first; index < end; index++) offsets.push(list[index] - origin);
    };
    for (let index = 0; index < known.windows.length; index++) {
      const { x0, y0, x1, y1 } = known.windows[index];
      const { horizontal, tracks, trackRuler, stops, stopRuler } = grid.levels[index];
      slice(tracks, trackRuler, horizontal ? y : x, horizontal ? y0 : x0, horizontal ? y1 : x1);
      slice(stops, stopRuler, horizontal ? x : y, horizontal ? x0 : y0, horizontal ? x1 : y1);
    }
    const key = offsets.reduce(mix, 0);
    let found = known.byOffsets.get(key);
    if (!found || found.offsets.length !== offsets.length || found.offsets.some((at, index) => at !== offsets[index])) {
      let at = 0;
      const nextList = (): number[] => {
        const first = at + 1;
        at = first + offsets[at];
        return offsets.slice(first, at);
      };
      let ways = known.windows.flatMap((_, index) =>
        this.waysOn(grid.levels[index], nextList(), nextList(), shapes, others, widths?.[index], neckWidths?.[index]),
      );
      if (kind)
        ways = ways
          .sort((a, b) => a.cost - b.cost + (a.vias.length - b.vias.length) * grid.pitch)
          .slice(0, MOST_WAYS_FOR_A_CELL_PIN);
      ways.sort((a, b) => a.level.index - b.level.index || a.track - b.track || a.stop - b.stop || a.cost - b.cost);
      found = { offsets, ways };
      known.byOffsets.set(key, found);
    }
    const { ways } = found;
    const nodes = ways.map(
      ({ level: { base, index, stops }, track, stop }) =>
        base + (firsts[2 * index] + track) * stops.length + firsts[2 * index + 1] + stop,
    );
    found.box ??= moveRect(grid.boxOf(nodes), -x, -y);
    found.levels ??= ways.reduce((bits, { level }) => bits | (1 << level.index), 0);
    const { x0, y0, x1, y1 } = found.box;
    const box = { x0: x0 + x, y0: y0 + y, x1: x1 + x, y1: y1 + y };
    return { x, y, ways, nodes, box, levels: found.levels, isOfCell: kind !== undefined };
  }

  private survey(shapes: readonly Shape[], isOfCell: boolean): KnownKind {
    const { levels, pitch } = this.grid;
    const top = shapes.reduce((highest, { layer }) => Math.max(highest, layer), -1);
    const windows = levels
      .filter((level) => shapes.length > 0 && (level.index <= 1 || levels[level.index - 2].layer <= top))
      .map((level) => grow(boundsOf(shapes), Math.max(pitch, level.rules.pitch) * (isOfCell ? 1 : 2)));
    return { windows, byOffsets: new Map() };
  }

  private viasFrom(layer: number): Via[] {
    if (!this.vias.has(layer)) this.vias.set(layer, viasUpFrom(this.technology, layer));
    return this.vias.get(layer) as Via[];
  }

  private waysOn(
    level: Level,
    tracks: number[],
    stops: number[],
    shapes: readonly Shape[],
    others: readonly Shape[],
    wanted: number | undefined,
    neck: number | undefined,
  ): Access[] {
    const { technology, grid } = this;
    const loose = wanted !== undefined;
    const lower = grid.levels[level.index - 1];
    const reach = Math.max(grid.pitch, level.rules.pitch) * (neck ? 1.5 : loose ? 2 : 1);
    const best = new Map<string, Access>();
    const isBelowGrid = ({ layer }: Shape): boolean =>
      layer < grid.levels[0].layer && technology.layers[layer].kind === "routing";
    const offer = (
      track: number,
      stop: number,
      x: number,
      y: number,
      vias: Via[],
      width = neck ?? level.rules.width,
      turnsLast = false,
    ): void => {
      // Between its neighbours a landing has no room for a sideways step, so the step may come after the run too.
      if (neck && !turnsLast && vias.length === 0 && (level.horizontal ? y : x) !== tracks[track])
        offer(track, stop, x, y, vias, width, true);
      let cost = this.costOf(level, x, y, vias, tracks[track], stops[stop]);
      // On a wide net, more cuts or a wider stub are worth a detour.
      const isThin = wanted !== level.rules.width && (vias[0] ? vias[0].cuts.length === 1 : width !== wanted);
      if (neck) cost += (turnsLast ? 1 : 0) + (isThin ? (vias[0] ? 6 : 1) * grid.pitch : 0);
      const key = `${track} ${stop} ${vias[0]?.name} ${vias.length}${neck ? ` ${turnsLast} ${width}` : ""}`;
      if (cost >= (best.get(key)?.cost ?? Infinity)) return;
      const way = wayOf(
        { level, track, stop, x, y, vias, cost, stub: [], shapes: [] },
        tracks[track],
        stops[stop],
        width,
        turnsLast,
      );
      const clashes = (shape: Shape): boolean =>
        others.some(
          (other) => other.layer === shape.layer && closerThan(other, shape, spacingOfShape(technology, other)),
        ) && !isBelowGrid(shape);
      if (!way.shapes.some(clashes)) best.set(key, way);
    };
    const nodesNear = (rect: Rect, visit: (track: number, stop: number, x: number, y: number) => void): void => {
      const { x0, y0, x1, y1 } = grow(rect, reach);
      const [trackLow, trackHigh, stopLow, stopHigh] = level.horizontal ? [y0, y1, x0, x1] : [x0, x1, y0, y1];
      // Along a long landing, a way in every so often is enough, but for its ends.
      const skips = (index: number, at: number, low: number, high: number): boolean =>
        neck !== undefined &&
        Math.min(at - low, high - at) > 4 * reach &&
        index % Math.ceil((high - low) / (MOST_WAYS_ALONG * grid.pitch)) !== 0;
      for (let track = lowerBound(tracks, trackLow); tracks[track] <= trackHigh; track++) {
        if (skips(track, tracks[track], trackLow, trackHigh)) continue;
        for (let stop = lowerBound(stops, stopLow); stops[stop] <= stopHigh; stop++) {
          if (skips(stop, stops[stop], stopLow, stopHigh)) continue;
          if (level.horizontal) visit(track, stop, stops[stop], tracks[track]);
          else visit(track, stop, tracks[track], stops[stop]);
        }
      }
    };
    /** The nearest place at which `part`, drawn about it, lies between two edges; their middle if it is too large. */
    const within = (value: number, low: number, high: number, partLow: number, partHigh: number): number => {
      const [least, most] = [ceilTo(low - partLow, technology.grid), floorTo(high - partHigh, technology.grid)];
      return least <= most ? clamp(value, least, most) : roundTo((least + most) / 2, technology.grid);
    };

    for (const layer of new Set(shapes.map((shape) => shape.layer))) {
      if (technology.layers[layer].kind !== "routing") continue;
      const rects = shapes.filter((shape) => shape.layer === layer);
      if (layer === level.layer) {
        for (const { x0, y0, x1, y1 } of rects) {
          const room = floorTo(Math.min(x1 - x0, y1 - y0), 2 * technology.grid);
          const half =
            (neck && room < (wanted ?? 0) ? neck : Math.max(level.rules.width, Math.min(wanted ?? 0, room))) / 2;
          nodesNear({ x0, y0, x1, y1 }, (track, stop, x, y) => {
            const [endX, endY] = [within(x, x0, x1, -half, half), within(y, y0, y1, -half, half)];
            if (loose || isCovered(grow(rectBetween({ x: endX, y: endY }, { x: endX, y: endY }), half), rects))
              offer(track, stop, endX, endY, [], 2 * half);
            if (neck && wanted && 2 * half < wanted && Math.max(x1 - x0, y1 - y0) >= wanted)
              offer(
                track,
                stop,
                within(x, x0, x1, -wanted / 2, wanted / 2),
                within(y, y0, y1, -wanted / 2, wanted / 2),
                [],
                wanted,
              );
          });
        }
        continue;
      }
      const above = routingLayerAbove(technology, layer);
      // From a layer below the grid, a second via off the tracks can lead straight on to the second level.
      const onward = above === lower?.layer && lower?.index === 0 && lower.viaUp ? [lower.viaUp] : undefined;
      if (above !== level.layer && !onward) continue;
      const singles = this.viasFrom(layer).slice(0, onward || neck ? 1 : 2);
      const arrays =
        neck && wanted && !onward
          ? [viaArray(technology, singles[0], wanted, 0), viaArray(technology, singles[0], 0, wanted)]
          : [];
      for (const via of new Set([...singles, ...arrays])) {
        const cuts = boundsOf(via.cuts);
        const mayJut = !loose && !onward && !grid.levelOf(layer) && !sameRect(cuts, via.below);
        const slabs = loose ? rects : [...rects, ...acrossSeams(rects)];
        // Off the grid nothing checks the lower pad later, so it adds metal only where that is plainly safe.
        const parts = grid.levelOf(layer) ? [cuts] : mayJut ? [via.below, cuts] : [via.below];
        for (const [slab, part] of parts.flatMap((each) => slabs.map((own) => [own, each]))) {
          nodesNear(slab, (track, stop, x, y) => {
            const [viaX, viaY] = [
              within(x, slab.x0, slab.x1, part.x0, part.x1),
              within(y, slab.y0, slab.y1, part.y0, part.y1),
            ];
            const [along, across] = level.horizontal ? [viaX - x, viaY - y] : [viaY - y, viaX - x];
            if (Math.abs(along) > reach || Math.abs(across) > level.rules.pitch * (loose ? 1 : 0.75)) return;
            if (onward && along === 0 && across === 0) return;
            const isInside = isCovered(moveShape(onLayer(layer, part), viaX, viaY), neck ? [slab] : rects);
            if (isInside && (!mayJut || jutsSafely(moveShape(via.below, viaX, viaY), rects, others, technology)))
              offer(track, stop, viaX, viaY, [via, ...(onward ?? [])]);
          });
        }
      }
    }
    return [...best.values()];
  }

  private costOf(level: Level, x: number, y: number, vias: Via[], trackAt: number, stopAt: number): number {
    const across = Math.abs((level.horizontal ? y : x) - trackAt);
    const along = Math.abs((level.horizontal ? x : y) - stopAt);
    const lowestPad = vias[0]?.above;
    const padLevel = lowestPad && this.grid.levelOf(lowestPad.layer);
    if (!padLevel) return along + 2 * across;
    const { pitch, width, spacing } = padLevel.rules;
    const reach = (padLevel === level ? across : along) + (padLevel.horizontal ? lowestPad.y1 : lowestPad.x1);
    return along + 2 * across + (reach + spacing + width / 2 > pitch ? 2 * this.grid.pitch : 0);
  }
}

/** Whether what a pad adds to its pin makes no notch, and keeps clear of the cell's other metal. */
function jutsSafely(pad: Shape, pin: Shape[], others: readonly Shape[], technology: Technology): boolean {
  const rules = technology.layers[pad.layer];
  const added = subtract(pad, pin);
  const isNear = (other: Shape): boolean =>
    other.layer === pad.layer && added.some((part) => closerThan(other, part, spacingBetween(technology, pad, other)));
  return (
    added.length === 0 || !(others.some(isNear) || pin.some((own) => fillingBetween(pad, own, [pad, ...pin], rules)))
  );
}

/** Draws a way's stub and shapes. */
function wayOf(way: Access, trackAt: number, stopAt: number, width: number, turnsLast: boolean): Access {
  const { level, x, y, vias } = way;
  const { layer, horizontal } = level;
  const node = horizontal ? { x: stopAt, y: trackAt } : { x: trackAt, y: stopAt };
  const corner = horizontal !== turnsLast ? { x, y: node.y } : { x: node.x, y };
  for (const { x0, y0, x1, y1 } of [rectBetween({ x, y }, corner), rectBetween(corner, node)])
    if (x0 < x1 || y0 < y1) way.stub.push({ layer, x0, y0, x1, y1, width });
  for (const via of vias) for (const shape of viaShapes(via)) way.shapes.push(moveShape(shape, x, y));
  for (const wire of way.stub) way.shapes.push(onLayer(layer, grow(wire, width / 2)));
  return way;
}

/** Rectangles that lie across two abutting ones, since a pin cut into slabs may hold a via only across a seam. */
function acrossSeams(rects: readonly Rect[]): Rect[] {
  const found = new Map<string, Rect>(rects.map((rect) => [`${rect.x0} ${rect.y0} ${rect.x1} ${rect.y1}`, rect]));
  const result: Rect[] = [];
  for (const a of found.values()) {
    for (const b of rects) {
      if (a.x0 > b.x1 || b.x0 > a.x1 || a.y0 > b.y1 || b.y0 > a.y1 || found.size > 200) continue;
      const tall = {
        x0: Math.max(a.x0, b.x0),
        y0: Math.min(a.y0, b.y0),
        x1: Math.min(a.x1, b.x1),
        y1: Math.max(a.y1, b.y1),
      };
      const wide = {
        x0: Math.min(a.x0, b.x0),
        y0: Math.max(a.y0, b.y0),
        x1: Math.max(a.x1, b.x1),
        y1: Math.min(a.y1, b.y1),
      };
      for (const rect of [tall, wide]) {
        const key = `${rect.x0} ${rect.y0} ${rect.x1} ${rect.y1}`;
        if (rect.x0 === rect.x1 || rect.y0 === rect.y1 || found.has(key)) continue;
        found.set(key, rect);
        result.push(rect);
      }
    }
  }
  return result;
}
