/** Parts the few cells that may not stand side by side: by turning one round, or else by moving one to the nearest gap. */
import type { Design } from "../model/design.js";
import type { CellSide } from "../model/library.js";
import { SiteMap } from "./site-map.js";

/** Fixed cells stay, and a pair that cannot be parted is left for DRC to report. */
export function partNeighbours(design: Design, clashes: (first: CellSide, second: CellSide) => boolean): void {
  const { instances } = design;
  const map = new SiteMap(design);
  const isFlipped = (id: number, level: number): boolean =>
    instances[id].orientation !== map.orientationAt(level, false);
  const sideAt = (level: number, column: number, facesRight: boolean): CellSide | undefined => {
    const id = column >= 0 && column < map.columns ? map.owner[level * map.columns + column] : -1;
    return id < 0 ? undefined : { master: instances[id].master, isRight: facesRight !== isFlipped(id, level) };
  };
  const suits = (id: number, level: number, column: number, flipped: boolean): boolean => {
    const { master } = instances[id];
    const [left, right] = [sideAt(level, column - 1, true), sideAt(level, column + map.sitesOf(master), false)];
    return (
      !(left && clashes(left, { master, isRight: flipped })) &&
      !(right && clashes({ master, isRight: !flipped }, right))
    );
  };
  const turn = (id: number, level: number): boolean => {
    const [column, flipped] = [map.columnAt(level, instances[id].x), !isFlipped(id, level)];
    if (!instances[id].master.flippable || !suits(id, level, column, flipped)) return false;
    map.put(id, level, column, flipped);
    return true;
  };
  const move = (id: number, from: number): boolean => {
    const { master, x, y } = instances[id];
    const fence = map.fenceOf(instances[id]);
    let best = { level: from, column: map.columnAt(from, x), flipped: isFlipped(id, from), distance: Infinity };
    map.release(id);
    for (const { level, start, end } of map.runs((index) => map.isOpen(index, fence)))
      for (let column = start; column + map.sitesOf(master) <= end; column++) {
        const distance = Math.abs(map.xOf(level, column) - x) + Math.abs(map.levelY[level] - y);
        if (distance < best.distance && suits(id, level, column, false))
          best = { level, column, flipped: false, distance };
      }
    map.put(id, best.level, best.column, best.flipped);
    return best.distance < Infinity;
  };

  for (let level = 0; level < map.levels; level++)
    for (let column = 1; column < map.columns; column++) {
      const [first, second] = [map.owner[level * map.columns + column - 1], map.owner[level * map.columns + column]];
      if (first === second || first < 0 || second < 0) continue;
      if (!clashes(sideAt(level, column - 1, true) as CellSide, sideAt(level, column, false) as CellSide)) continue;
      const movable = [first, second]
        .filter((id) => instances[id].status === "placed" && instances[id].master.height === map.site.height)
        .sort((a, b) => instances[a].master.width - instances[b].master.width);
      if (!movable.some((id) => turn(id, level))) movable.some((id) => move(id, level));
    }
}
