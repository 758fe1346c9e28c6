/** What can be done to one net: reserving its pins, routing it, ripping it up where it clashes, and mending its antennas. */
import {
  boundsOf,
  centreOf,
  contains,
  containsPoint,
  grow,
  heightOf,
  moveShape,
  onLayer,
  type Point,
  type Rect,
  type Shape,
  touches,
  widthOf,
} from "../model/geometry.js";
import { leastBy } from "../model/numbers.js";
import type { Technology } from "../model/technology.js";
import { type Antenna, findAntennas } from "./antenna.js";
import { type Clash, NetGeometry } from "./net-geometry.js";
import type { Occupancy } from "./occupancy.js";
import { PathSearch } from "./path-search.js";
import { RouteTree } from "./route-tree.js";
import type { RoutingNet, Terminal } from "./routing-net.js";
import { heldShape } from "./shape-bins.js";
import type { TileGrid } from "./tile-grid.js";
import { HISTORY, NODE_BYTES, type TrackGrid } from "./track-grid.js";

/** What only the thread that has the design can do. */
export interface DesignAccess {
  /** Adds a diode near each place to the net, where there is room. */
  addDiodes: (net: RoutingNet, places: Point[]) => void;
  /** Metal that hangs on the net, and is routed as another. */
  metalBeyond: (net: RoutingNet) => Shape[];
}

export interface Turn {
  /** How many it worked on. */
  clashes: number;
  /** The nets that it clashes with now. */
  rivals: number[];
}

export const MOST_ANTENNA_REPAIRS = 20;
const MOST_JUMP_REPAIRS = 8;
/** Prices and distances, in pitches. */
const HISTORY_PRICE = 0.3;
const RIP_RADIUS = 2;
const RIP_REACH = 30;
const SEARCH_MARGIN = 14;
const MOAT_RADIUS = 5;
const PATCH_REACH = 2;
const STUBBORN_RIP_UPS = 12;
const RIP_UPS_PER_BOLDNESS = 4;
const MOST_BOLDNESS = 4;
const GREED = 1.3;
const ALL_LEVELS = 0xffff;

/** The more often a net has been ripped up, the more of it may move, and the further. */
export const boldnessAfter = (ripUps: number): number => 1 + Math.min(ripUps / RIP_UPS_PER_BOLDNESS, MOST_BOLDNESS);

export class NetRouter {
  readonly grid: TrackGrid;
  readonly search: PathSearch;
  readonly tree: RouteTree;
  readonly geometry: NetGeometry;
  /** What the last work needed, and could not have in its corridor. */
  shortfall: "room" | "diodes" | undefined = undefined;
  private readonly guide: Uint16Array;
  private readonly corridor: Uint16Array;
  private corridorTiles: number[] | undefined = undefined;
  private readonly cheapestWays = new Map<object, number[]>();

  constructor(
    readonly tiles: TileGrid,
    readonly occupancy: Occupancy,
    private readonly technology: Technology,
    private readonly design?: DesignAccess,
  ) {
    const { grid } = tiles;
    this.grid = grid;
    this.search = new PathSearch(grid, tiles, occupancy, technology);
    this.search.prices = { clash: 0, history: Math.round(HISTORY_PRICE * grid.pitch), greed: GREED };
    this.tree = new RouteTree(tiles, this.search);
    this.geometry = new NetGeometry(grid, occupancy, technology);
    [this.guide, this.corridor] = [new Uint16Array(tiles.tiles), new Uint16Array(tiles.tiles)];
  }

  /** Until `release`, all work keeps to these tiles and some rings around them. */
  confine(area: number[], rings: number): void {
    const { corridor } = this;
    const { columns, rows } = this.tiles;
    const marked: number[] = [];
    for (const tile of area) {
      const row = (tile / columns) | 0;
      const column = tile - row * columns;
      for (let y = Math.max(0, row - rings); y <= Math.min(rows - 1, row + rings); y++) {
        for (let x = Math.max(0, column - rings); x <= Math.min(columns - 1, column + rings); x++) {
          if (corridor[y * columns + x] === 0) marked.push(y * columns + x);
          corridor[y * columns + x] = ALL_LEVELS;
        }
      }
    }
    this.corridorTiles = marked;
    this.search.guide = corridor;
    this.shortfall = undefined;
  }

  release(): void {
    for (const tile of this.corridorTiles ?? []) this.corridor[tile] = 0;
    this.corridorTiles = this.search.guide = undefined;
  }

  /** Holds each pin's best way in until its net is routed, so that earlier nets do not shut it in. */
  reservePins(net: RoutingNet): void {
    const { occupancy, technology } = this;
    for (const terminal of net.terminals.filter(({ chosen }) => chosen < 0)) {
      const { ways, x, y } = terminal.access;
      const cheapest =
        this.cheapestWays.get(ways) ??
        [...ways.keys()]
          .sort((a, b) => ways[a].vias.length - ways[b].vias.length || ways[a].cost - ways[b].cost)
          .slice(0, 4);
      this.cheapestWays.set(ways, cheapest);
      this.search.surroundings.forget();
      const way = leastBy(cheapest, (index) => this.search.accessCost(net, terminal, index) >>> 0);
      for (const shape of way === undefined ? [] : ways[way].shapes) {
        const held = heldShape(moveShape(shape, x, y), net.id, technology.layers[shape.layer].spacing, false);
        occupancy.add(held);
        net.shapes.push(held);
      }
    }
  }

  routeAnew(net: RoutingNet, guide: readonly number[]): void {
    this.geometry.lift(net);
    this.routeWhole(net, guide);
    this.geometry.lay(net);
  }

  /** Routes a lifted net from nothing, inside some tiles if it can. Returns whether all its pins are joined. */
  routeWhole(net: RoutingNet, guideNodes: readonly number[], strictly = false): boolean {
    const { tree, search, guide, tiles } = this;
    const { die, pitch } = this.grid;
    const marked: number[] = [];
    const mark = (tile: number, levels: number): void => {
      if (guide[tile] === 0) marked.push(tile);
      guide[tile] |= levels;
    };
    for (const node of guideNodes) mark(node % tiles.tiles, 1 << ((node / tiles.tiles) | 0));
    for (const { access } of net.terminals) tiles.visit(access.box, (tile) => mark(tile, access.levels));
    net.nodes = [];
    net.terminals = net.terminals.filter(({ origin }) => !origin);
    for (const terminal of net.terminals) terminal.chosen = -1;
    tree.open(net);
    const [bounds, isGuided] = [search.guide, guideNodes.length > 0];
    if (isGuided) search.guide = guide;
    let joined =
      net.terminals.length === 0 ||
      (isGuided ? tree.join(widthOf(die) + heightOf(die), guide) : tree.join(4 * SEARCH_MARGIN * pitch));
    search.guide = bounds;
    if (!joined && !strictly) joined = this.joinAnywhere();
    tree.close();
    for (const tile of marked) guide[tile] = 0;
    return joined;
  }

  /** Rips a net up in some boxes and joins it again. */
  reroute(net: RoutingNet, boxes: Rect[]): void {
    const { pitch } = this.grid;
    const boldness = boldnessAfter(net.ripUps++);
    this.geometry.lift(net);
    this.tree.open(net);
    this.tree.rip(
      boxes.map((box) => grow(box, Math.round(RIP_RADIUS * pitch * boldness))),
      RIP_REACH * pitch * boldness,
    );
    if (!this.tree.join(Math.round(SEARCH_MARGIN * pitch * boldness))) this.joinAnywhere();
    this.tree.close();
    this.geometry.lay(net);
  }

  /** Gives way where the net clashes, or else mends its antennas. There is no turn for a net with neither. */
  takeTurn(net: RoutingNet): Turn | undefined {
    const clashes = this.geometry.clashes(net).map((clash) => this.widened(net, clash));
    if (clashes.length > 0) {
      const ways = clashes.map(({ where }) => this.waysAt(net, where));
      this.remember(net, clashes, ways);
      this.reroute(
        net,
        clashes.map(({ where }, index) =>
          boundsOf([where, ...ways[index].map(({ access, chosen }) => this.grid.boxOf([access.nodes[chosen]]))]),
        ),
      );
    } else if (!this.repairAntennas(net)) return undefined;
    return { clashes: Math.max(1, clashes.length), rivals: this.rivalsOf(net) };
  }

  rivalsOf(net: RoutingNet): number[] {
    const rivals: number[] = [];
    for (const { other } of this.geometry.clashes(net)) if (!other.fixed) rivals.push(other.net);
    return rivals;
  }

  antennasOf(net: RoutingNet): Antenna[] {
    return findAntennas(net, this.grid, this.technology, this.design?.metalBeyond(net) ?? []);
  }

  private joinAnywhere(): boolean {
    const isJoined = this.tree.join(widthOf(this.grid.die) + heightOf(this.grid.die));
    if (!isJoined && this.corridorTiles) this.shortfall = "room";
    return isJoined;
  }

  /** A patch can clash well away from the wire that calls for it, and a fixed shape never gives way. So blame spreads in time. */
  private widened({ ripUps }: RoutingNet, clash: Clash): Clash {
    const { where, other } = clash;
    if (!other.fixed || ripUps < STUBBORN_RIP_UPS) return clash;
    return { other, where: onLayer(where.layer, grow(where, PATCH_REACH * this.grid.pitch)) };
  }

  /** The terminals whose way in has a shape at a place. */
  private waysAt(net: RoutingNet, where: Shape): Terminal[] {
    const near = grow(where, 3 * this.grid.pitch);
    return net.terminals.filter(
      ({ access, chosen, box }) =>
        chosen >= 0 &&
        touches(box, near) &&
        access.ways[chosen].shapes.some(
          (shape) => shape.layer === where.layer && touches(moveShape(shape, access.x, access.y), where),
        ),
    );
  }

  /** Makes the nodes at each clash dearer for good, and the ways in, which `ways` lists by clash. */
  private remember(net: RoutingNet, clashes: Clash[], ways: Terminal[][]): void {
    const { grid } = this;
    for (const terminal of new Set(ways.flat())) {
      const pin = terminal.origin ?? terminal;
      pin.history ??= new Array<number>(terminal.access.ways.length).fill(0);
      pin.history[terminal.chosen] = Math.min(255, pin.history[terminal.chosen] + 1);
    }
    for (const [index, { other }] of clashes.entries()) {
      if (other.net !== net.id && !(other.fixed && net.terminals[0]?.landings)) continue;
      for (const terminal of ways[index]) {
        const pin = terminal.origin ?? terminal;
        if (!pin.awkward?.includes(terminal.chosen)) pin.awkward = [...(pin.awkward ?? []), terminal.chosen];
      }
    }
    const zones = grid.levels.map((level) =>
      clashes
        .filter(({ where }) => where.layer === level.layer || where.layer === level.viaUp?.cuts[0].layer)
        .map(({ where }) => grow(where, (net.style.widths[level.index] + level.rules.pitch) >> 1)),
    );
    for (const node of net.nodes) {
      grid.locate(node);
      const { x, y, level } = grid;
      const at = node * NODE_BYTES + HISTORY;
      if (zones[level.index].some((zone) => containsPoint(zone, x, y)) && grid.bytes[at] < 255) grid.bytes[at]++;
    }
  }

  /** Tries a jump to a higher layer beside each gate, then lower layers for the long run, then diodes. */
  private repairAntennas(net: RoutingNet): boolean {
    const { grid, technology } = this;
    const antennas = net.antennaRepairs < MOST_ANTENNA_REPAIRS ? this.antennasOf(net) : [];
    if (antennas.length === 0) return false;
    const { level, layer } = antennas[0];
    const mayJump = net.antennaRepairs++ < MOST_JUMP_REPAIRS && technology.layers[layer].kind === "routing";
    const hasMoat = (gate: Rect): boolean => net.moats.some((moat) => moat.level >= level && contains(moat.box, gate));
    const exposed = antennas.flatMap(({ gates }) => gates).filter(({ box }) => !hasMoat(box));
    if (mayJump && level < net.style.highest && exposed.length > 0) {
      const radius = MOAT_RADIUS * grid.levels[level + 1].rules.pitch;
      const boxes: Rect[] = [];
      for (const { box } of exposed) {
        if (hasMoat(box)) continue;
        net.moats.push({ box: grow(box, radius), level, core: grow(box, grid.pitch) });
        boxes.push(grow(box, radius));
      }
      this.reroute(net, boxes);
    } else if (mayJump && level >= net.style.highest && !net.shunsTopLevel) {
      net.shunsTopLevel = true;
      this.routeAnew(net, []);
    } else if (this.corridorTiles) this.shortfall = "diodes";
    else {
      this.design?.addDiodes(
        net,
        antennas.map(({ gates }) => centreOf(gates[0].box)),
      );
      // Jumps would only part the gates from their diode.
      net.moats.length = 0;
      net.antennaRepairs = Math.max(net.antennaRepairs, MOST_JUMP_REPAIRS);
      this.reroute(net, []);
    }
    return true;
  }
}
