/** Who holds each site of the rows. Rows at one height form a level; a site's index is level * columns + column. */
import { type Design, type Instance, isMacro, isUpsideDown, NO_REGION, outlineOf } from "../model/design.js";
import { contains, type Orientation, type Rect } from "../model/geometry.js";
import type { Master, Site } from "../model/library.js";
import { clamp, lowerBound } from "../model/numbers.js";
import { cellKeepouts, coreOf } from "./floorplan.js";

export const FREE = -1;
/** No row here, or a blockage. */
export const UNUSABLE = -2;

/** Sites from `start` up to but not including `end`. */
export interface Run {
  level: number;
  start: number;
  end: number;
}

/** A stretch this short is not worth a tap, and would leave slivers of well and implant. */
const SHORTEST_RUN = 4;

export class SiteMap {
  readonly site: Site;
  readonly core: Rect;
  readonly columns: number;
  readonly levelY: number[];
  readonly levelX: number[] = [];
  readonly upsideDown: boolean[] = [];
  /** An instance, FREE or UNUSABLE. */
  readonly owner: Int32Array;
  /** The fence that covers the site, or NO_REGION. */
  readonly fence: Int32Array;
  /** Sites that a fence's edge cuts through: neither its cells nor others may stand there, only fill. */
  static readonly STRADDLED = -2;

  /** Holds every instance that has a place. */
  constructor(private readonly design: Design) {
    const { floorplan, regions, technology } = design;
    this.site = floorplan.site;
    this.core = coreOf(floorplan);
    this.columns = Math.ceil((this.core.x1 - this.core.x0) / this.site.width);
    this.levelY = [...new Set(floorplan.rows.map((row) => row.y))].sort((a, b) => a - b);
    this.owner = new Int32Array(this.levelY.length * this.columns).fill(UNUSABLE);
    this.fence = new Int32Array(this.owner.length).fill(NO_REGION);
    for (const row of floorplan.rows) {
      const level = lowerBound(this.levelY, row.y);
      this.levelX[level] = this.core.x0 + ((row.x - this.core.x0) % this.site.width);
      this.upsideDown[level] = isUpsideDown(row.orientation);
      const first = level * this.columns + this.columnAt(level, row.x);
      this.owner.fill(FREE, first, first + row.sites);
    }
    for (const rect of cellKeepouts(design, floorplan)) {
      const shortfall = Math.max(0, technology.minRowGap - (rect.x1 - rect.x0)) / 2;
      this.visit({ ...rect, x0: rect.x0 - shortfall, x1: rect.x1 + shortfall }, (index) => {
        this.owner[index] = UNUSABLE;
      });
    }
    for (const { level, start, end } of this.runs((index) => this.owner[index] === FREE)) {
      if (end - start < SHORTEST_RUN)
        this.owner.fill(UNUSABLE, level * this.columns + start, level * this.columns + end);
    }
    for (const [region, { boxes, type }] of regions.entries()) {
      for (const box of type === "fence" ? boxes : []) {
        this.visit(box, (index, rect) => {
          if (this.fence[index] !== region) this.fence[index] = contains(box, rect) ? region : SiteMap.STRADDLED;
        });
      }
    }
    for (const [id, instance] of design.instances.entries())
      if (instance.status !== "unplaced" && !isMacro(instance.master)) this.hold(id);
  }

  get levels(): number {
    return this.levelY.length;
  }

  sitesOf(master: Master): number {
    return Math.ceil(master.width / this.site.width);
  }

  fenceOf({ region }: Instance): number {
    return region !== NO_REGION && this.design.regions[region].type === "fence" ? region : NO_REGION;
  }

  xOf(level: number, column: number): number {
    return this.levelX[level] + column * this.site.width;
  }

  columnAt(level: number, x: number): number {
    return Math.round((x - this.levelX[level]) / this.site.width);
  }

  /** Whether a site is free for a cell of the given fence. */
  isOpen(index: number, fence: number): boolean {
    return this.owner[index] === FREE && this.fence[index] === fence;
  }

  hasRoom(level: number, column: number, master: Master, fence: number): boolean {
    const end = column + this.sitesOf(master);
    let at = column;
    while (at >= 0 && at < Math.min(end, this.columns) && this.isOpen(level * this.columns + at, fence)) at++;
    return at === end;
  }

  /** Calls `action` for each site that `rect` overlaps. */
  visit(rect: Rect, action: (index: number, site: Rect) => void): void {
    const { width, height } = this.site;
    for (let level = lowerBound(this.levelY, rect.y0 - height + 1); this.levelY[level] < rect.y1; level++) {
      const first = clamp(Math.floor((rect.x0 - this.levelX[level]) / width), 0, this.columns);
      const end = clamp(Math.ceil((rect.x1 - this.levelX[level]) / width), 0, this.columns);
      for (let column = first; column < end; column++) {
        const [x0, y0] = [this.xOf(level, column), this.levelY[level]];
        action(level * this.columns + column, { x0, y0, x1: x0 + width, y1: y0 + height });
      }
    }
  }

  /** The longest stretches of sites that pass `test`, level by level from the left. */
  runs(test: (index: number) => boolean): Run[] {
    const runs: Run[] = [];
    for (let level = 0; level < this.levels; level++) {
      for (let start = 0; start < this.columns; start++) {
        let end = start;
        while (end < this.columns && test(level * this.columns + end)) end++;
        if (end > start) runs.push({ level, start, end });
        start = end;
      }
    }
    return runs;
  }

  orientationAt(level: number, flipped: boolean): Orientation {
    return this.upsideDown[level] ? (flipped ? "S" : "FS") : flipped ? "FN" : "N";
  }

  /** Gives an instance its place and holds the sites for it. */
  put(id: number, level: number, column: number, flipped = false): void {
    const instance = this.design.instances[id];
    instance.x = this.xOf(level, column);
    instance.y = this.levelY[level];
    instance.orientation = this.orientationAt(level, flipped);
    if (instance.status === "unplaced") instance.status = "placed";
    const first = level * this.columns + column;
    this.owner.fill(id, first, first + this.sitesOf(instance.master));
  }

  /** Frees an instance's sites. */
  release(id: number): void {
    this.hold(id, FREE);
    this.design.instances[id].status = "unplaced";
  }

  private hold(id: number, owner = id): void {
    this.visit(outlineOf(this.design.instances[id]), (index) => {
      this.owner[index] = owner;
    });
  }
}
