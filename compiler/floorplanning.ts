/** Gives a design its die and all that is fixed in it: blockages, the user's own cells, taps and the power grid. */
import type { DefFile } from "../formats/def-reader.js";
import {
  type Design,
  emptyWiring,
  type Floorplan,
  type Instance,
  isUpsideDown,
  outlineOf,
  type UnplannedDesign,
} from "../model/design.js";
import type { Span } from "../model/diagnostics.js";
import type { Violation } from "../model/findings.js";
import { boundsOf, contains, onLayer, overlaps, type Rect, type Shape } from "../model/geometry.js";
import type { Site } from "../model/library.js";
import { plainName } from "../model/names.js";
import { nearestIndex } from "../model/numbers.js";
import { describePoint, microns } from "../model/technology.js";
import { planDie } from "../placer/floorplan.js";
import { PhysicalCells } from "../placer/physical-cells.js";
import { FREE, SiteMap } from "../placer/site-map.js";
import { drawPowerGrid, type PowerOptions } from "../router/power-grid.js";
import { type Constraints, toOrientation, toUnits } from "./constraints.js";
import { applyDef, floorplanOfDef } from "./def-floorplan.js";
import { indexByName, railLayerOf } from "./design-constraints.js";

export interface FloorplanInputs {
  unplanned: UnplannedDesign;
  site: Site;
  constraints: Constraints;
  def?: DefFile;
  keepPlacement: boolean;
}

export interface PlannedDesign {
  design: Design;
  supplyIslands: Map<number, Shape[][]>;
  violations: Violation[];
}

const LARGEST_DIE_MICRONS = 4000;

/** Whether the user left the die's size to lcomp. */
export function isFreeToGrow({ constraints, def }: FloorplanInputs): boolean {
  const { utilization, width, height } = constraints.file.floorplan ?? {};
  return !def?.die && utilization === undefined && (width === undefined || height === undefined);
}

/** Works on a copy, so that it can be tried again with another utilisation. */
export function planFloor(inputs: FloorplanInputs, utilization: number): PlannedDesign {
  const { unplanned, site, constraints, def, keepPlacement } = inputs;
  const { diagnostics } = constraints;
  const design: Design = {
    ...unplanned,
    instances: unplanned.instances.map((instance) => ({ ...instance, nets: [...instance.nets] })),
    nets: unplanned.nets.map((net) => ({ ...net, wiring: emptyWiring() })),
    ports: unplanned.ports.map((port) => ({ ...port, shapes: [] })),
    regions: [...unplanned.regions],
    floorplan: def?.die
      ? floorplanOfDef(def, unplanned, site, diagnostics)
      : floorplanOfConstraints(inputs, utilization),
  };
  const { die } = design.floorplan;
  if ((die.x1 - die.x0) * (die.y1 - die.y0) > (LARGEST_DIE_MICRONS * design.technology.unitsPerMicron) ** 2) {
    const hint = "lengths are in micrometres";
    diagnostics.fail("too-large", `the die is larger than ${LARGEST_DIE_MICRONS} um squared`, {
      at: constraints.at("floorplan"),
      hint,
    });
  }
  addBlockages(design, constraints);
  const places = def ? applyDef(def, design, keepPlacement, diagnostics) : new Map<Instance, Span | undefined>();
  const rows = new SiteMap({
    ...design,
    instances: [design.instances[0] ?? []].flat().map((first) => ({ ...first, status: "unplaced" })),
  });
  fixInstances(design, rows, constraints, places);
  checkPlaces(design, rows, constraints, places);
  diagnostics.stopOnErrors();
  const violations = new PhysicalCells(design).addTaps();
  return { design, violations, supplyIslands: drawPowerGrid(design, powerOptions(design, constraints)) };
}

function floorplanOfConstraints({ unplanned, site, constraints }: FloorplanInputs, utilization: number): Floorplan {
  const { technology, instances, regions } = unplanned;
  const { file, diagnostics } = constraints;
  const wanted = file.floorplan ?? {};
  const [margin, width, height] = [wanted.margin, wanted.width, wanted.height].map((length) =>
    toUnits(length, technology),
  );
  if (margin !== undefined && margin < site.width) {
    const message = `the margin must be at least ${microns(technology, site.width)}, for the wells and rails that reach past the rows`;
    diagnostics.fail("bad-value", message, { at: constraints.at("floorplan", "margin") });
  }
  const byName = indexByName(instances);
  const fixedBoxes = (file.place ?? []).map(({ instance = "", at = [0, 0] }): Rect => {
    const [x, y] = at.map((length) => toUnits(length, technology));
    return {
      x0: x,
      y0: y,
      x1: x + site.width + (instances[byName.get(instance) ?? -1]?.master.width ?? 0),
      y1: y + 1.5 * site.height,
    };
  });
  const reach = boundsOf([...regions.flatMap(({ boxes }) => boxes), ...fixedBoxes]);
  const request = {
    utilization,
    aspect: wanted.aspect ?? 1,
    margin,
    width,
    height,
    reach: { x: reach.x1, y: reach.y1 },
  };
  const floorplan = planDie(unplanned, site, request);
  if (floorplan.rows.length === 0) {
    diagnostics.fail("does-not-fit", "the die has no room for a row inside its margins", {
      at: constraints.at("floorplan"),
      hint: "lengths are in micrometres",
    });
  }
  return floorplan;
}

export function addBlockages({ floorplan, technology }: Design, constraints: Constraints): void {
  for (const [index, { box, layers }] of (constraints.file.blockages ?? []).entries()) {
    const rect = constraints.box(box, technology, "blockages", index, "box");
    if (layers === undefined) floorplan.placementBlockages.push(rect);
    for (const given of constraints.each(layers, "blockages", index, "layers")) {
      floorplan.routingBlockages.push(onLayer(constraints.layer(given, technology), rect));
    }
  }
}

/** A point between sites goes to the nearest, since the user cannot know where the rows of a free die will be. */
function fixInstances(
  design: Design,
  rows: SiteMap,
  constraints: Constraints,
  places: Map<Instance, Span | undefined>,
): void {
  const { technology, instances } = design;
  const { diagnostics } = constraints;
  const byName = indexByName(instances);
  for (const [index, entry] of (constraints.file.place ?? []).entries()) {
    const at = constraints.at("place", index, "at");
    const ids = constraints.match(
      constraints.each(entry.instance, "place", index, "instance"),
      byName,
      "this entry",
      design.name,
    );
    if (ids.length > 1)
      diagnostics.error("bad-value", `${entry.instance} matches ${ids.length} instances, but one place holds one`, {
        at,
      });
    if (ids.length !== 1 || !entry.at) continue;
    const instance = instances[ids[0]];
    const [x, y] = entry.at.map((length) => toUnits(length, technology));
    const level = nearestIndex(rows.levelY, y);
    const onRow = Math.abs(rows.levelY[level] - y) <= rows.site.height;
    instance.x = rows.xOf(level, rows.columnAt(level, x));
    instance.y = onRow ? rows.levelY[level] : y;
    instance.orientation = toOrientation(entry.orientation) ?? rows.orientationAt(level, false);
    instance.status = "fixed";
    places.set(instance, at);
    if (onRow && (instance.x !== x || instance.y !== y)) {
      diagnostics.warning(
        "moved-to-site",
        `${plainName(instance.name)} goes to the nearest site, at ${describePoint(technology, instance)}`,
        { at },
      );
    }
  }
}

function checkPlaces(
  design: Design,
  rows: SiteMap,
  { diagnostics }: Constraints,
  places: Map<Instance, Span | undefined>,
): void {
  const holders = new Map<number, Instance>();
  for (const [instance, at] of places) {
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

function powerOptions(design: Design, constraints: Constraints): PowerOptions {
  const { technology } = design;
  const { layer: name, width, pitch } = constraints.file.power ?? {};
  const at = constraints.at("power", "layer");
  const layer = name === undefined ? undefined : constraints.layer({ value: name, at }, technology);
  constraints.diagnostics.stopOnErrors();
  if (layer !== undefined && (technology.layers[layer].horizontal || layer <= railLayerOf(design))) {
    constraints.diagnostics.fail("bad-value", `straps need a vertical layer above the rails, which ${name} is not`, {
      at,
    });
  }
  return { layer, width: toUnits(width, technology), pitch: toUnits(pitch, technology) };
}
