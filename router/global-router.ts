/**
 * Global routing on the layered tile grid. Each net's Steiner tree is first laid as L shapes on the cheapest levels; nets
 * that cross a full edge are then grown again by A*, at prices that rise with each round (PathFinder). Gives each net
 * its guide.
 */
import type { Progress } from "../model/findings.js";
import { MinHeap } from "../model/min-heap.js";
import { leastBy, lowerBound } from "../model/numbers.js";
import type { RoutingNet } from "./routing-net.js";
import { steinerTree } from "./steiner.js";
import type { TileGrid } from "./tile-grid.js";

const VIA_COST = 0.3;
const MOST_ROUNDS = 12;
/** Usage may pass capacity by this much: capacity is an estimate, and wires come whole. */
const SLACK = 0.5;
/** What a full edge costs beyond an empty one, so that wires spread before anything overflows. */
const CROWD = 0.6;
/** What the search expects each tile to cost. Too little floods the whole area between far pins, so it rises with their distance. */
const LEAST_GREED = 1.1;
const MOST_GREED = 1.6;
const TILES_FOR_MOST_GREED = 60;

interface GlobalNet {
  net: RoutingNet;
  /** Nodes of the tile grid. */
  pins: number[];
  edges: number[];
  nodes: number[];
  /** Tracks taken on each level. */
  demand: number[];
}

export class GlobalRouter {
  private readonly history: Float32Array;
  private readonly cost: Float32Array;
  private readonly cameFrom: Int32Array;
  private readonly visited: Int32Array;
  /** The routing of a net that last took the node, and the edge. */
  private readonly nodeTaken: Int32Array;
  private readonly edgeTaken: Int32Array;
  private readonly heap = new MinHeap();
  private searches = 0;
  private routings = 0;
  private overflowPrice = 2;

  constructor(private readonly tiles: TileGrid) {
    const size = tiles.capacity.length;
    [this.history, this.cost] = [new Float32Array(size), new Float32Array(size)];
    [this.cameFrom, this.visited, this.nodeTaken, this.edgeTaken] = [0, 1, 2, 3].map(() => new Int32Array(size));
  }

  route(nets: readonly RoutingNet[], progress: Progress): void {
    const { capacity, usage } = this.tiles;
    const routes = nets.map((net) => this.describe(net)).filter(({ pins }) => pins.length > 0);
    for (const route of routes) this.routeByPatterns(route);
    const isOver = (edge: number): boolean => usage[edge] > capacity[edge] + SLACK;
    let previous = Infinity;
    for (let round = 1; round <= MOST_ROUNDS; round++) {
      let overflow = 0;
      for (let edge = 0; edge < usage.length; edge++) {
        if (!isOver(edge)) continue;
        overflow += usage[edge] - capacity[edge];
        this.history[edge] += 0.4;
      }
      if (overflow === 0 || (round > 3 && overflow > 0.9 * previous)) break;
      previous = overflow;
      progress(`round ${round}, ${Math.round(overflow)} wires over capacity`);
      for (const route of routes) if (route.edges.some(isOver)) this.routeByMaze(route, 4 + 2 * round);
      this.overflowPrice *= 1.3;
    }
    for (const { net, nodes } of routes) net.guide = nodes;
  }

  private describe(net: RoutingNet): GlobalNet {
    const { tiles } = this;
    const middleWay = (nodes: number[]): number => {
      const { grid } = tiles;
      grid.locate(nodes[0]);
      const end = grid.levels[grid.level.index + 1]?.base ?? grid.nodes;
      return tiles.nodeOver(nodes[lowerBound(nodes, end) >> 1]);
    };
    const pins = net.terminals.flatMap(({ access }) => (access.nodes.length > 0 ? [middleWay(access.nodes)] : []));
    const { widths, spacings, standard } = net.style;
    const demand = tiles.grid.levels.map(({ rules, index }) =>
      standard ? 1 : Math.ceil((widths[index] + rules.width + 2 * spacings[index]) / rules.pitch) - 1,
    );
    return { net, pins: [...new Set(pins)], edges: [], nodes: [], demand };
  }

  private edgeCost(edge: number, demand: number): number {
    if (this.edgeTaken[edge] === this.routings) return 0;
    const room = this.tiles.capacity[edge];
    const wanted = this.tiles.usage[edge] + demand;
    if (wanted > room + SLACK)
      return 1 + CROWD + this.history[edge] + this.overflowPrice * (room === 0 ? 8 : 1) * (1 + (wanted - room) / 2);
    const share = wanted / (room + SLACK);
    return 1 + CROWD * share * share * share + this.history[edge] * share;
  }

  private restart(route: GlobalNet): void {
    for (const edge of route.edges) this.tiles.usage[edge] -= route.demand[(edge / this.tiles.tiles) | 0];
    route.edges = [];
    route.nodes = [];
    this.routings++;
  }

  private takeNode(route: GlobalNet, node: number): void {
    if (this.nodeTaken[node] !== this.routings) route.nodes.push(node);
    this.nodeTaken[node] = this.routings;
  }

  private takeEdge(route: GlobalNet, edge: number): void {
    if (this.edgeTaken[edge] === this.routings) return;
    this.edgeTaken[edge] = this.routings;
    route.edges.push(edge);
    this.tiles.usage[edge] += route.demand[(edge / this.tiles.tiles) | 0];
  }

  private routeByPatterns(route: GlobalNet): void {
    const { tiles, columns, grid } = this.tiles;
    const { lowest, highest } = route.net.style;
    this.restart(route);
    const { points, edges } = steinerTree(
      route.pins.map((pin) => ({ x: pin % columns, y: Math.floor((pin % tiles) / columns) })),
    );
    /** The levels that the net already has at each point, lowest and highest. */
    const spans = points.map((_, index) =>
      index < route.pins.length
        ? [Math.floor(route.pins[index] / tiles), Math.floor(route.pins[index] / tiles)]
        : undefined,
    );
    const viasTo = (point: number, level: number): number =>
      Math.max(0, (spans[point]?.[0] ?? level) - level, level - (spans[point]?.[1] ?? level));
    const tileOf = (point: number): number => points[point].y * columns + points[point].x;
    const levels = grid.levels.slice(lowest, highest + 1);

    for (const [from, to] of edges) {
      const [start, end] = [tileOf(from), tileOf(to)];
      const options = [points[from].y * columns + points[to].x, points[to].y * columns + points[from].x].flatMap(
        (corner, bend) => {
          const legs = (a: number, b: number, horizontal: boolean): { level: number; cost: number }[] =>
            levels
              .filter((level) => a === b || level.horizontal === horizontal)
              .map(({ index }) => {
                let cost = 0;
                for (let tile = Math.min(a, b); tile < Math.max(a, b); tile += this.tiles.stride(index))
                  cost += this.edgeCost(index * tiles + tile, route.demand[index]);
                return { level: index, cost };
              });
          const seconds = legs(corner, end, bend === 1);
          return legs(start, corner, bend === 0).flatMap((first) =>
            seconds.map((second) => {
              const vias = viasTo(from, first.level) + Math.abs(first.level - second.level) + viasTo(to, second.level);
              return {
                corner,
                first: first.level,
                second: second.level,
                cost: first.cost + second.cost + VIA_COST * vias,
              };
            }),
          );
        },
      );
      const best = leastBy(options, (option) => option.cost);
      // A net held to one layer has no L shapes; it goes without a guide.
      if (!best) {
        this.restart(route);
        return;
      }
      for (const [a, b, level, point] of [
        [start, best.corner, best.first, from],
        [best.corner, end, best.second, to],
      ]) {
        for (let tile = Math.min(a, b); tile <= Math.max(a, b); tile += this.tiles.stride(level)) {
          this.takeNode(route, level * tiles + tile);
          if (tile < Math.max(a, b)) this.takeEdge(route, level * tiles + tile);
        }
        spans[point] = [Math.min(level, spans[point]?.[0] ?? level), Math.max(level, spans[point]?.[1] ?? level)];
      }
    }
    for (const [point, span] of spans.entries()) {
      for (let level = span?.[0] ?? 0; level <= (span?.[1] ?? -1); level++)
        this.takeNode(route, level * tiles + tileOf(point));
    }
  }

  private routeByMaze(route: GlobalNet, margin: number): void {
    const { tiles, columns } = this.tiles;
    this.restart(route);
    this.takeNode(route, route.pins[0]);
    const waiting = route.pins
      .slice(1)
      .map((node) => ({ node, x: node % columns, y: Math.floor((node % tiles) / columns), distance: Infinity }));
    for (let known = 0; waiting.length > 0; ) {
      for (; known < route.nodes.length; known++) {
        const x = route.nodes[known] % columns;
        const y = ((route.nodes[known] % tiles) / columns) | 0;
        for (const pin of waiting) pin.distance = Math.min(pin.distance, Math.abs(pin.x - x) + Math.abs(pin.y - y));
      }
      const pin = leastBy(waiting, ({ distance }) => distance) ?? waiting[0];
      waiting.splice(waiting.indexOf(pin), 1);
      if (!this.findPath(route, pin.node, pin.distance + margin)) {
        this.restart(route);
        return;
      }
      for (let node = pin.node; this.nodeTaken[node] !== this.routings; node = this.cameFrom[node]) {
        this.takeNode(route, node);
        if (Math.floor(node / tiles) === Math.floor(this.cameFrom[node] / tiles))
          this.takeEdge(route, Math.min(node, this.cameFrom[node]));
      }
    }
  }

  /** From the net's nodes to one more, staying within `radius` of it. */
  private findPath(route: GlobalNet, goal: number, radius: number): boolean {
    const { heap, cost, cameFrom, visited } = this;
    const { tiles, columns, rows, grid } = this.tiles;
    const { lowest, highest } = route.net.style;
    const goalLevel = (goal / tiles) | 0;
    const goalX = goal % columns;
    const goalY = ((goal % tiles) / columns) | 0;
    const greed = LEAST_GREED + (MOST_GREED - LEAST_GREED) * Math.min(1, radius / TILES_FOR_MOST_GREED) ** 2;
    this.searches += 2;
    const open = this.searches;
    heap.size = 0;
    const reach = (node: number, from: number, total: number, level: number, x: number, y: number): void => {
      const left = Math.abs(x - goalX) + Math.abs(y - goalY);
      if (left > radius || visited[node] > open || (visited[node] === open && cost[node] <= total)) return;
      visited[node] = open;
      cost[node] = total;
      cameFrom[node] = from;
      heap.push(total + greed * left + VIA_COST * Math.abs(level - goalLevel), node);
    };
    for (const node of route.nodes)
      reach(node, node, 0, (node / tiles) | 0, node % columns, ((node % tiles) / columns) | 0);
    while (heap.size > 0) {
      const node = heap.pop();
      if (node === goal) return true;
      if (visited[node] > open) continue;
      visited[node] = open + 1;
      const level = (node / tiles) | 0;
      const y = ((node - level * tiles) / columns) | 0;
      const x = node - level * tiles - y * columns;
      const here = cost[node];
      const demand = route.demand[level];
      if (level >= lowest && level <= highest && grid.levels[level].horizontal) {
        if (x + 1 < columns) reach(node + 1, node, here + this.edgeCost(node, demand), level, x + 1, y);
        if (x > 0) reach(node - 1, node, here + this.edgeCost(node - 1, demand), level, x - 1, y);
      } else if (level >= lowest && level <= highest) {
        if (y + 1 < rows) reach(node + columns, node, here + this.edgeCost(node, demand), level, x, y + 1);
        if (y > 0) reach(node - columns, node, here + this.edgeCost(node - columns, demand), level, x, y - 1);
      }
      if (level + 1 < grid.levels.length) reach(node + tiles, node, here + VIA_COST, level + 1, x, y);
      if (level > 0) reach(node - tiles, node, here + VIA_COST, level - 1, x, y);
    }
    return false;
  }
}
