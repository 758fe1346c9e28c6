/**
 * Fits a few cells into a finished placement. Each goes where its wires and the neighbours that it pushes aside cost least.
 * In full rows it may take the place of a narrower cell, which is then fitted in its turn.
 */
import type { Design } from "../model/design.js";
import { boundsOf, centreOf, manhattanDistance, type Point, type Rect } from "../model/geometry.js";
import { clamp, nearestIndex } from "../model/numbers.js";
import type { Hypergraph } from "./hypergraph.js";
import { FREE, type SiteMap } from "./site-map.js";

interface Option {
  level: number;
  column: number;
  pushes: [id: number, column: number][];
  evicts: number;
  cost: number;
}

/** In row heights of wire. */
const PUSH_COST = 0.8;
const EVICTION_COST = 5;
const MOST_PUSHED = 12;
const LARGEST_AIMING_NET = 50;

/** `homes` are where cells stood before. Returns whether all the unplaced ones found a place. */
export function insertCells(
  design: Design,
  map: SiteMap,
  graph: Hypergraph,
  homes: ReadonlyMap<number, Rect>,
): boolean {
  const { instances } = design;
  const waiting = [...instances.keys()].filter((id) => instances[id].status === "unplaced");
  for (const id of waiting) graph.located[id] = 0;
  for (const id of waiting) if (homes.has(id)) graph.locate(id, centreOf(homes.get(id) as Rect));
  const inserter = new Inserter(design, map, graph);
  // New cells that are wired to each other settle together.
  for (let round = 0; round < 8; round++) {
    for (const id of waiting.filter((each) => !homes.has(each))) {
      const aim = inserter.aimOf(id);
      if (aim || round === 7) graph.locate(id, aim ?? centreOf(map.core));
    }
  }
  waiting.sort((a, b) => instances[b].master.width - instances[a].master.width);
  for (const id of waiting) {
    const option = inserter.bestOption(id);
    if (!option) return false;
    inserter.take(id, option);
    if (option.evicts !== FREE) waiting.push(option.evicts);
  }
  return true;
}

class Inserter {
  constructor(
    private readonly design: Design,
    private readonly map: SiteMap,
    private readonly graph: Hypergraph,
  ) {}

  /** The boxes of its nets without it. */
  private pulls(id: number): Rect[] {
    const { graph } = this;
    return Array.from(graph.nodePins.subarray(graph.nodeStart[id], graph.nodeStart[id + 1]), (pin) => graph.pinNet[pin])
      .filter((net) => graph.netStart[net + 1] - graph.netStart[net] <= LARGEST_AIMING_NET)
      .map((net) => graph.netBox(net, id))
      .filter(({ x0, x1 }) => x0 <= x1);
  }

  aimOf(id: number): Point | undefined {
    const boxes = this.pulls(id);
    const median = (edges: number[]): number =>
      (edges.sort((a, b) => a - b)[boxes.length - 1] + edges[boxes.length]) / 2;
    return boxes.length === 0
      ? undefined
      : { x: median(boxes.flatMap(({ x0, x1 }) => [x0, x1])), y: median(boxes.flatMap(({ y0, y1 }) => [y0, y1])) };
  }

  /** Looks further and further around the cell's position, until nothing further away could be better. */
  bestOption(id: number): Option | undefined {
    const { map, graph, design } = this;
    const { height, width: step } = map.site;
    const instance = design.instances[id];
    const [sites, pulls] = [map.sitesOf(instance.master), this.pulls(id)];
    const boxes = design.regions[instance.region]?.boxes;
    const bounds = boxes ? boundsOf(boxes) : map.core;
    const aim = { x: clamp(graph.x[id], bounds.x0, bounds.x1), y: clamp(graph.y[id], bounds.y0, bounds.y1) };
    const wireAt = (x: number, y: number): number =>
      pulls.reduce((sum, box) => sum + manhattanDistance(box, x, y), 0.5 * (Math.abs(x - aim.x) + Math.abs(y - aim.y)));
    const home = nearestIndex(map.levelY, aim.y - height / 2);
    let best: Option | undefined;
    for (let radius = 3; ; radius *= 2) {
      const reach = Math.ceil((radius * height) / step);
      for (let level = Math.max(0, home - radius); level <= Math.min(map.levels - 1, home + radius); level++) {
        const middle = map.columnAt(level, aim.x) - (sites >> 1);
        for (
          let column = Math.max(0, middle - reach);
          column <= Math.min(map.columns - sites, middle + reach);
          column++
        ) {
          const wire = wireAt(map.xOf(level, column) + instance.master.width / 2, map.levelY[level] + height / 2);
          if (wire >= (best?.cost ?? Infinity)) continue;
          const under = map.owner[level * map.columns + column + (sites >> 1)];
          const mayEvict = this.isMovable(under) && map.sitesOf(design.instances[under].master) < sites;
          for (const evicts of mayEvict ? [FREE, under] : [FREE]) {
            const pushes = this.pushesFor(level, column, sites, map.fenceOf(instance), evicts);
            const cost = wire + height * (PUSH_COST * (pushes?.length ?? 0) + (evicts === FREE ? 0 : EVICTION_COST));
            if (pushes && cost < (best?.cost ?? Infinity)) best = { level, column, pushes, evicts, cost };
          }
        }
      }
      const isExhausted = radius > map.levels && reach > map.columns;
      if (isExhausted || (best && best.cost < wireAt(aim.x, aim.y) + 1.5 * radius * height)) return best;
    }
  }

  take(id: number, { level, column, pushes, evicts }: Option): void {
    const { map, graph, design } = this;
    const { instances } = design;
    for (const other of [...pushes.map(([pushed]) => pushed), ...(evicts === FREE ? [] : [evicts])]) map.release(other);
    for (const [other, to] of pushes) map.put(other, level, to, graph.signX[other] < 0);
    for (const [other] of pushes) graph.follow(other, instances[other]);
    const lengthIf = (flipped: boolean): number => {
      map.put(id, level, column, flipped);
      graph.follow(id, instances[id]);
      return graph.nodePins.subarray(graph.nodeStart[id], graph.nodeStart[id + 1]).reduce((sum, pin) => {
        const box = graph.netBox(graph.pinNet[pin], id);
        return sum + (box.x0 <= box.x1 ? manhattanDistance(box, graph.pinX(pin), graph.pinY(pin)) : 0);
      }, 0);
    };
    lengthIf(instances[id].master.flippable && lengthIf(true) < lengthIf(false));
  }

  private isMovable(owner: number): boolean {
    return owner >= 0 && this.design.instances[owner].status === "placed";
  }

  /** Who must go where to clear some sites, each away from their middle. Undefined if they cannot be cleared. */
  private pushesFor(
    level: number,
    column: number,
    sites: number,
    fence: number,
    lifted: number,
  ): Option["pushes"] | undefined {
    const { map, design } = this;
    const base = level * map.columns;
    const pushes: Option["pushes"] = [];
    let split = column + (sites >> 1);
    while (split > 0 && map.owner[base + split] >= 0 && map.owner[base + split - 1] === map.owner[base + split])
      split--;
    for (const direction of [1, -1]) {
      let edge = direction > 0 ? column + sites : column - 1;
      for (let at = direction > 0 ? split : split - 1; (edge - at) * direction > 0; at += direction) {
        if (at < 0 || at >= map.columns || map.fence[base + at] !== fence) return undefined;
        const other = map.owner[base + at];
        if (other === FREE || other === lifted) continue;
        if (!this.isMovable(other) || pushes.length === MOST_PUSHED) return undefined;
        const width = map.sitesOf(design.instances[other].master);
        pushes.push([other, direction > 0 ? edge : edge - width + 1]);
        edge += direction * width;
        at += direction * (width - 1);
      }
    }
    return pushes;
  }
}
