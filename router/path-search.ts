/**
 * A* over the track grid, from a set of sources to one goal. Costs are lengths. An edge that is too close to another net
 * may be taken at a price, as in PathFinder (McMurchie and Ebeling 1995); one too close to a fixed shape may not. A via
 * that would leave too little metal on a layer pays for the patch that must follow.
 */
import { areaOf, contains, containsPoint, moveShape, type Rect, reflect, type Shape } from "../model/geometry.js";
import { lowerBound } from "../model/numbers.js";
import type { Technology } from "../model/technology.js";
import { viaShapes } from "../model/vias.js";
import { Frontier } from "./frontier.js";
import { BLOCKED, type Occupancy } from "./occupancy.js";
import { PinSurroundings } from "./pin-surroundings.js";
import type { RoutingNet, Terminal } from "./routing-net.js";
import type { TileGrid } from "./tile-grid.js";
import {
  ACROSS,
  ALONG,
  BACKWARD,
  DOWN,
  FIXED,
  FORWARD,
  HISTORY,
  IN_TREE,
  type Level,
  LINKS,
  NEXT_TRACK,
  NODE_BYTES,
  PREVIOUS_TRACK,
  type TrackGrid,
  UP,
  VIA,
} from "./track-grid.js";

/** Word offsets in a node's record: the search that last reached it, with the link back; and the cost of getting there. */
const VISIT = 2;
const COST = 3;
const NODE_WORDS = NODE_BYTES / 4;
const CLOSED = 64;
/** A quarter of the numbers that a record has room for. */
const RENUMBER_FROM = 2 ** 23;

const MOST_COST = 2 ** 30;

const VIA_PITCHES = 4;
/** Factors on length. */
const WRONG_WAY = 3;
const OFF_GUIDE = 1.5;
const NECK = 4;
const SHUNNED = 4;
const HISTORY_GAIN = 0.2;
/** For each node over a matched device, in pitches. */
const TOLL_PITCHES = 30;

export interface Goal {
  /** The search heads for this box and level, but ends at any part of the net that is not yet in the tree. */
  box: Rect;
  level: number;
  terminal?: Terminal;
  window: Rect;
}

export interface Prices {
  /** For each edge that clashes with another net; BLOCKED forbids such edges. */
  clash: number;
  /** For each past clash at a node. */
  history: number;
  /** Above 1, the search is faster and its paths may be a little longer. */
  greed: number;
}

export class PathSearch {
  readonly viaCost: number;
  readonly toll: number;
  prices: Prices = { clash: 0, history: 0, greed: 1 };
  /** By tile, a bit for each level that the net is meant to use there. Tiles with none are out of bounds. */
  guide: Uint16Array | undefined;
  /** After a search: the way into the goal's terminal, or -1 if it ended on the net's own wire. */
  reachedWay = -1;
  readonly surroundings: PinSurroundings;
  private readonly heap = new Frontier();
  /** By level: how long a run between two vias must be to have the least area. */
  private readonly leastRun: number[];
  private search = 0;
  private net!: RoutingNet;
  private goal!: Goal;
  /** The goal's box and level, and the least that entering it costs. */
  private readonly aim = new Int32Array(6);

  constructor(
    private readonly grid: TrackGrid,
    private readonly tiles: TileGrid,
    private readonly occupancy: Occupancy,
    private readonly technology: Technology,
  ) {
    this.surroundings = new PinSurroundings(occupancy, technology, grid.die);
    this.viaCost = Math.round(VIA_PITCHES * grid.pitch);
    this.toll = TOLL_PITCHES * grid.pitch;
    this.leastRun = grid.levels.map(({ rules, viaUp, index }) => {
      const pads = [viaUp?.below, grid.levels[index - 1]?.viaUp?.above].map((pad) => (pad ? areaOf(pad) : 0));
      return Math.max(0, Math.ceil((rules.minArea - Math.max(...pads)) / rules.width));
    });
  }

  begin(net: RoutingNet, goal: Goal): void {
    this.net = net;
    this.goal = goal;
    const { box, level, terminal } = goal;
    const entry = !terminal || terminal.landings ? 0 : terminal.access.ways[0].vias.length * this.viaCost;
    this.aim.set([box.x0, box.y0, box.x1, box.y1, level, entry]);
    this.heap.clear();
    this.surroundings.forget();
    // All threads draw on one count, since they take turns at the same nodes.
    this.search = Atomics.add(this.grid.words, this.grid.nodes * NODE_WORDS, 1) + 1;
  }

  /** Starts the count of searches anew before it can overflow. No other thread may be searching. */
  renumberIfDue(): void {
    const { words, nodes } = this.grid;
    if (words[nodes * NODE_WORDS] < RENUMBER_FROM) return;
    for (let node = 0; node < nodes; node++) words[node * NODE_WORDS + VISIT] = 0;
    words[nodes * NODE_WORDS] = 0;
  }

  addSource(node: number, cost: number): void {
    const { grid } = this;
    grid.locate(node);
    this.reach(node, cost, 0, grid.level, grid.x, grid.y);
  }

  /** The link by which the path to a node came, pointing back; 0 at a source. */
  linkBack(node: number): number {
    return this.grid.words[node * NODE_WORDS + VISIT] & 63;
  }

  /** What a way into a terminal costs now, or BLOCKED. */
  accessCost(net: RoutingNet, terminal: Terminal, way: number): number {
    const { ways, x, y } = terminal.access;
    const { shapes, cost, vias } = ways[way];
    if (vias.length > 1 && net.moats.some(({ level, box }) => level === 0 && contains(box, terminal.box)))
      return BLOCKED;
    let clashes = terminal.awkward?.includes(way) ? 1 : 0;
    // A cell's pin is small, and has many ways in.
    const isSmall = terminal.access.isOfCell && !net.mirror;
    const near = isSmall ? this.surroundings.clashesOf(terminal.access, ways[way], net.id) : 0;
    if (near === BLOCKED) return BLOCKED;
    clashes = Math.max(clashes, near);
    for (const shape of isSmall ? [] : shapes) {
      const count = this.probe(net, moveShape(shape, x, y), this.technology.layers[shape.layer].spacing);
      if (count === BLOCKED) return BLOCKED;
      clashes = Math.max(clashes, count);
    }
    if (clashes > 0 && this.prices.clash === BLOCKED) return BLOCKED;
    const history = terminal.history?.[way] ?? 0;
    return cost + vias.length * this.viaCost + this.clashCost(clashes, history) + history * this.prices.history;
  }

  /** Returns the node at which the cheapest path ends, or -1 if there is none in the window. */
  run(): number {
    const { grid, heap, net, guide } = this;
    const { bytes, words, levels } = grid;
    const { box, terminal, window } = this.goal;
    const { style } = net;
    const plain = !net.probes && net.moats.length === 0;
    let bestEnd = -1;
    let bestCost = MOST_COST;
    while (!heap.isEmpty && heap.leastKey < bestCost) {
      const node = heap.pop();
      const visit = words[node * NODE_WORDS + VISIT];
      if (visit & CLOSED) continue;
      words[node * NODE_WORDS + VISIT] = visit | CLOSED;
      const cost = words[node * NODE_WORDS + COST];
      const at = node * NODE_BYTES;
      if (bytes[at + LINKS] !== 0 && (bytes[at + LINKS] & IN_TREE) === 0) {
        this.reachedWay = -1;
        return node;
      }
      grid.locate(node);
      const { level, track, stop, x, y } = grid;
      if (terminal !== undefined && containsPoint(box, x, y)) {
        const { nodes } = terminal.access;
        for (let way = lowerBound(nodes, node); way < nodes.length && nodes[way] === node; way++) {
          const entry = this.accessCost(net, terminal, way);
          if (entry === BLOCKED || cost + entry >= bestCost) continue;
          bestCost = cost + entry;
          bestEnd = node;
          this.reachedWay = way;
        }
      }
      if (!containsPoint(window, x, y)) continue;
      let factor = 1;
      if (guide !== undefined) {
        const allowed = guide[this.tiles.tileOfTrack[level.index][track] + this.tiles.tileOfStop[level.index][stop]];
        if (allowed === 0) continue;
        if ((allowed & (1 << level.index)) === 0) factor = OFF_GUIDE;
      }
      if (net.shunsTopLevel && level.index === style.highest) factor = SHUNNED;

      const { stops, tracks, horizontal, index } = level;
      const row = stops.length;
      const back = visit & 63;
      const quick = plain && index >= style.lowest && index <= style.highest;
      if (stop + 1 < row && back !== FORWARD) {
        const step = stops[stop + 1] - stops[stop];
        const toX = horizontal ? x + step : x;
        const toY = horizontal ? y : y + step;
        const extra = quick ? this.edgeCost(at + ALONG) : this.wireCost(at + ALONG, level, x, y, toX, toY);
        if (extra >= 0) this.reach(node + 1, cost + step * factor + extra, BACKWARD, level, toX, toY);
      }
      if (stop > 0 && back !== BACKWARD) {
        const step = stops[stop] - stops[stop - 1];
        const toX = horizontal ? x - step : x;
        const toY = horizontal ? y : y - step;
        const edge = at - NODE_BYTES + ALONG;
        const extra = quick ? this.edgeCost(edge) : this.wireCost(edge, level, toX, toY, x, y);
        if (extra >= 0) this.reach(node - 1, cost + step * factor + extra, FORWARD, level, toX, toY);
      }
      if (track + 1 < tracks.length && back !== NEXT_TRACK) {
        const step = tracks[track + 1] - tracks[track];
        const toX = horizontal ? x : x + step;
        const toY = horizontal ? y + step : y;
        const extra = quick ? this.edgeCost(at + ACROSS) : this.wireCost(at + ACROSS, level, x, y, toX, toY);
        if (extra >= 0)
          this.reach(node + row, cost + step * factor * WRONG_WAY + extra, PREVIOUS_TRACK, level, toX, toY);
      }
      if (track > 0 && back !== PREVIOUS_TRACK) {
        const step = tracks[track] - tracks[track - 1];
        const toX = horizontal ? x : x - step;
        const toY = horizontal ? y - step : y;
        const edge = at - row * NODE_BYTES + ACROSS;
        const extra = quick ? this.edgeCost(edge) : this.wireCost(edge, level, toX, toY, x, y);
        if (extra >= 0) this.reach(node - row, cost + step * factor * WRONG_WAY + extra, NEXT_TRACK, level, toX, toY);
      }

      const goesUp = level.upTrack[stop] >= 0 && back !== UP;
      const goesDown = level.downTrack[stop] >= 0 && back !== DOWN;
      if (!goesUp && !goesDown) continue;
      if (!plain && (back === UP || back === DOWN || back === 0) && this.mustNotStack(node, index, x, y)) continue;
      const patch = this.leastRun[index] > 0 ? this.patchCost(node, level, stop) : 0;
      if (patch < 0) continue;
      if (goesUp) {
        const above = levels[index + 1];
        const extra =
          quick && index < style.highest ? this.edgeCost(at + VIA) : this.viaEdgeCost(at + VIA, level, x, y);
        const to = above.base + level.upTrack[stop] * above.stops.length + level.upStop[track];
        if (extra >= 0) this.reach(to, cost + this.viaCost + patch + extra, DOWN, above, x, y);
      }
      if (goesDown) {
        const below = levels[index - 1];
        const to = below.base + level.downTrack[stop] * below.stops.length + level.downStop[track];
        const edge = to * NODE_BYTES + VIA;
        const extra = quick && index > style.lowest ? this.edgeCost(edge) : this.viaEdgeCost(edge, below, x, y);
        if (extra >= 0) this.reach(to, cost + this.viaCost + patch + extra, UP, below, x, y);
      }
    }
    return bestEnd;
  }

  private reach(node: number, pathCost: number, back: number, level: Level, x: number, y: number): void {
    const { words, bytes, tolled } = this.grid;
    const at = node * NODE_WORDS;
    const toll = tolled === undefined ? 0 : tolled[node] * this.toll;
    const cost = (pathCost + toll + (back === 0 ? 0 : bytes[node * NODE_BYTES + HISTORY] * this.prices.history)) | 0;
    if (words[at + VISIT] >>> 7 === this.search && (words[at + COST] <= cost || words[at + VISIT] & CLOSED)) return;
    words[at + VISIT] = (this.search << 7) | back;
    words[at + COST] = cost;
    const { aim, viaCost } = this;
    const dx = x < aim[0] ? aim[0] - x : x > aim[2] ? x - aim[2] : 0;
    const dy = y < aim[1] ? aim[1] - y : y > aim[3] ? y - aim[3] : 0;
    const turning =
      level.index === aim[4]
        ? Math.min(2 * viaCost, (level.horizontal ? dy : dx) * (WRONG_WAY - 1))
        : Math.abs(level.index - aim[4]) * viaCost;
    this.heap.push((cost + (dx + dy) * this.prices.greed + turning + aim[5]) | 0, node);
  }

  /** As the occupancy's, but a half's shape must keep to its side of the axis and be free in the mirror too. */
  private probe({ id, mirror }: RoutingNet, shape: Shape, spacing: number): number {
    const clashes = this.occupancy.probe(shape, spacing, id);
    if (!mirror || clashes === BLOCKED) return clashes;
    const { axis, image } = mirror;
    if (2 * (axis.at - (axis.vertical ? shape.x1 : shape.y1)) < spacing) return BLOCKED;
    const mirrored = this.occupancy.probe(reflect(shape, axis), spacing, image.id);
    return mirrored === BLOCKED ? BLOCKED : Math.max(clashes, mirrored);
  }

  /** A clash costs more where there have been many, so that a pair which keeps failing tries pushing others aside. */
  private clashCost(clashes: number, history: number): number {
    if (clashes <= 0) return clashes;
    const { clash } = this.prices;
    return clash === BLOCKED ? BLOCKED : (clash * (1 + clashes / 8) * (1 + HISTORY_GAIN * history)) | 0;
  }

  private historyAt(edge: number): number {
    return this.grid.bytes[(edge & -NODE_BYTES) + HISTORY];
  }

  /** From the counts at an edge's offset. */
  private edgeCost(edge: number): number {
    const { bytes } = this.grid;
    return bytes[edge + FIXED] !== 0
      ? BLOCKED
      : bytes[edge] === 0
        ? 0
        : this.clashCost(bytes[edge], this.historyAt(edge));
  }

  /** For a wire with rules of its own, from its lower left end. */
  private wireCost(edge: number, level: Level, x0: number, y0: number, x1: number, y1: number): number {
    const { net } = this;
    const { style } = net;
    for (const { box, level: top } of net.moats) {
      if (level.index <= top && containsPoint(box, x0, y0) !== containsPoint(box, x1, y1)) return BLOCKED;
    }
    const neck = net.isNeck(level, x0, y0) && net.isNeck(level, x1, y1);
    if (!neck && (level.index < style.lowest || level.index > style.highest)) return BLOCKED;
    const half = (neck ? style.neckWidths : style.widths)[level.index] / 2;
    const spacing = neck ? level.rules.spacing : style.spacings[level.index];
    const extra = net.probes
      ? this.clashCost(
          this.probe(net, { layer: level.layer, x0: x0 - half, y0: y0 - half, x1: x1 + half, y1: y1 + half }, spacing),
          this.historyAt(edge),
        )
      : this.edgeCost(edge);
    if (neck && style.neckLevel > 0 && level.index >= style.lowest) return extra;
    return extra < 0 || !neck ? extra : extra + (NECK - 1) * (x1 - x0 + y1 - y0);
  }

  /** For a via up from `level` on a net with rules of its own. */
  private viaEdgeCost(edge: number, level: Level, x: number, y: number): number {
    const { net } = this;
    const { style } = net;
    if (net.moats.some((moat) => moat.level === level.index && containsPoint(moat.core, x, y))) return BLOCKED;
    const ends = [level, this.grid.levels[level.index + 1]];
    const necks = ends.map((end) => net.isNeck(end, x, y));
    if (ends.some(({ index }, end) => !necks[end] && (index < style.lowest || index > style.highest))) return BLOCKED;
    if (!net.probes) return this.edgeCost(edge);
    const via = necks.includes(true) ? level.viaUp : style.vias[level.index];
    let clashes = 0;
    for (const shape of via ? viaShapes(via) : []) {
      const end = ends.findIndex(({ layer }) => layer === shape.layer);
      const spacing =
        end < 0 || necks[end] ? this.technology.layers[shape.layer].spacing : style.spacings[ends[end].index];
      const count = this.probe(net, moveShape(shape, x, y), spacing);
      if (count === BLOCKED) return BLOCKED;
      clashes = Math.max(clashes, count);
    }
    return this.clashCost(clashes, this.historyAt(edge));
  }

  /** Vias that stack on a jump's would undo it in the eyes of some checkers; see antenna.ts. */
  private mustNotStack(node: number, level: number, x: number, y: number): boolean {
    const hasVia = ((this.linkBack(node) | this.grid.bytes[node * NODE_BYTES + LINKS]) & (UP | DOWN)) !== 0;
    return (
      hasVia &&
      this.net.moats.some((moat) => (level === moat.level || level === moat.level + 1) && containsPoint(moat.box, x, y))
    );
  }

  /** The price of the metal that a via here would need, given how far the path has run on this level. */
  private patchCost(node: number, level: Level, stop: number): number {
    const { stops, index } = level;
    if (this.net.probes) return 0;
    let first = stop;
    let link = this.linkBack(node);
    while (link === FORWARD || link === BACKWARD) {
      first += link === FORWARD ? 1 : -1;
      if (Math.abs(stops[first] - stops[stop]) >= this.leastRun[index]) return 0;
      link = this.linkBack(node + first - stop);
    }
    if (link !== UP && link !== DOWN) return 0;
    const missing = this.leastRun[index] - Math.abs(stops[first] - stops[stop]);
    let least = BLOCKED;
    for (let direction = 1; direction >= -1 && least !== 0; direction -= 2) {
      const from = direction > 0 ? Math.max(first, stop) : Math.min(first, stop);
      let cost = 0;
      for (let at = from; cost !== BLOCKED && Math.abs(stops[at] - stops[from]) < missing; at += direction) {
        const edge = (node + Math.min(at, at + direction) - stop) * NODE_BYTES + ALONG;
        const price = at + direction < 0 || at + direction >= stops.length ? BLOCKED : this.edgeCost(edge);
        cost = price === BLOCKED ? BLOCKED : Math.max(cost, price);
      }
      if (cost !== BLOCKED && (least === BLOCKED || cost < least)) least = cost;
    }
    return least === BLOCKED ? BLOCKED : least + missing;
  }
}
