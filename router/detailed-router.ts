/**
 * Detailed routing by negotiation (PathFinder). Every net is routed once inside its guide, clashes allowed at a price.
 * Then, round by round, each net that still clashes is ripped up around the clash and joined again, while the price and
 * the history of the place rise. Antennas are mended in the same rounds. Clashes are found on exact shapes, so a net that
 * has none is clean.
 */
import { type CellPin, joinWiring, type Wiring } from "../model/design.js";
import type { Progress, Violation } from "../model/findings.js";
import {
  boundsOf,
  centreOf,
  contains,
  grow,
  heightOf,
  moveShape,
  type Point,
  type Rect,
  touches,
  widthOf,
} from "../model/geometry.js";
import { leastBy, sumOf } from "../model/numbers.js";
import { describePoint } from "../model/technology.js";
import { type Antenna, findAntennas } from "./antenna.js";
import { traceRoute } from "./earlier-routes.js";
import { type Clash, NetGeometry } from "./net-geometry.js";
import { heldShape } from "./occupancy.js";
import { PathSearch } from "./path-search.js";
import type { RoutingProblem } from "./problem.js";
import { RouteTree } from "./route-tree.js";
import type { RoutingNet } from "./routing-net.js";
import { shorten } from "./shortening.js";
import type { TileGrid } from "./tile-grid.js";
import { HISTORY, NODE_BYTES } from "./track-grid.js";

export interface DetailedOptions {
  /** Places an antenna diode on a net, near a point. */
  addDiode: (net: number, near: Point) => CellPin | undefined;
  /** Whether to give up early when the clashes stop falling, because the caller has something better to try. */
  impatient: boolean;
  progress: Progress;
}

export interface DetailedResult {
  /** Nets that still clash. */
  clashing: number;
  /** Antennas, and cuts too close within one net. A look at which nets touch shows neither. */
  violations: Violation[];
  jumps: number;
}

const MOST_ROUNDS = 400;
/** Prices and distances, in pitches. */
const FIRST_CLASH_PRICE = 4;
/** High, so that new wires go round the old ones rather than move them. */
const UPDATE_CLASH_PRICE = 25;
const MOST_CLASH_PRICE = 150;
const HISTORY_PRICE = 0.3;
const RIP_RADIUS = 2;
const RIP_REACH = 30;
const SEARCH_MARGIN = 14;
const MOAT_RADIUS = 5;
/** A price that starts low and rises slowly lets history steer; a steep one spreads detours until the block is full. */
const CLASH_PRICE_GROWTH = 1.1;
const RIP_UPS_PER_BOLDNESS = 4;
const MOST_BOLDNESS = 4;
const GREED = 1.3;
/** Routing a larger net again would move wires far from the change. */
const MOST_PINS_TIDIED_IN_UPDATE = 16;
const MOST_JUMP_REPAIRS = 8;
const MOST_ANTENNA_REPAIRS = 20;

export class DetailedRouter {
  private readonly search: PathSearch;
  private readonly tree: RouteTree;
  private readonly geometry: NetGeometry;
  private readonly guide: Uint16Array;
  private readonly cheapestWays = new Map<object, number[]>();

  constructor(
    private readonly problem: RoutingProblem,
    private readonly tiles: TileGrid,
    private readonly options: DetailedOptions,
  ) {
    const { grid, occupancy, design } = problem;
    this.search = new PathSearch(grid, tiles, occupancy, design.technology);
    this.tree = new RouteTree(grid, this.search);
    this.geometry = new NetGeometry(grid, occupancy, design.technology);
    this.guide = new Uint16Array(tiles.tiles);
  }

  /** Routes the nets in the given order and writes their wiring into the design. */
  route(nets: readonly RoutingNet[]): DetailedResult {
    const { grid, design } = this.problem;
    const isUpdate = nets.some(({ asleep }) => asleep);
    this.search.prices = {
      clash: (isUpdate ? UPDATE_CLASH_PRICE : FIRST_CLASH_PRICE) * grid.pitch,
      history: Math.round(HISTORY_PRICE * grid.pitch),
      greed: GREED,
    };
    const open = nets.filter(({ asleep }) => !asleep);
    for (const net of open) if (net.outdated) this.resume(net, net.outdated);
    for (const net of open) this.reservePins(net);
    for (const [index, net] of open.entries()) {
      if (index % 256 === 0) this.options.progress(`net ${index + 1} of ${open.length}`);
      if (net.nodes.length > 0) this.reroute(net, []);
      else this.routeAnew(net, net.guide);
    }
    const isSettled = this.negotiate(nets);
    // A net that still sleeps clashes with none but those that are awake.
    const awake = nets.filter(({ asleep }) => !asleep);
    const clashingNow = (): RoutingNet[] => awake.filter((net) => this.geometry.clashes(net).length > 0);
    const isClean = isSettled || clashingNow().length === 0;
    const tools = {
      ...this.problem,
      tiles: this.tiles,
      search: this.search,
      geometry: this.geometry,
      progress: this.options.progress,
    };
    if (isClean)
      shorten(
        awake.filter(({ terminals }) => !isUpdate || terminals.length <= MOST_PINS_TIDIED_IN_UPDATE),
        {
          ...tools,
          routeWithin: (net, guide) => this.routeWhole(net, guide, true),
          hasAntenna: (net) => this.antennasOf(net).length > 0,
        },
      );
    this.repatchHalves(nets);
    if (design.analog) this.addCuts(nets);
    const clashing = isClean && !design.analog ? [] : clashingNow();

    for (const { id, wiring } of nets.flatMap((net) => (net.mirror ? [net, net.mirror.image] : [net]))) {
      design.nets[id].wiring = joinWiring(design.nets[id].wiring, wiring);
    }
    const antennas = awake
      .filter(({ antennaRepairs }) => !isSettled || design.analog || antennaRepairs >= MOST_ANTENNA_REPAIRS)
      .flatMap((net) => this.antennasOf(net).map((antenna) => this.describe(net, antenna)));
    const crowded = clashing.flatMap((net) => this.describeOwnClash(net) ?? []);
    return {
      clashing: clashing.length,
      violations: [...antennas, ...crowded],
      jumps: sumOf(nets, (net) => net.moats.length),
    };
  }

  /** Takes up an earlier route, less what now leads nowhere. */
  private resume(net: RoutingNet, wiring: Wiring): void {
    this.geometry.lift(net);
    traceRoute(net, wiring, this.problem.grid);
    this.tree.open(net);
    this.tree.close();
    this.geometry.lay(net);
  }

  private wake(net: RoutingNet): void {
    net.asleep = false;
    if (!net.style.standard) return void this.routeAnew(net, []);
    this.problem.addTerminals(net);
    this.resume(net, net.wiring);
    this.reroute(net, []);
  }

  private routeAnew(net: RoutingNet, guide: RoutingNet["guide"] | number[]): void {
    this.geometry.lift(net);
    this.routeWhole(net, guide);
    this.geometry.lay(net);
  }

  private addCuts(nets: readonly RoutingNet[]): void {
    const { geometry } = this;
    for (const net of nets.filter(({ id, style }) => !style.standard && this.problem.partsOf(id).length === 1)) {
      geometry.lift(net);
      geometry.lay(net, true);
      if (geometry.clashes(net).length === 0) continue;
      geometry.lift(net);
      geometry.lay(net);
    }
  }

  /** A patch between a half and the rest of its net is left behind when the other of the two moves. */
  private repatchHalves(nets: readonly RoutingNet[]): void {
    const { halves } = this.problem;
    const parts =
      halves.length === 0 ? [] : nets.filter((net) => halves.includes(net) || this.problem.partsOf(net.id).length > 1);
    for (const net of parts) this.geometry.lift(net);
    for (const net of parts) this.geometry.lay(net);
  }

  /** Holds each pin's best way in until its net is routed, so that earlier nets do not shut it in. */
  private reservePins(net: RoutingNet): void {
    const { occupancy, design } = this.problem;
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
        const held = heldShape(moveShape(shape, x, y), net.id, design.technology.layers[shape.layer].spacing, false);
        occupancy.add(held);
        net.shapes.push(held);
      }
    }
  }

  /** Routes a lifted net from nothing, inside some tiles if it can. Returns whether all its pins are joined. */
  private routeWhole(net: RoutingNet, guideNodes: ArrayLike<number> & Iterable<number>, strictly = false): boolean {
    const { tree, search, guide, tiles } = this;
    const { die, pitch } = this.problem.grid;
    const marked = [...guideNodes];
    for (const { access } of net.terminals) {
      for (const node of access.nodes) {
        const over = tiles.nodeOver(node);
        if (over !== marked[marked.length - 1]) marked.push(over);
      }
    }
    for (const node of marked) guide[node % tiles.tiles] |= 1 << Math.floor(node / tiles.tiles);
    net.nodes = new Int32Array(0);
    net.terminals = net.terminals.filter(({ origin }) => !origin);
    for (const terminal of net.terminals) terminal.chosen = -1;
    tree.open(net);
    search.guide = guideNodes.length > 0 ? guide : undefined;
    let joined =
      net.terminals.length === 0 || tree.join(search.guide ? widthOf(die) + heightOf(die) : 4 * SEARCH_MARGIN * pitch);
    search.guide = undefined;
    if (!joined && !strictly) joined = tree.join(widthOf(die) + heightOf(die));
    tree.close();
    for (const node of marked) guide[node % tiles.tiles] = 0;
    return joined;
  }

  /** Rips a net up in some boxes and joins it again. The more often that has happened, the more of it may move. */
  private reroute(net: RoutingNet, boxes: Rect[]): void {
    const { die, pitch } = this.problem.grid;
    const boldness = 1 + Math.min(net.ripUps++ / RIP_UPS_PER_BOLDNESS, MOST_BOLDNESS);
    this.geometry.lift(net);
    this.tree.open(net);
    this.tree.rip(
      boxes.map((box) => grow(box, RIP_RADIUS * pitch * boldness)),
      RIP_REACH * pitch * boldness,
    );
    if (!this.tree.join(SEARCH_MARGIN * pitch * boldness)) this.tree.join(widthOf(die) + heightOf(die));
    this.tree.close();
    this.geometry.lay(net);
  }

  /** Returns whether every clash is gone. */
  private negotiate(nets: readonly RoutingNet[]): boolean {
    const { grid } = this.problem;
    const { prices } = this.search;
    const counts: number[] = [];
    // In a clash between a new wire and an old one, the new one tries to give way first.
    let waiting = new Set(nets.toSorted((a, b) => Number(a.asleep) - Number(b.asleep)));
    for (let round = 1; round <= MOST_ROUNDS; round++) {
      const next = new Set<RoutingNet>();
      let count = 0;
      for (const net of waiting) {
        next.delete(net);
        if (net.asleep && this.geometry.clashes(net).length === 0) continue;
        if (net.asleep) this.wake(net);
        const clashes = this.geometry.clashes(net);
        if (clashes.length > 0) {
          this.remember(net, clashes);
          this.reroute(
            net,
            clashes.map(({ where, other }) =>
              boundsOf([where, ...this.waysAt(net, other.layer, where).map(({ box }) => box)]),
            ),
          );
        } else if (!this.repairAntennas(net)) continue;
        count += Math.max(1, clashes.length);
        // Whoever it now clashes with goes first, so that the two take turns.
        for (const { other } of this.geometry.clashes(net))
          for (const part of other.fixed ? [] : this.problem.partsOf(other.net)) next.add(part);
        next.delete(net);
        next.add(net);
      }
      if (next.size === 0) return true;
      this.options.progress(`round ${round}, ${count} clashes`);
      counts.push(count);
      if (this.isStuck(counts)) return false;
      waiting = next;
      prices.clash = Math.round(Math.min(prices.clash * CLASH_PRICE_GROWTH, MOST_CLASH_PRICE * grid.pitch));
    }
    return false;
  }

  /** A few clashes are cheap to keep trying; many that do not fall are a block that cannot be routed. */
  private isStuck(counts: number[]): boolean {
    const window = this.options.impatient ? 8 : 20;
    const least = (from: number, to: number): number => Math.min(...counts.slice(from, to));
    if (counts.length < 2 * window) return false;
    const recent = least(-window, counts.length);
    // Among devices, another placement is cheaper than a long fight over the last few clashes.
    if (this.problem.design.analog && counts.length > 4 * window)
      return least(-4 * window, counts.length) >= least(0, -4 * window);
    return recent > (this.options.impatient ? 60 : 200) && recent > 0.8 * least(-2 * window, -window);
  }

  /** The terminals whose way in has a shape at a place, with the node that each leads to. */
  private waysAt(
    net: RoutingNet,
    layer: number,
    where: Rect,
  ): { terminal: RoutingNet["terminals"][number]; box: Rect }[] {
    const near = grow(where, 3 * this.problem.grid.pitch);
    return net.terminals
      .filter(
        ({ access, chosen, box }) =>
          chosen >= 0 &&
          touches(box, near) &&
          access.ways[chosen].shapes.some(
            (shape) => shape.layer === layer && touches(moveShape(shape, access.x, access.y), where),
          ),
      )
      .map((terminal) => ({ terminal, box: this.problem.grid.boxOf([terminal.access.nodes[terminal.chosen]]) }));
  }

  /** Makes the nodes and ways in at each clash dearer for good. */
  private remember(net: RoutingNet, clashes: Clash[]): void {
    const { grid } = this.problem;
    for (const terminal of new Set(
      clashes.flatMap(({ where }) => this.waysAt(net, where.layer, where).map((way) => way.terminal)),
    )) {
      const pin = terminal.origin ?? terminal;
      pin.history ??= new Uint8Array(terminal.access.ways.length);
      pin.history[terminal.chosen] = Math.min(255, pin.history[terminal.chosen] + 1);
    }
    for (const { where } of clashes.filter(
      ({ other }) => other.net === net.id || (other.fixed && net.terminals[0]?.landings),
    )) {
      for (const { terminal } of this.waysAt(net, where.layer, where)) {
        const pin = terminal.origin ?? terminal;
        pin.awkward = new Set(pin.awkward).add(terminal.chosen);
      }
    }
    const zones = grid.levels.map((level) =>
      clashes
        .filter(({ where }) => where.layer === level.layer || where.layer === level.viaUp?.cuts[0].layer)
        .map(({ where }) => grow(where, (net.style.widths[level.index] + level.rules.pitch) / 2)),
    );
    const bounds = zones.map(boundsOf);
    for (const node of net.nodes) {
      grid.locate(node);
      const point = { x0: grid.x, y0: grid.y, x1: grid.x, y1: grid.y };
      const at = node * NODE_BYTES + HISTORY;
      const { index } = grid.level;
      if (grid.bytes[at] < 255 && contains(bounds[index], point) && zones[index].some((zone) => contains(zone, point)))
        grid.bytes[at]++;
    }
  }

  private antennasOf(net: RoutingNet): Antenna[] {
    // The rest of a symmetric net hangs on its half's wires too.
    const halves = this.problem.halves.flatMap((half) => [half, half.mirror?.image]);
    const beyond = net.mirror ? [] : (halves.find((half) => half?.id === net.id)?.shapes ?? []);
    return findAntennas(net, this.problem.grid, this.problem.design.technology, beyond);
  }

  /** Tries a jump to a higher layer beside each gate, then lower layers for the long run, then diodes. */
  private repairAntennas(net: RoutingNet): boolean {
    const { grid, design } = this.problem;
    const antennas = net.antennaRepairs < MOST_ANTENNA_REPAIRS ? this.antennasOf(net) : [];
    if (antennas.length === 0) return false;
    const { level, layer } = antennas[0];
    const mayJump = net.antennaRepairs++ < MOST_JUMP_REPAIRS && design.technology.layers[layer].kind === "routing";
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
    } else {
      const pins = antennas.flatMap(({ gates }) => this.options.addDiode(net.id, centreOf(gates[0].box)) ?? []);
      for (const pin of pins) {
        this.problem.addCellShapes(design.instances[pin.instance]);
        this.problem.addCellTerminal(net, pin);
      }
      // Jumps would only part the gates from their diode.
      net.moats.length = 0;
      net.antennaRepairs = Math.max(net.antennaRepairs, MOST_JUMP_REPAIRS);
      this.reroute(net, []);
    }
    return true;
  }

  private describeOwnClash(net: RoutingNet): Violation | undefined {
    const { technology, nets } = this.problem.design;
    const where = this.geometry.clashes(net).find(({ other }) => other.net === net.id)?.where;
    if (!where) return undefined;
    const { name } = nets[net.id];
    const message = `net ${name} has two ${technology.layers[where.layer].name} cuts too close at ${describePoint(technology, centreOf(where))}`;
    return { kind: "spacing", message, nets: [name], where, layer: where.layer };
  }

  private describe(net: RoutingNet, { layer, gates, excess }: Antenna): Violation {
    const { technology, nets } = this.problem.design;
    const { name } = nets[net.id];
    const place = describePoint(technology, centreOf(gates[0].box));
    const message = `net ${name} has ${excess.toFixed(1)} times the ${technology.layers[layer].name} antenna that the gate at ${place} may have`;
    return { kind: "antenna", message, nets: [name], where: gates[0].box, layer };
  }
}
