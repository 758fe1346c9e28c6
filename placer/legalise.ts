/**
 * Legalisation. Each cell goes to its nearest stretch of row; overfull stretches pass cells along the cheapest path to
 * one with room (after BonnPlace, Brenner 2012); then Abacus (Spindler et al. 2008) sets each row with least squared
 * movement. Choosing rows by paths rather than greedily keeps it working when rows are nearly full.
 */
import { append, groupBy } from "../model/collections.js";
import type { Design } from "../model/design.js";
import { MinHeap } from "../model/min-heap.js";
import { clamp, nearestIndex, sumOf } from "../model/numbers.js";
import type { Hypergraph } from "./hypergraph.js";
import type { Run, SiteMap } from "./site-map.js";

interface Bin extends Run {
  id: number;
  run: Run;
  cells: number[];
  spare: number;
  neighbours: Bin[];
}

/** Cells that go from one bin to the next, and one that may come back in exchange. */
interface Transfer {
  from: Bin;
  cells: number[];
  back?: number;
  sites: number;
  cost: number;
}

const LONGEST_BIN = 80;

/** Places every unplaced instance. Returns the fence, or NO_REGION, whose cells do not fit, if there is one. */
export function legalise(design: Design, map: SiteMap, graph: Hypergraph): number | undefined {
  const { instances } = design;
  const movable = [...instances.keys()].filter((id) => instances[id].status === "unplaced");
  const sites = Int32Array.from(instances, ({ master }) => map.sitesOf(master));
  for (const [fence, cells] of groupBy(movable, (id) => map.fenceOf(instances[id]))) {
    const runs = map.runs((index) => map.isOpen(index, fence));
    const bins = new RowChooser(map, graph, sites, runs).choose(cells);
    if (!bins) return fence;
    for (const [run, parts] of groupBy(bins, (bin) => bin.run)) {
      const members = parts.flatMap((bin) => bin.cells).sort((a, b) => graph.x[a] - graph.x[b] || a - b);
      const wanted = members.map((id) => (graph.x[id] - map.levelX[run.level]) / map.site.width - sites[id] / 2);
      const columns = abacus(
        wanted,
        members.map((id) => sites[id]),
        run.start,
        run.end,
      );
      for (const [index, id] of members.entries()) map.put(id, run.level, columns[index]);
    }
  }
  for (const id of movable) graph.follow(id, instances[id]);
  return undefined;
}

/** Whole-numbered left edges, in the given order and without overlap, nearest to the wanted ones. */
export function abacus(wanted: number[], widths: number[], start: number, end: number): number[] {
  const clusters: { count: number; sum: number; width: number; left: number }[] = [];
  for (const [index, width] of widths.entries()) {
    let cluster = { count: 1, sum: wanted[index], width, left: 0 };
    for (;;) {
      cluster.left = clamp(Math.round(cluster.sum / cluster.count), start, end - cluster.width);
      const before = clusters.at(-1);
      if (!before || before.left + before.width <= cluster.left) break;
      clusters.pop();
      const sum = before.sum + cluster.sum - cluster.count * before.width;
      cluster = { count: before.count + cluster.count, sum, width: before.width + cluster.width, left: 0 };
    }
    clusters.push(cluster);
  }
  const lefts: number[] = [];
  for (const { count, left } of clusters) {
    for (let member = 0, at = left; member < count; member++) {
      lefts.push(at);
      at += widths[lefts.length - 1];
    }
  }
  return lefts;
}

class RowChooser {
  private readonly bins: Bin[] = [];
  private readonly byLevel = new Map<number, Bin[]>();

  constructor(
    private readonly map: SiteMap,
    private readonly graph: Hypergraph,
    private readonly sites: Int32Array,
    private readonly runs: Run[],
  ) {}

  choose(cells: number[]): Bin[] | undefined {
    const { sites } = this;
    this.makeBins(cells);
    for (const id of cells) {
      const bin = this.nearestBin(id);
      if (!bin) return undefined;
      bin.cells.push(id);
      bin.spare -= sites[id];
    }
    for (const bin of this.bins.filter(({ spare }) => spare < 0).sort((a, b) => a.spare - b.spare)) {
      while (bin.spare < 0) if (!this.relieve(bin)) return undefined;
    }
    return this.bins;
  }

  private makeBins(cells: number[]): void {
    const { bins, byLevel, sites } = this;
    const narrowest = cells.reduce((least, id) => Math.min(least, sites[id]), Infinity);
    const longest = cells.reduce((most, id) => Math.max(most, 2 * sites[id]), LONGEST_BIN);
    for (const run of this.runs.filter(({ start, end }) => end - start >= narrowest)) {
      const parts = Math.ceil((run.end - run.start) / longest);
      const edge = (part: number): number => run.start + Math.round(((run.end - run.start) * part) / parts);
      for (let part = 0; part < parts; part++) {
        const [start, end] = [edge(part), edge(part + 1)];
        const bin = {
          id: bins.length,
          run,
          level: run.level,
          start,
          end,
          cells: [],
          spare: end - start,
          neighbours: [],
        };
        bins.push(bin);
        append(byLevel, run.level, bin);
      }
    }
    const link = (a: Bin, b: Bin): void => {
      a.neighbours.push(b);
      b.neighbours.push(a);
    };
    const levels = [...byLevel.values()];
    for (const [index, level] of levels.entries()) {
      for (const [at, bin] of level.entries()) {
        if (at > 0) link(level[at - 1], bin);
        const gap = (other: Bin): number => Math.max(0, other.start - bin.end, bin.start - other.end);
        const above = levels[index + 1] ?? [];
        const least = Math.min(...above.map(gap));
        for (const other of above) if (gap(other) === least) link(bin, other);
      }
    }
  }

  /** The squared distance that a cell must go to lie in a bin. */
  private cost(id: number, { level, start, end }: Bin): number {
    const { map, graph } = this;
    const half = (this.sites[id] * map.site.width) / 2;
    const dx = Math.max(0, map.xOf(level, start) + half - graph.x[id], graph.x[id] + half - map.xOf(level, end));
    return dx * dx + (map.levelY[level] + map.site.height / 2 - graph.y[id]) ** 2;
  }

  private nearestBin(id: number): Bin | undefined {
    const { map } = this;
    const home = nearestIndex(map.levelY, this.graph.y[id] - map.site.height / 2);
    let best: Bin | undefined;
    let least = Infinity;
    for (let away = 0; away < map.levels && (away < 2 || ((away - 1) * map.site.height) ** 2 < least); away++) {
      for (const level of [home - away, home + away]) {
        for (const bin of this.byLevel.get(level) ?? []) {
          const cost = this.cost(id, bin);
          if (cost < least && bin.end - bin.start >= this.sites[id]) [best, least] = [bin, cost];
        }
      }
    }
    return best;
  }

  /** Takes at least one site off a bin without leaving another fuller than it may be. */
  private relieve(source: Bin): boolean {
    const { bins } = this;
    const reachedBy = new Map<Bin, Transfer & { total: number }>();
    const settled = new Set<Bin>();
    const heap = new MinHeap();
    heap.push(0, source.id);
    while (heap.size > 0) {
      const bin = bins[heap.pop()];
      if (settled.has(bin)) continue;
      settled.add(bin);
      const arrival = reachedBy.get(bin);
      const excess = arrival ? arrival.sites - Math.max(0, bin.spare) : 1;
      if (excess <= 0) {
        for (let to = bin, step = arrival; step; to = step.from, step = reachedBy.get(to)) this.apply(step, to);
        return true;
      }
      for (const next of bin.neighbours) {
        const transfer = settled.has(next) ? undefined : this.cheapestTransfer(bin, next, excess, arrival?.back);
        if (!transfer) continue;
        const total = (arrival?.total ?? 0) + transfer.cost;
        if (total >= (reachedBy.get(next)?.total ?? Infinity)) continue;
        reachedBy.set(next, { ...transfer, total });
        heap.push(total, next.id);
      }
    }
    // The paths above see only neighbours. What is left of a very full block is a packing problem.
    return bins.some((bin) => {
      const transfer = bin.spare > 0 ? this.cheapestTransfer(source, bin, 1) : undefined;
      if (!transfer || transfer.sites > bin.spare) return false;
      this.apply(transfer, bin);
      return true;
    });
  }

  private cheapestTransfer(from: Bin, to: Bin, needed: number, leaving?: number): Transfer | undefined {
    const { sites, map } = this;
    const rowStep = map.site.height ** 2;
    const options = from.cells
      .filter((id) => id !== leaving && sites[id] <= to.end - to.start)
      .map((id) => ({ id, cost: Math.max(0, this.cost(id, to) - this.cost(id, from)) + 0.05 * rowStep }))
      .sort((a, b) => a.cost - b.cost);
    let best: Transfer | undefined;
    // Sites that the next bin cannot keep must be passed on again, at a like cost.
    const burden = ({ cost, sites: moved }: Transfer): number =>
      cost + 0.3 * rowStep * Math.max(0, moved - Math.max(0, to.spare));
    const consider = (transfer: Transfer): void => {
      if (transfer.sites >= needed && (!best || burden(transfer) < burden(best))) best = transfer;
    };
    for (const { id, cost } of options) consider({ from, cells: [id], sites: sites[id], cost });
    for (let count = 2; count <= options.length; count++) {
      const group = options.slice(0, count);
      const moved = sumOf(group, ({ id }) => sites[id]);
      consider({ from, cells: group.map(({ id }) => id), sites: moved, cost: sumOf(group, ({ cost }) => cost) });
      if (moved >= needed) break;
    }
    for (const back of to.cells) {
      const backCost = Math.max(0, this.cost(back, from) - this.cost(back, to));
      for (const { id, cost } of options) {
        if (best && cost + backCost >= burden(best)) break;
        consider({ from, cells: [id], back, sites: sites[id] - sites[back], cost: cost + backCost });
      }
    }
    return best;
  }

  private apply({ from, cells, back, sites }: Transfer, to: Bin): void {
    from.cells = from.cells.filter((id) => !cells.includes(id));
    to.cells = [...to.cells.filter((id) => id !== back), ...cells];
    if (back !== undefined) from.cells.push(back);
    from.spare += sites;
    to.spare -= sites;
  }
}
