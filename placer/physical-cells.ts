/** Adds the cells that are no part of the logic: taps, antenna diodes, decaps and fill. */
import { type CellPin, type Design, type Instance, newInstance } from "../model/design.js";
import type { Violation } from "../model/findings.js";
import type { Point } from "../model/geometry.js";
import type { Master } from "../model/library.js";
import { NameMaker } from "../model/names.js";
import { clamp } from "../model/numbers.js";
import { describePoint } from "../model/technology.js";
import { FREE, SiteMap, UNUSABLE } from "./site-map.js";

/** Of the R2 sequence, whose fractions cover a plane evenly. */
const EVEN_STEPS = [0.7548776662, 0.569840291];

export class PhysicalCells {
  private readonly map: SiteMap;
  private readonly names: NameMaker;

  constructor(private readonly design: Design) {
    this.map = new SiteMap(design);
    this.names = new NameMaker(design.instances, design.nets);
  }

  /** Puts a tap within reach of every site, staggered from row to row. Returns the places where none would fit. */
  addTaps(): Violation[] {
    const { map, design } = this;
    const { tap } = design.library.helpers;
    if (!tap || design.technology.tapDistance === undefined) return [];
    const reach = Math.floor(design.technology.tapDistance / map.site.width);
    const width = map.sitesOf(tap);
    const violations: Violation[] = [];
    const served = this.servedByTaps(tap, reach);
    for (const { level, start, end } of map.runs((index) => map.owner[index] !== UNUSABLE)) {
      const base = level * map.columns;
      const fits = (column: number): boolean =>
        column + width <= end &&
        map.owner.subarray(base + column, base + column + width).every((owner) => owner === FREE);
      for (let first = start; first < end; first++) {
        if (served[base + first]) continue;
        // In a short run the tap goes to one end, which leaves the longest stretch for cells.
        const alone = first === start && end - start <= reach;
        const wanted = alone ? start : first + (first === start && level % 2 === 1 ? 0 : reach);
        let column = Math.min(wanted, end - width);
        while (column >= Math.max(start, first - reach) && !fits(column)) column--;
        if (column < Math.max(start, first - reach))
          for (column = wanted; column <= first + reach && !fits(column); ) column++;
        if (column <= first + reach) this.add(this.names.make("tap"), tap, level, column).status = "fixed";
        else violations.push(this.noRoom("a tap", level, first));
        first = Math.min(column, first + reach) + width - 1 + reach;
      }
    }
    return violations;
  }

  /** Puts a diode on a net, as near to a point as there is room. */
  addDiode(net: number, near: Point): CellPin | undefined {
    const { map, design } = this;
    const { diode } = design.library.helpers;
    if (!diode) return undefined;
    const width = map.sitesOf(diode.master);
    let best: { level: number; column: number; distance: number } | undefined;
    for (const { level, start, end } of map.runs((index) => map.owner[index] === FREE)) {
      if (end - start < width) continue;
      const column = clamp(map.columnAt(level, near.x), start, end - width);
      const distance =
        Math.abs(map.xOf(level, column) - near.x) + Math.abs(map.levelY[level] + map.site.height / 2 - near.y);
      if (!best || distance < best.distance) best = { level, column, distance };
    }
    if (!best) return undefined;
    this.add(this.names.make("diode"), diode.master, best.level, best.column).nets[diode.pin] = net;
    return { instance: design.instances.length - 1, pin: diode.pin };
  }

  /** Puts a diode back where it stood, if the place is free. */
  restoreDiode(name: string, net: number, { x, y }: Point): boolean {
    const { map } = this;
    const { diode } = this.design.library.helpers;
    const level = map.levelY.indexOf(y);
    const column = map.columnAt(level, x);
    if (!diode || level < 0 || !map.hasRoom(level, column, diode.master, map.fence[level * map.columns + column]))
      return false;
    this.add(this.names.keep(name), diode.master, level, column).nets[diode.pin] = net;
    return true;
  }

  /** Fills every gap, so that wells and implants run unbroken. About `decapShare` of the area gets decaps. */
  addFill(decapShare: number): void {
    const { map } = this;
    const { fills, diode } = this.design.library.helpers;
    const { instances } = this.design;
    // In the order of their nets, which is how an update puts them back.
    const diodes = instances.splice(
      instances.findLastIndex(({ master, physical }) => !physical || master !== diode?.master) + 1,
    );
    for (const each of diodes.sort((a, b) => a.nets[diode?.pin ?? 0] - b.nets[diode?.pin ?? 0])) instances.push(each);
    // Fill comes after routing, so it may hold no metal that wires could have taken.
    const { lowest } = this.design.routingLayers;
    const decaps = this.design.library.helpers.decaps.filter(({ obstructions }) =>
      obstructions.every(({ layer }) => layer < lowest),
    );
    for (const { level, start, end } of map.runs((index) => map.owner[index] === FREE)) {
      for (let column = start; column < end; ) {
        const fits = (master: Master): boolean => map.sitesOf(master) <= end - column;
        // The place alone decides, evenly over the block, so that a change leaves the fill elsewhere as it was.
        const decap = (level * EVEN_STEPS[0] + column * EVEN_STEPS[1]) % 1 < decapShare ? decaps.find(fits) : undefined;
        const master = decap ?? fills.find(fits);
        if (!master) break;
        this.add(this.names.make(decap ? "decap" : "fill"), master, level, column);
        column += map.sitesOf(master);
      }
    }
  }

  /** Sites near a tap that the floorplan brought: in their own row, or in both rows that share their wells. */
  private servedByTaps(tap: Master, reach: number): Uint8Array {
    const { map, design } = this;
    const near = new Uint8Array(map.owner.length);
    for (const { level, start, end } of map.runs((index) => map.owner[index] !== UNUSABLE)) {
      const base = level * map.columns;
      for (let column = start; column < end; column++) {
        if (design.instances[map.owner[base + column]]?.master !== tap) continue;
        near.fill(1, base + Math.max(start, column - reach), base + Math.min(end, column + reach + 1));
      }
    }
    const abuts = (level: number): boolean => map.levelY[level + 1] - map.levelY[level] === map.site.height;
    return near.map((own, index) => {
      const level = Math.floor(index / map.columns);
      return own || (abuts(level - 1) && abuts(level) ? near[index - map.columns] & near[index + map.columns] : 0);
    });
  }

  private add(name: string, master: Master, level: number, column: number): Instance {
    const instance = { ...newInstance(this.design, name, master), physical: true };
    this.map.put(this.design.instances.push(instance) - 1, level, column);
    return instance;
  }

  private noRoom(what: string, level: number, column: number): Violation {
    const [x, y] = [this.map.xOf(level, column), this.map.levelY[level]];
    const message = `there is no room for ${what} near ${describePoint(this.design.technology, { x, y })}`;
    return { kind: "placement", message, nets: [], where: { x0: x, y0: y, x1: x, y1: y } };
  }
}
