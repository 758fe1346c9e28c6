/** Gives a design its die and all that is fixed in it: blockages, the user's own cells, taps and the power grid. */
import type { DefFile } from "../formats/def-reader.js";
import {
  type Design,
  emptyWiring,
  type Floorplan,
  type Instance,
  isMacro,
  type UnplannedDesign,
} from "../model/design.js";
import type { Span } from "../model/diagnostics.js";
import type { Violation } from "../model/findings.js";
import { areaOf, boundsOf, onLayer, type Rect, type Shape } from "../model/geometry.js";
import type { Site } from "../model/library.js";
import type { PlacedPart } from "../model/lock.js";
import { drawStubs, wellClearance } from "../model/macros.js";
import { ceilTo } from "../model/numbers.js";
import { microns } from "../model/technology.js";
import { logicArea, planDie, rowArea } from "../placer/floorplan.js";
import { macrosOf } from "../placer/macros.js";
import { PhysicalCells } from "../placer/physical-cells.js";
import { SiteMap } from "../placer/site-map.js";
import { drawPowerGrid, type PowerOptions } from "../router/power-grid.js";
import { type Constraints, toUnits } from "./constraints.js";
import { applyDef, floorplanOfDef } from "./def-floorplan.js";
import { indexByName, railLayerOf } from "./design-constraints.js";
import { checkPlaces, fixCells, fixedEntries, settleMacros } from "./fixed-places.js";

export interface FloorplanInputs {
  unplanned: UnplannedDesign;
  site: Site;
  constraints: Constraints;
  def?: DefFile;
  keepPlacement: boolean;
  seed: number;
}

export interface PlannedDesign {
  design: Design;
  supplyIslands: Map<number, Shape[][]>;
  violations: Violation[];
  /** Around its macros, if it has any. */
  halo?: number;
}

const LARGEST_DIE_MICRONS = 4000;
/** A die grows in these steps until its macros pack and leave enough rows. */
const SLACK_STEP = 1.03;
const MOST_SLACK = 30;

/** Whether the die's size follows from the cells' area. */
export function followsCells({ constraints, def }: FloorplanInputs): boolean {
  const { width, height } = constraints.file.floorplan ?? {};
  return !def?.die && (width === undefined || height === undefined);
}

/** Whether the user left the die's size to lcomp. */
export function isFreeToGrow(inputs: FloorplanInputs): boolean {
  return followsCells(inputs) && inputs.constraints.file.floorplan?.utilization === undefined;
}

/** For a new die. `channels` is a factor on the macros' usual halo. */
export interface NewFloor {
  utilization: number;
  channels: number;
}

/** The die of an earlier build, and by instance where its macros stood. */
export interface KeptFloor {
  die: Rect;
  halo?: number;
  macros: ReadonlyMap<number, PlacedPart>;
}

/** Works on a copy, so that it can be tried again. A string tells why a kept floor will not do. */
export function planFloor(inputs: FloorplanInputs, floor: NewFloor): PlannedDesign;
export function planFloor(inputs: FloorplanInputs, floor: KeptFloor): PlannedDesign | string;
export function planFloor(inputs: FloorplanInputs, floor: NewFloor | KeptFloor): PlannedDesign | string {
  const { unplanned, constraints, def, keepPlacement, seed } = inputs;
  const { diagnostics } = constraints;
  const hasMacros = macrosOf(unplanned).length > 0;
  const halo = haloOf(unplanned, inputs.site.height, constraints, floor);
  const mayGrow = "utilization" in floor && followsCells(inputs);
  for (let slack = 1; ; slack *= SLACK_STEP) {
    const design = onFloor(inputs, floor, halo, slack);
    if (!design) return "the constraints reach beyond the earlier die";
    addBlockages(design, constraints);
    const places = def ? applyDef(def, design, keepPlacement, diagnostics) : new Map<Instance, Span | undefined>();
    const entries = fixedEntries(design, constraints);
    if (hasMacros) {
      const macrosFit = settleMacros(design, entries, places, "macros" in floor ? floor.macros : new Map(), {
        halo,
        seed,
        diagnostics,
      });
      const cellsFit =
        logicArea(design) <= ("utilization" in floor ? floor.utilization : 1) * rowArea(design.floorplan);
      const fits = macrosFit && design.floorplan.rows.length > 0;
      if (mayGrow && !(fits && cellsFit) && slack < MOST_SLACK) continue;
      if (!fits && "die" in floor) return "the macros do not fit the earlier die";
      if (!fits)
        diagnostics.fail("does-not-fit", "the macros and their halos leave no room on the die", {
          at: constraints.at("floorplan"),
          hint: "make the die larger, or floorplan.halo smaller",
        });
    }
    const rows = new SiteMap({
      ...design,
      instances: design.instances.map((instance) => ({ ...instance, status: "unplaced" })),
    });
    fixCells(design, rows, entries, places, diagnostics);
    checkPlaces(design, rows, places, diagnostics);
    diagnostics.stopOnErrors();
    const violations = new PhysicalCells(design).addTaps();
    const supplyIslands = drawPowerGrid(design, powerOptions(design, constraints));
    drawStubs(design);
    return { design, violations, supplyIslands, halo: hasMacros ? halo : undefined };
  }
}

function haloOf(design: UnplannedDesign, row: number, constraints: Constraints, floor: NewFloor | KeptFloor): number {
  const { technology } = design;
  const given = toUnits(constraints.file.floorplan?.halo, technology);
  if (given !== undefined && given < technology.minRowGap) {
    const message = `the halo must be at least ${microns(technology, technology.minRowGap)}, for the wells that reach past the rows`;
    constraints.diagnostics.fail("bad-value", message, { at: constraints.at("floorplan", "halo") });
  }
  const usual = Math.max(row, ...macrosOf(design).map(({ master }) => ceilTo(wellClearance(master, design), row)));
  return given ?? ("channels" in floor ? ceilTo(usual * floor.channels, row) : Math.max(usual, floor.halo ?? 0));
}

function onFloor(
  inputs: FloorplanInputs,
  floor: NewFloor | KeptFloor,
  halo: number,
  slack: number,
): Design | undefined {
  const { unplanned, site, constraints, def } = inputs;
  const { diagnostics } = constraints;
  const floorplan = def?.die
    ? floorplanOfDef(def, unplanned, site, diagnostics)
    : floorplanOfConstraints(inputs, floor, halo, slack);
  if (floorplan && areaOf(floorplan.die) > (LARGEST_DIE_MICRONS * unplanned.technology.unitsPerMicron) ** 2) {
    const details = { at: constraints.at("floorplan"), hint: "lengths are in micrometres" };
    diagnostics.fail("too-large", `the die is larger than ${LARGEST_DIE_MICRONS} um squared`, details);
  }
  return (
    floorplan && {
      ...unplanned,
      instances: unplanned.instances.map((instance) => ({ ...instance, nets: [...instance.nets] })),
      nets: unplanned.nets.map((net) => ({ ...net, wiring: emptyWiring() })),
      ports: unplanned.ports.map((port) => ({ ...port, shapes: [] })),
      regions: [...unplanned.regions],
      floorplan,
    }
  );
}

/** Undefined if a kept die is too small for the regions and fixed instances. */
function floorplanOfConstraints(
  { unplanned, site, constraints }: FloorplanInputs,
  floor: NewFloor | KeptFloor,
  halo: number,
  slack: number,
): Floorplan | undefined {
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
    const master = instances[byName.get(instance) ?? -1]?.master;
    if (master && isMacro(master)) return { x0: x, y0: y, x1: x + master.width + halo, y1: y + master.height + halo };
    return { x0: x, y0: y, x1: x + site.width + (master?.width ?? 0), y1: y + 1.5 * site.height };
  });
  const reach = boundsOf([...regions.flatMap(({ boxes }) => boxes), ...fixedBoxes]);
  if (
    "die" in floor &&
    ((width === undefined && reach.x1 > floor.die.x1 - (margin ?? site.height)) ||
      (height === undefined && reach.y1 > floor.die.y1 - (margin ?? site.height)))
  )
    return undefined;
  const size =
    "die" in floor
      ? { utilization: 1, width: floor.die.x1, height: floor.die.y1 }
      : { utilization: floor.utilization, width, height };
  const request = { ...size, aspect: wanted.aspect ?? 1, margin, reach: { x: reach.x1, y: reach.y1 }, halo, slack };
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
