/** Takes a die, rows, tracks, pins, blockages, regions and fixed cells from a DEF file. */
import type { DefFile } from "../formats/def-reader.js";
import {
  type Design,
  type Floorplan,
  type Instance,
  isUpsideDown,
  newInstance,
  type Port,
  type Row,
  rowRect,
  type UnplannedDesign,
} from "../model/design.js";
import { type Diagnostics, listSome, type Span } from "../model/diagnostics.js";
import { contains, onLayer, overlaps, subtract } from "../model/geometry.js";
import type { Site } from "../model/library.js";
import { matchesWildcard, plainName, suggest } from "../model/names.js";
import { routingLayersOf, type Technology } from "../model/technology.js";
import { coreOf, planDie, planTracks } from "../placer/floorplan.js";
import { indexByName } from "./design-constraints.js";
import { isPhysicalCell } from "./helper-cells.js";

export function floorplanOfDef(def: DefFile, design: UnplannedDesign, site: Site, diagnostics: Diagnostics): Floorplan {
  const { technology } = design;
  const die = def.die ?? diagnostics.fail("bad-floorplan", `${def.source.path} has no DIEAREA`);
  let rows: Row[] = def.rows.filter((row) => design.library.sites.get(row.site)?.height === site.height);
  if (rows.length === 0 && def.rows.length > 0) {
    diagnostics.fail(
      "bad-floorplan",
      `these rows are of site ${def.rows[0].site}, but the cells stand on ${site.name}`,
      { at: def.rows[0].at },
    );
  }
  if (rows.length === 0) {
    const size = { width: die.x1 - die.x0, height: die.y1 - die.y0 };
    const planned = planDie(design, site, { utilization: 1, aspect: 1, reach: { x: 0, y: 0 }, ...size });
    rows = planned.rows.map((row) => ({ ...row, x: row.x + die.x0, y: row.y + die.y0 }));
    if (rows.length === 0) diagnostics.fail("bad-floorplan", `the die of ${def.source.path} has no room for a row`);
  }
  checkRows(rows, site, def, diagnostics);

  const core = coreOf({ rows, site });
  const given = usableTracks(def, technology, diagnostics);
  const hasTracks = (layer: number): boolean =>
    given.some((tracks) => tracks.layer === layer && tracks.horizontal === technology.layers[layer].horizontal);
  const tracks = [
    ...given,
    ...planTracks(design, die, { x: core.x0, y: core.y0 }).filter(({ layer }) => !hasTracks(layer)),
  ];
  // Where the die is not a rectangle, the rest of its bounding box is blocked.
  const outside = subtract(die, def.dieOutline);
  const routingBlockages = [
    ...def.routingBlockages,
    ...routingLayersOf(technology).flatMap((layer) => outside.map((rect) => onLayer(layer, rect))),
  ];
  return { die, site, rows, tracks, placementBlockages: [...def.placementBlockages], routingBlockages };
}

/** Tracks that are closer than the library's pitch were made for other directions, and would miss the cells' pins. */
function usableTracks(
  { tracks, source }: DefFile,
  { layers, routingLayers }: Technology,
  diagnostics: Diagnostics,
): DefFile["tracks"] {
  const highest = routingLayers ? layers.findIndex(({ name }) => name === routingLayers[1]) : layers.length;
  const odd = tracks.find(
    ({ layer, horizontal, step, count }) =>
      count > 1 && layer <= highest && horizontal === layers[layer].horizontal && step < layers[layer].pitch,
  );
  if (odd)
    diagnostics.note(
      "own-tracks",
      `the ${layers[odd.layer].name} tracks of ${source.path} are closer than the library's pitch, so the library's tracks are used`,
    );
  return odd ? [] : tracks;
}

function checkRows(rows: (Row & { at?: Span })[], site: Site, def: DefFile, diagnostics: Diagnostics): void {
  const sorted = rows.toSorted((a, b) => a.y - b.y || a.x - b.x);
  for (const [index, row] of sorted.entries()) {
    const fault = (message: string): void =>
      diagnostics.error("bad-floorplan", `row ${row.name} ${message}`, { at: row.at });
    const rect = rowRect(row, site);
    if (def.die && !contains(def.die, rect)) fault("reaches outside the die");
    if (/[EW]/.test(row.orientation)) fault("is turned on its side");
    for (let next = index + 1; sorted[next]?.y <= rect.y1; next++) {
      const other = sorted[next];
      const alike = isUpsideDown(other.orientation) === isUpsideDown(row.orientation);
      if (overlaps(rect, rowRect(other, site))) fault(`overlaps row ${other.name}`);
      else if (other.y === row.y && (!alike || (other.x - row.x) % site.width !== 0))
        fault(`does not line up with row ${other.name}`);
      else if (other.y === rect.y1 && alike)
        fault(`and row ${other.name} face the same way, so power would meet ground between them`);
    }
  }
  diagnostics.stopOnErrors();
}

/** Returns where each instance that it places is named. */
export function applyDef(
  def: DefFile,
  design: Design,
  keepPlacement: boolean,
  diagnostics: Diagnostics,
): Map<Instance, Span | undefined> {
  applyPins(def, design, diagnostics);
  const { instances, library, technology } = design;
  const byName = indexByName(instances);
  const byPlainName = new Map(instances.map(({ name }, id) => [plainName(name), id]));
  const find = (name: string): Instance | undefined =>
    instances[byName.get(name) ?? byPlainName.get(plainName(name)) ?? -1];
  const places = new Map<Instance, Span | undefined>();
  for (const { name, master: type, place, fixed, at } of def.components) {
    if (!place || !(fixed || keepPlacement)) continue;
    const master = library.masters.get(type);
    let instance = find(name);
    if (isPhysicalCell(type, master, technology)) {
      // Taps and fixed end caps are part of a floorplan; fill and diodes are redone.
      const isTap = master?.class.includes("WELLTAP");
      if (!master || master.pins.some((pin) => pin.use === "signal") || !(fixed || isTap)) continue;
      instance = { ...newInstance(design, name, master), physical: true };
      instances.push(instance);
    } else if (!instance) {
      const hint = diagnostics.isFull("unknown-name") ? undefined : suggest(name, byName.keys());
      diagnostics.error("unknown-name", `the floorplan places ${plainName(name)}, which ${design.name} does not have`, {
        at,
        hint,
      });
      continue;
    }
    Object.assign(instance, place, { status: fixed || instance.physical ? "fixed" : "placed" });
    places.set(instance, at);
  }

  for (const { name, boxes, fence } of def.regions) {
    if (design.regions.some((region) => region.name === name)) continue;
    for (const pattern of def.groups.filter(({ region }) => region === name).flatMap(({ patterns }) => patterns)) {
      const members = pattern.includes("*")
        ? instances.filter((instance) => matchesWildcard(pattern, instance.name))
        : [find(pattern) ?? []].flat();
      for (const instance of members) if (!instance.physical) instance.region = design.regions.length;
    }
    design.regions.push({ name, boxes, type: fence ? "fence" : "guide" });
  }
  return places;
}

export function applyPins(def: DefFile, design: Design, diagnostics: Diagnostics): void {
  const { ports, nets, technology } = design;
  const byName = new Map(ports.flatMap((port): [string, Port][] => [[plainName(port.name), port]]));
  for (const port of ports) byName.set(port.name, port);
  const grouped = new Set(design.pinGroups.flatMap((group) => group.ports.map((port) => ports[port])));
  const overruled: string[] = [];
  for (const { name, net, use, shapes, at } of def.pins) {
    const port =
      byName.get(name) ??
      byName.get(plainName(name)) ??
      (name.startsWith(`${net}.extra`)
        ? byName.get(net)
        : ports.find((other) => use !== "signal" && nets[other.net].use === use));
    const metal = shapes.filter(({ layer }) => technology.layers[layer].kind === "routing");
    if (!port) {
      const hint = diagnostics.isFull("unknown-name") ? undefined : suggest(name, byName.keys());
      diagnostics.error(
        "unknown-name",
        `the floorplan has a pin ${plainName(name)}, which ${design.name} does not have`,
        { at, hint },
      );
    } else if (metal.length > 0) {
      if (grouped.has(port)) overruled.push(plainName(port.name));
      port.shapes.push(...metal);
      port.fixed = true;
    }
  }
  if (overruled.length > 0)
    diagnostics.warning("overruled", `the floorplan places ${listSome(overruled)}, so the constraints' "pins" do not`);
  design.pinGroups = design.pinGroups
    .map((group) => ({ ...group, ports: group.ports.filter((port) => !ports[port].fixed) }))
    .filter((group) => group.ports.length > 0);
}
