/** Puts the cells and macros that the user has placed by hand where they belong, and refuses places that cannot be. */
import { fromBox } from "../formats/lock-file.js";
import { type Design, type Instance, isMacro, isUpsideDown, outlineOf } from "../model/design.js";
import type { Diagnostics, Span } from "../model/diagnostics.js";
import { contains, grow, type Orientation, overlaps, type Point } from "../model/geometry.js";
import type { PlacedPart } from "../model/lock.js";
import { plainName } from "../model/names.js";
import { nearestIndex } from "../model/numbers.js";
import { describePoint } from "../model/technology.js";
import { cellKeepouts } from "../placer/floorplan.js";
import { cutRows, macrosOf, placeMacros } from "../placer/macros.js";
import { FREE, type SiteMap } from "../placer/site-map.js";
import { type Constraints, toOrientation, toUnits } from "./constraints.js";
import { indexByName } from "./design-constraints.js";

/** Where each placed instance is named. */
type Places = Map<Instance, Span | undefined>;

interface Entry extends Point {
  instance: Instance;
  orientation?: Orientation;
  at?: Span;
}

export function fixedEntries({ technology, instances, name }: Design, constraints: Constraints): Entry[] {
  const entries = constraints.file.place ?? [];
  const byName = indexByName(entries.length > 0 ? instances : []);
  return entries.flatMap((entry, index) => {
    const at = constraints.at("place", index, "at");
    const ids = constraints.match(
      constraints.each(entry.instance, "place", index, "instance"),
      byName,
      "this entry",
      name,
    );
    if (ids.length > 1)
      constraints.diagnostics.error(
        "bad-value",
        `${entry.instance} matches ${ids.length} instances, but one place holds one`,
        { at },
      );
    if (ids.length !== 1 || !entry.at) return [];
    const [x, y] = entry.at.map((length) => toUnits(length, technology));
    return [{ instance: instances[ids[0]], x, y, orientation: toOrientation(entry.orientation), at }];
  });
}

/** Places all the macros: by hand, else where they stood before, else anew. Returns whether they fit. */
export function settleMacros(
  design: Design,
  entries: Entry[],
  places: Places,
  earlier: ReadonlyMap<number, PlacedPart>,
  { halo, seed, diagnostics }: { halo: number; seed: number; diagnostics: Diagnostics },
): boolean {
  const { floorplan, technology } = design;
  const rivalOf = (macro: Instance, gap: number): Instance | undefined =>
    macrosOf(design).find(
      (other) =>
        other !== macro && other.status !== "unplaced" && overlaps(grow(outlineOf(other), gap), outlineOf(macro)),
    );
  for (const { instance, x, y, orientation = "N", at } of entries.filter((entry) => isMacro(entry.instance.master))) {
    Object.assign(instance, { x, y, orientation, status: "fixed" });
    places.set(instance, at);
  }
  for (const macro of macrosOf(design).filter((each) => places.has(each))) {
    const rival = rivalOf(macro, technology.minRowGap);
    const fault = rival
      ? `is too close to ${plainName(rival.name)}`
      : !contains(floorplan.die, outlineOf(macro)) && "is not inside the die";
    if (fault)
      diagnostics.error("bad-place", `${plainName(macro.name)} at ${describePoint(technology, macro)} ${fault}`, {
        at: places.get(macro),
      });
  }
  diagnostics.stopOnErrors();
  for (const [id, { box, orientation }] of earlier) {
    const macro = design.instances[id];
    if (macro.status !== "unplaced") continue;
    const outline = outlineOf(Object.assign(macro, { x: fromBox(box).x0, y: fromBox(box).y0, orientation }));
    const isClear =
      !rivalOf(macro, 2 * halo) && !cellKeepouts(design, floorplan).some((keepout) => overlaps(keepout, outline));
    if (isClear && contains(floorplan.die, grow(outline, halo))) macro.status = "placed";
  }
  if (!placeMacros(design, halo, seed)) return false;
  cutRows(design, halo);
  return true;
}

/** A point between sites goes to the nearest, since the user cannot know where the rows of a free die will be. */
export function fixCells(
  { technology }: Design,
  rows: SiteMap,
  entries: Entry[],
  places: Places,
  diagnostics: Diagnostics,
): void {
  for (const { instance, x, y, orientation, at } of entries.filter((entry) => !isMacro(entry.instance.master))) {
    const level = nearestIndex(rows.levelY, y);
    const onRow = Math.abs(rows.levelY[level] - y) <= rows.site.height;
    instance.x = rows.xOf(level, rows.columnAt(level, x));
    instance.y = onRow ? rows.levelY[level] : y;
    instance.orientation = orientation ?? rows.orientationAt(level, false);
    instance.status = "fixed";
    places.set(instance, at);
    if (onRow && (instance.x !== x || instance.y !== y))
      diagnostics.warning(
        "moved-to-site",
        `${plainName(instance.name)} goes to the nearest site, at ${describePoint(technology, instance)}`,
        { at },
      );
  }
}

export function checkPlaces(design: Design, rows: SiteMap, places: Places, diagnostics: Diagnostics): void {
  const holders = new Map<number, Instance>();
  for (const [instance, at] of places) {
    if (isMacro(instance.master)) continue;
    const outline = outlineOf(instance);
    const level = rows.levelY.indexOf(instance.y);
    let [sites, fault] = [0, ""];
    rows.visit(outline, (index) => {
      const holder = holders.get(index);
      if (holder) fault = `overlaps ${plainName(holder.name)}`;
      if (rows.owner[index] === FREE || instance.physical) sites++;
      holders.set(index, instance);
    });
    if (
      level < 0 ||
      sites !== rows.sitesOf(instance.master) ||
      rows.xOf(level, rows.columnAt(level, instance.x)) !== instance.x
    ) {
      fault = "is not on free sites of a row";
    } else if (/[EW]/.test(instance.orientation) || isUpsideDown(instance.orientation) !== rows.upsideDown[level]) {
      fault = `would have its supplies the wrong way up; that row takes ${rows.upsideDown[level] ? "MX (FS) or R180 (S)" : "R0 (N) or MY (FN)"}`;
    }
    for (const [region, { name, boxes, type }] of instance.physical ? [] : design.regions.entries()) {
      const member = region === instance.region;
      if (
        type === "fence" &&
        (member ? !boxes.some((box) => contains(box, outline)) : boxes.some((box) => overlaps(box, outline)))
      ) {
        fault ||= member ? `lies outside its fence "${name}"` : `lies in the fence "${name}"`;
      }
    }
    if (fault)
      diagnostics.error(
        "bad-place",
        `${plainName(instance.name)} at ${describePoint(design.technology, instance)} ${fault}`,
        { at },
      );
  }
}
