/**
 * Edits one net's route, which for the while is written into the grid's link bytes: rips parts of it up, and joins the
 * parts and the unreached pins again, nearest first as in Prim's algorithm.
 */
import { groupBy, range } from "../model/collections.js";
import {
  boundsOf,
  centreOf,
  containsPoint,
  grow,
  intersect,
  manhattanDistance,
  type Rect,
  touches,
} from "../model/geometry.js";
import { leastBy } from "../model/numbers.js";
import { GuideDistance } from "./guide-distance.js";
import { BLOCKED } from "./occupancy.js";
import type { Goal, PathSearch } from "./path-search.js";
import type { RoutingNet, Terminal } from "./routing-net.js";
import type { TileGrid } from "./tile-grid.js";
import { ANY_LINK, AT_PIN, DOWN, IN_TREE, LINKS, NODE_BYTES, opposite, type TrackGrid } from "./track-grid.js";

/** Something to join: a pin that has no way in yet, or a loose end of wire. */
interface Anchor {
  box: Rect;
  level: number;
  terminal?: Terminal;
  node: number;
  /** To the nearest known point of the tree. */
  distance: number;
}

/** Beyond the nearest point of the tree, this much more of it is offered to the search, in pitches. */
const SOURCE_SLACK = 24;
/** Of a pin that the net may run through, this many ways are offered: those nearest to the goal. */
const MOST_WAYS_OUT = 150;

export class RouteTree {
  private net!: RoutingNet;
  /** Every node whose link byte may be set. */
  private touched: number[] = [];
  private looseEnds: number[] = [];
  private branches: { box: Rect; nodes: number[] }[] = [];
  /** Pins in the tree that the net may run through. */
  private hubs = new Set<Terminal>();
  private readonly grid: TrackGrid;
  private readonly byGuide: GuideDistance;

  constructor(
    tiles: TileGrid,
    private readonly search: PathSearch,
  ) {
    this.grid = tiles.grid;
    this.byGuide = new GuideDistance(tiles);
  }

  open(net: RoutingNet): void {
    this.net = net;
    this.touched = net.nodes.slice();
    this.looseEnds = [];
    for (let index = 0; index < net.nodes.length; index++)
      this.grid.bytes[net.nodes[index] * NODE_BYTES + LINKS] = net.links[index];
  }

  /** Stores the route in the net and clears the grid. */
  close(): void {
    const { bytes } = this.grid;
    for (const node of this.touched) this.prune(node, Infinity);
    this.dropBareWays();
    const [nodes, links]: number[][] = [[], []];
    for (const node of this.touched) {
      const link = bytes[node * NODE_BYTES + LINKS] & ~IN_TREE;
      bytes[node * NODE_BYTES + LINKS] = 0;
      if (link === 0) continue;
      nodes.push(node);
      links.push(link);
    }
    this.net.nodes = nodes;
    this.net.links = links;
  }

  /** Removes what lies in the boxes, and up to `reach` more of each wire that is cut. */
  rip(boxes: readonly Rect[], reach: number): void {
    const { grid } = this;
    const bounds = boundsOf(boxes);
    const inside = (node: number): boolean => {
      grid.locate(node);
      const { x, y } = grid;
      return containsPoint(bounds, x, y) && boxes.some((box) => containsPoint(box, x, y));
    };
    const cut: number[] = [];
    for (const node of this.touched) {
      if (!inside(node)) continue;
      for (let link = 1; link <= DOWN; link <<= 1) if (this.linksAt(node) & link) cut.push(this.unlink(node, link));
      grid.bytes[node * NODE_BYTES + LINKS] = 0;
    }
    const ends = cut.map((node) => this.prune(node, reach));
    for (const terminal of this.net.terminals) {
      if (terminal.chosen < 0) continue;
      // A pin that has lost all its wire is free to take another way in.
      const node = terminal.access.nodes[terminal.chosen];
      const bare = (this.linksAt(node) & ANY_LINK) === 0;
      if (bare) grid.bytes[node * NODE_BYTES + LINKS] = 0;
      if (bare) terminal.chosen = -1;
    }
    this.dropBareWays();
    this.looseEnds = [...new Set(ends)].filter((node) => this.linksAt(node) !== 0);
  }

  /** A pin that has several ways in keeps only those that lead somewhere. */
  private dropBareWays(): void {
    const { net, grid } = this;
    if (!net.terminals.some(({ origin }) => origin)) return;
    const nodeOf = ({ access, chosen }: Terminal): number => access.nodes[chosen] ?? -1;
    const pinsAt = groupBy(net.terminals, nodeOf);
    const isBare = (terminal: Terminal): boolean =>
      terminal.chosen < 0 ||
      ((this.linksAt(nodeOf(terminal)) & ANY_LINK) === 0 && pinsAt.get(nodeOf(terminal))?.length === 1);
    for (const [pin, ways] of groupBy(net.terminals, (terminal) => terminal.origin ?? terminal)) {
      const [first, ...rest] = ways.filter((way) => !isBare(way));
      if (ways.length === 1) continue;
      for (const way of ways) if (way.chosen >= 0 && isBare(way)) grid.bytes[nodeOf(way) * NODE_BYTES + LINKS] = 0;
      pin.chosen = first?.chosen ?? -1;
      net.terminals = net.terminals.filter((terminal) => terminal.origin !== pin || rest.includes(terminal));
    }
  }

  /** Joins all the parts, looking up to `margin` around each gap. Returns whether it could. */
  join(margin: number, guide?: Uint16Array): boolean {
    const { grid, net } = this;
    this.branches = [];
    this.hubs.clear();
    for (const node of this.touched) grid.bytes[node * NODE_BYTES + LINKS] &= ~IN_TREE;
    const reachable = net.terminals.filter(({ access }) => access.nodes.length > 0);
    const wired = reachable.filter(({ chosen }) => chosen >= 0).map(({ access, chosen }) => access.nodes[chosen]);
    let anchors = [...this.looseEnds, ...wired].map((node) => this.anchorAt(node, grid.boxOf([node])));
    for (const terminal of reachable)
      if (terminal.chosen < 0) anchors.push(this.anchorAt(terminal.access.nodes[0], terminal.access.box, terminal));
    if (anchors.length === 0) return false;
    const [root] = anchors;
    if (!root.terminal) this.absorb(root.node);
    const isJoined = (anchor: Anchor): boolean =>
      anchor.terminal ? anchor.terminal.chosen >= 0 : (this.linksAt(anchor.node) & IN_TREE) !== 0;

    let complete = reachable.length === net.terminals.length;
    const mayWind = guide !== undefined && anchors.length > 3;
    this.byGuide.clear();
    if (mayWind) this.byGuide.add([root.node], guide);
    let joined = [root];
    anchors = anchors.slice(1);
    for (let known = 0; anchors.length > 0; ) {
      joined.push(...anchors.filter(isJoined));
      anchors = anchors.filter((anchor) => !isJoined(anchor));
      for (const anchor of anchors) {
        for (const { box } of joined) anchor.distance = Math.min(anchor.distance, gapBetween(anchor.box, box));
      }
      if (anchors.length < 200) this.measureTo(anchors, known);
      if (mayWind) for (const { nodes } of this.branches.slice(known)) this.byGuide.add(nodes, guide);
      [joined, known] = [[], this.branches.length];
      const wayTo = ({ distance, box }: Anchor): number => Math.max(distance, mayWind ? this.byGuide.to(box) : 0);
      const next = leastBy(anchors, wayTo);
      if (!next) break;
      next.distance = wayTo(next);
      if (this.connect(next, root, margin)) continue;
      complete = false;
      anchors = anchors.filter((anchor) => anchor !== next);
    }
    return complete;
  }

  private anchorAt(node: number, box: Rect, terminal?: Terminal): Anchor {
    this.grid.locate(node);
    return { box, level: this.grid.level.index, terminal, node, distance: Infinity };
  }

  /** Lowers the anchors' distances by a sample of the branches from `first` on. */
  private measureTo(anchors: Anchor[], first: number): void {
    const { grid } = this;
    for (const { nodes } of anchors.length > 0 ? this.branches.slice(first) : []) {
      for (let index = 0; index < nodes.length; index += 6) {
        grid.locate(nodes[index]);
        const { x, y } = grid;
        for (const anchor of anchors) anchor.distance = Math.min(anchor.distance, manhattanDistance(anchor.box, x, y));
      }
    }
  }

  /** Adds one path from the tree towards an anchor. It may end on another loose part that lies on the way. */
  private connect(anchor: Anchor, root: Anchor, margin: number): boolean {
    const { grid, search, net } = this;
    const goal: Goal = { box: anchor.box, level: anchor.level, terminal: anchor.terminal, window: grid.die };
    search.begin(net, goal);
    const spanned = [anchor.box];
    const first = root.terminal && root.terminal.chosen < 0 ? root.terminal : undefined;
    // A large pin may be near while the wire that leaves it is not, so distances to pins do not tell where the tree is.
    const distanceTo = ({ landings = [] }: Terminal): number =>
      Math.min(...landings.map((shape) => gapBetween(shape, anchor.box)));
    const nearest = this.hubs.size > 0 ? Math.min(...[...this.hubs].map(distanceTo)) : anchor.distance;
    const radius = nearest * 1.2 + SOURCE_SLACK * grid.pitch + (this.hubs.size > 0 ? margin : 0);
    const hubs = [...this.hubs].filter((hub) => distanceTo(hub) <= nearest * 1.2 + margin);
    /** By node, the cheapest way out of a pin. */
    const exits = new Map<number, { terminal: Terminal; way: number; cost: number }>();
    for (const terminal of first ? [first] : hubs) {
      const ways = this.waysTowards(terminal, anchor.box);
      for (const way of ways) {
        const node = terminal.access.nodes[way];
        const cost = search.accessCost(net, terminal, way);
        if (cost === BLOCKED) continue;
        search.addSource(node, cost);
        if (cost < (exits.get(node)?.cost ?? Infinity)) exits.set(node, { terminal, way, cost });
      }
      const { nodes, box } = terminal.access;
      spanned.push(ways.length === nodes.length ? box : grid.boxOf(ways.map((way) => nodes[way])));
    }
    const near = grow(anchor.box, radius);
    for (const { box, nodes } of this.branches) {
      if (!touches(box, near)) continue;
      spanned.push(intersect(box, near));
      for (const node of nodes) {
        grid.locate(node);
        if (manhattanDistance(anchor.box, grid.x, grid.y) <= radius) search.addSource(node, 0);
      }
    }
    goal.window = grow(boundsOf(spanned), margin);
    const end = search.run();
    if (end < 0) return false;

    if (anchor.terminal && search.reachedWay >= 0) this.choose(anchor.terminal, search.reachedWay);
    let node = end;
    while ((this.linksAt(node) & IN_TREE) === 0 && search.linkBack(node) !== 0) {
      const link = search.linkBack(node);
      const previous = grid.neighbour(node, link);
      grid.bytes[node * NODE_BYTES + LINKS] |= link;
      grid.bytes[previous * NODE_BYTES + LINKS] |= opposite(link);
      this.touched.push(node);
      node = previous;
    }
    const exit = this.linksAt(node) & IN_TREE ? undefined : exits.get(node);
    if (exit && first) this.choose(first, exit.way);
    else if (exit) {
      const further = { ...exit.terminal, origin: exit.terminal, metal: [], gateArea: 0, diffusionArea: 0 };
      net.terminals.push(further);
      this.choose(further, exit.way);
    }
    this.absorb(end);
    return true;
  }

  private waysTowards({ access, landings, chosen }: Terminal, box: Rect): number[] {
    const ways = range(access.nodes.length);
    if (!landings || chosen < 0 || ways.length <= MOST_WAYS_OUT) return ways;
    const { x, y } = centreOf(box);
    const distances = new Float64Array(ways.length);
    for (const [index, way] of access.ways.entries())
      distances[index] =
        manhattanDistance(box, way.x, way.y) + way.cost + (Math.abs(way.x - x) + Math.abs(way.y - y)) / 16;
    const furthest = distances.slice().sort()[MOST_WAYS_OUT - 1];
    return ways.filter((way) => distances[way] <= furthest);
  }

  private choose(terminal: Terminal, way: number): void {
    terminal.chosen = way;
    this.grid.bytes[terminal.access.nodes[way] * NODE_BYTES + LINKS] |= AT_PIN;
    this.touched.push(terminal.access.nodes[way]);
  }

  /** Marks all that is linked to a node as part of the tree. */
  private absorb(start: number): void {
    const { grid } = this;
    const nodes = this.linksAt(start) & IN_TREE ? [] : [start];
    grid.bytes[start * NODE_BYTES + LINKS] |= IN_TREE;
    for (const node of nodes) {
      for (let link = 1, links = this.linksAt(node); link <= DOWN; link <<= 1) {
        if ((links & link) === 0) continue;
        const next = grid.neighbour(node, link);
        if (this.linksAt(next) & IN_TREE) continue;
        grid.bytes[next * NODE_BYTES + LINKS] |= IN_TREE;
        nodes.push(next);
      }
    }
    for (let first = 0; first < nodes.length; first += 256) {
      const part = nodes.slice(first, first + 256);
      this.branches.push({ box: grid.boxOf(part), nodes: part });
    }
    // What leaves a pin by one way is joined to what leaves it by another.
    for (const { origin, landings, access, chosen } of this.net.terminals) {
      if (!landings || chosen < 0 || (this.linksAt(access.nodes[chosen]) & IN_TREE) === 0) continue;
      const ways = this.net.terminals.filter((terminal) => terminal.access === access);
      if (this.hubs.has(origin ?? ways[0])) continue;
      this.hubs.add(origin ?? ways[0]);
      for (const way of ways) if (way.chosen >= 0) this.absorb(access.nodes[way.chosen]);
    }
  }

  private linksAt(node: number): number {
    return this.grid.bytes[node * NODE_BYTES + LINKS];
  }

  private unlink(node: number, link: number): number {
    const other = this.grid.neighbour(node, link);
    this.grid.bytes[node * NODE_BYTES + LINKS] &= ~link;
    this.grid.bytes[other * NODE_BYTES + LINKS] &= ~opposite(link);
    return other;
  }

  /** Removes a dead end for up to `reach`, and returns the node at which it stopped. */
  private prune(start: number, reach: number): number {
    let node = start;
    for (let left = reach / this.grid.pitch; left > 0; left--) {
      const link = this.linksAt(node) & ~IN_TREE;
      if (link === 0 || link & AT_PIN || (link & (link - 1)) !== 0) break;
      node = this.unlink(node, link);
    }
    return node;
  }
}

function gapBetween(a: Rect, b: Rect): number {
  return Math.max(0, a.x0 - b.x1, b.x0 - a.x1) + Math.max(0, a.y0 - b.y1, b.y0 - a.y1);
}
