/**
 * Improves a legal placement by small moves that keep it legal: flips, reordering with a neighbour, and moves and swaps
 * that push other cells aside, aimed nearby or at a cell's optimal region (FastDP, Pan et al. 2005). Early passes accept
 * a slight loss, to get out of ruts. No move fills a tile beyond what the cells' inflation allows.
 */
import { type Design, NO_REGION } from "../model/design.js";
import { manhattanDistance } from "../model/geometry.js";
import { clamp, lowerBound, nearestIndex } from "../model/numbers.js";
import type { Hypergraph } from "./hypergraph.js";
import { NetBoxes } from "./net-boxes.js";
import { FREE, type SiteMap } from "./site-map.js";

const MOST_PUSHED = 4;
const MOST_MOVED = 2 + 2 * MOST_PUSHED;
const TILE_LEVELS = 3;
const TILE_COLUMNS = 24;
/** Nets with more pins than this say little about where one cell belongs. */
const LARGEST_AIMING_NET = 12;
/** Leaving a guide costs as much as lengthening this many nets. */
const GUIDE_WEIGHT = 4;

export class DetailedPlacer {
  private readonly boxes: NetBoxes;
  private readonly sites: Int32Array;
  private readonly level: Int32Array;
  private readonly column: Int32Array;
  private readonly movable: Uint8Array;
  private readonly tileColumns: number;
  private readonly tileSpare: Float64Array;
  /** The trial: cells with their new places. */
  private readonly movedCell = new Int32Array(MOST_MOVED);
  private readonly movedLevel = new Int32Array(MOST_MOVED);
  private readonly movedColumn = new Int32Array(MOST_MOVED);
  private readonly movedSign = new Int8Array(MOST_MOVED);
  private movedCount = 0;
  private tolerance = 0;

  constructor(
    private readonly design: Design,
    private readonly map: SiteMap,
    private readonly graph: Hypergraph,
    private readonly cells: number[],
    private readonly inflation: Float64Array,
    private readonly random: () => number,
  ) {
    const { instances } = design;
    this.boxes = new NetBoxes(graph);
    this.sites = Int32Array.from(instances, ({ master }) => map.sitesOf(master));
    this.level = Int32Array.from(instances, ({ y }) => lowerBound(map.levelY, y));
    this.column = Int32Array.from(instances, ({ x }, id) => map.columnAt(this.level[id], x));
    this.movable = new Uint8Array(instances.length);
    this.tileColumns = Math.ceil(map.columns / TILE_COLUMNS);
    this.tileSpare = new Float64Array(this.tileColumns * Math.ceil(map.levels / TILE_LEVELS));
    for (const id of cells) this.movable[id] = 1;
    for (const [index, owner] of map.owner.entries()) {
      const tile = this.tileAt(Math.floor(index / map.columns), index % map.columns);
      if (owner === FREE) this.tileSpare[tile] += 1;
      else if (owner >= 0) this.tileSpare[tile] += 1 - inflation[owner];
    }
  }

  /** Tries some moves for each cell. One that adds length passes with a chance that falls off over `tolerance`. */
  pass(tolerance: number): void {
    const { random } = this;
    this.tolerance = tolerance;
    for (const id of this.cells) {
      this.tryFlip(id);
      this.tryReorder(id);
      this.tryMove(id, this.level[id], this.column[id] + (random() < 0.5 ? -1 : 1) * (1 + Math.floor(random() * 3)));
      for (let tries = 0; tries < 2; tries++) {
        const level = this.level[id] + Math.round((random() - 0.5) * 3.6);
        this.tryMove(id, level, this.column[id] + Math.round((random() - 0.5) * 24));
      }
      if (random() < 0.3) this.tryOptimalRegion(id);
    }
  }

  /** Call when ports have moved. */
  refresh(): void {
    this.boxes.refresh();
  }

  /** Writes the places into the design. */
  finish(): void {
    for (const id of this.cells) this.map.put(id, this.level[id], this.column[id], this.graph.signX[id] < 0);
  }

  private tileAt(level: number, column: number): number {
    return ((level / TILE_LEVELS) | 0) * this.tileColumns + ((column / TILE_COLUMNS) | 0);
  }

  private propose(id: number, level: number, column: number, sign: number): void {
    const slot = this.movedCount++;
    this.movedCell[slot] = id;
    this.movedLevel[slot] = level;
    this.movedColumn[slot] = column;
    this.movedSign[slot] = sign;
  }

  private isMoved(id: number): boolean {
    for (let slot = 0; slot < this.movedCount; slot++) if (this.movedCell[slot] === id) return true;
    return false;
  }

  private someSign(id: number): number {
    const flips = this.design.instances[id].master.flippable && this.random() < 0.3;
    return flips ? -this.graph.signX[id] : this.graph.signX[id];
  }

  private tryFlip(id: number): void {
    if (!this.design.instances[id].master.flippable) return;
    this.propose(id, this.level[id], this.column[id], -this.graph.signX[id]);
    this.judge();
  }

  private tryReorder(id: number): void {
    const { map, sites, level, column } = this;
    const base = level[id] * map.columns;
    let next = column[id] + sites[id];
    const fence = map.fence[base + column[id]];
    while (next < map.columns && next < column[id] + sites[id] + 8 && map.isOpen(base + next, fence)) next++;
    const other = next < map.columns ? map.owner[base + next] : FREE;
    if (other < 0 || !this.movable[other] || map.fence[base + next] !== fence) return;
    this.propose(other, level[id], column[id], this.someSign(other));
    this.propose(id, level[id], next + sites[other] - sites[id], this.someSign(id));
    this.judge();
  }

  private tryOptimalRegion(id: number): void {
    const { graph, map, random } = this;
    const [xs, ys]: number[][] = [[], []];
    for (let index = graph.nodeStart[id]; index < graph.nodeStart[id + 1]; index++) {
      const net = graph.pinNet[graph.nodePins[index]];
      if (graph.netStart[net + 1] - graph.netStart[net] > LARGEST_AIMING_NET) continue;
      const box = graph.netBox(net, id);
      if (box.x0 > box.x1) continue;
      xs.push(box.x0, box.x1);
      ys.push(box.y0, box.y1);
    }
    if (xs.length === 0) return;
    const [x, y] = [xs, ys].map((edges) => {
      edges.sort((a, b) => a - b);
      return edges[edges.length / 2 - 1] + random() * (edges[edges.length / 2] - edges[edges.length / 2 - 1]);
    });
    const level = nearestIndex(map.levelY, y - map.site.height * (1.5 * random() - 0.25));
    this.tryMove(id, level, map.columnAt(level, x) - (this.sites[id] >> 1) + Math.round((random() - 0.5) * 8));
  }

  /** Moves a cell to about the given place, swapping with whatever is there or squeezing in beside it. */
  private tryMove(id: number, level: number, wanted: number): void {
    const { map, sites } = this;
    if (level < 0 || level >= map.levels || sites[id] > map.columns) return;
    const column = clamp(wanted, 0, map.columns - sites[id]);
    const other = map.owner[level * map.columns + column + (sites[id] >> 1)];
    if (other !== FREE && (other < 0 || !this.movable[other])) return;
    let fits: boolean;
    if (other === FREE || other === id || this.random() < 0.2) fits = this.insert(id, FREE, level, column);
    else {
      const slack = sites[other] - sites[id];
      const there = this.column[other] + (this.random() < 0.5 ? 0 : slack);
      const here = this.column[id] - (this.random() < 0.5 ? 0 : slack);
      fits = this.insert(id, other, level, there) && this.insert(other, id, this.level[id], here);
      if (fits && level === this.level[id]) fits = this.trialIsDisjoint();
    }
    if (fits) this.judge();
    else this.movedCount = 0;
  }

  /** Proposes a place for a cell and pushes its new neighbours aside. It and `lifted` count as gone from their old places. */
  private insert(id: number, lifted: number, level: number, column: number): boolean {
    const { map, sites, movable } = this;
    const { owner, columns } = map;
    const base = level * columns;
    const fence = map.fence[this.level[id] * columns + this.column[id]];
    this.propose(id, level, column, this.someSign(id));
    const middle = column + (sites[id] >> 1);
    // A cell that lies across the middle goes to the side where most of it is.
    const across = middle >= 0 && middle < columns ? owner[base + middle] : FREE;
    const split =
      across < 0 || across === id || across === lifted
        ? middle
        : this.column[across] + (2 * this.column[across] + sites[across] < 2 * column + sites[id] ? sites[across] : 0);
    let pushed = 0;
    for (let direction = 1; direction >= -1; direction -= 2) {
      let edge = direction > 0 ? column + sites[id] : column - 1;
      for (let at = direction > 0 ? split : split - 1; (edge - at) * direction > 0; at += direction) {
        if (at < 0 || at >= columns || map.fence[base + at] !== fence) return false;
        const other = owner[base + at];
        if (other === FREE || other === id || other === lifted) continue;
        if (other < 0 || !movable[other] || pushed++ === MOST_PUSHED || this.isMoved(other)) return false;
        this.propose(other, level, direction > 0 ? edge : edge - sites[other] + 1, this.graph.signX[other]);
        edge += direction * sites[other];
        at += direction * (sites[other] - 1);
      }
    }
    return across < 0 || (movable[across] === 1 && map.fence[base + middle] === fence);
  }

  private trialIsDisjoint(): boolean {
    const { movedCell, movedColumn, sites } = this;
    for (let a = 1; a < this.movedCount; a++) {
      for (let b = 0; b < a; b++) {
        if (
          movedColumn[a] < movedColumn[b] + sites[movedCell[b]] &&
          movedColumn[b] < movedColumn[a] + sites[movedCell[a]]
        )
          return false;
      }
    }
    return true;
  }

  /** Keeps the trial or drops it. */
  private judge(): void {
    const { map, graph, boxes, movedCell, movedLevel, movedColumn, movedSign, sites } = this;
    let change = 0;
    for (let slot = 0; slot < this.movedCount; slot++) {
      const id = movedCell[slot];
      const x = map.xOf(movedLevel[slot], movedColumn[slot]) + this.design.instances[id].master.width / 2;
      const y = map.levelY[movedLevel[slot]] + map.site.height / 2;
      boxes.move(id, x, y, movedSign[slot], map.upsideDown[movedLevel[slot]] ? -1 : 1);
      if (this.design.instances[id].region !== NO_REGION)
        change += this.guideCost(id, x, y) - this.guideCost(id, graph.x[id], graph.y[id]);
    }
    change += boxes.change();
    const tolerated = change < 8 * this.tolerance && this.random() < Math.exp(-change / this.tolerance);
    const keep = (change < 0 || tolerated) && this.claimTiles();
    boxes.finish(keep);
    for (let slot = 0; keep && slot < this.movedCount; slot++) {
      const first = this.level[movedCell[slot]] * map.columns + this.column[movedCell[slot]];
      for (let index = first; index < first + sites[movedCell[slot]]; index++) map.owner[index] = FREE;
    }
    for (let slot = 0; keep && slot < this.movedCount; slot++) {
      const id = movedCell[slot];
      const level = movedLevel[slot];
      const first = level * map.columns + movedColumn[slot];
      for (let index = first; index < first + sites[id]; index++) map.owner[index] = id;
      this.level[id] = level;
      this.column[id] = movedColumn[slot];
      graph.x[id] = map.xOf(level, movedColumn[slot]) + this.design.instances[id].master.width / 2;
      graph.y[id] = map.levelY[level] + map.site.height / 2;
      graph.signX[id] = movedSign[slot];
      graph.signY[id] = map.upsideDown[level] ? -1 : 1;
    }
    this.movedCount = 0;
  }

  private guideCost(id: number, x: number, y: number): number {
    const { master, region } = this.design.instances[id];
    let least = Infinity;
    for (const box of this.design.regions[region].boxes) {
      const corners =
        manhattanDistance(box, x - master.width / 2, y - master.height / 2) +
        manhattanDistance(box, x + master.width / 2, y + master.height / 2);
      least = Math.min(least, corners);
    }
    return GUIDE_WEIGHT * least;
  }

  /** Moves the trial's inflated area between tiles, unless that overfills them more than they were. */
  private claimTiles(): boolean {
    if (this.shiftArea(1) <= 1e-6) return true;
    this.shiftArea(-1);
    return false;
  }

  private shiftArea(direction: number): number {
    let overfill = 0;
    for (let slot = 0; slot < this.movedCount; slot++) {
      const id = this.movedCell[slot];
      overfill += this.addArea(id, this.level[id], this.column[id], -direction);
      overfill += this.addArea(id, this.movedLevel[slot], this.movedColumn[slot], direction);
    }
    return overfill;
  }

  private addArea(id: number, level: number, column: number, sign: number): number {
    const { tileSpare } = this;
    let overfill = 0;
    for (let at = column, end = column + this.sites[id]; at < end; ) {
      const next = Math.min(end, at - (at % TILE_COLUMNS) + TILE_COLUMNS);
      const tile = this.tileAt(level, at);
      overfill += Math.min(0, tileSpare[tile]);
      tileSpare[tile] -= sign * (next - at) * this.inflation[id];
      overfill -= Math.min(0, tileSpare[tile]);
      at = next;
    }
    return overfill;
  }
}
