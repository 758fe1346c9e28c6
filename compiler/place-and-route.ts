/** Floorplans, places and routes a design, and tries again more loosely for as long as that can help. */
import { type Design, NO_REGION } from "../model/design.js";
import type { CongestionMap, Violation } from "../model/findings.js";
import type { Shape } from "../model/geometry.js";
import { clamp } from "../model/numbers.js";
import { microns } from "../model/technology.js";
import { logicArea, rowArea } from "../placer/floorplan.js";
import { partNeighbours } from "../placer/neighbours.js";
import { PhysicalCells } from "../placer/physical-cells.js";
import { type Misfit, Placement } from "../placer/place.js";
import { Router } from "../router/route.js";
import { addShields } from "../router/shields.js";
import { Abutment } from "../verify/drc/abutment.js";
import { type FloorplanInputs, followsCells, isFreeToGrow, planFloor } from "./floorplanning.js";
import { beforeRouting, type Making } from "./regeneration/capture.js";
import { partsOfDesign } from "./regeneration/parts.js";
import { timeAndMend } from "./repair/mend.js";
import { expectedGrowth, placeForTiming } from "./repair/timed-placement.js";
import type { StageClock } from "./stage-clock.js";
import type { TimingPlan } from "./timing/plan.js";
import type { RoutedTiming } from "./timing/routed-timing.js";

export interface LayoutOptions extends FloorplanInputs {
  stopAfter?: "floorplan" | "place" | "global-route";
  clock: StageClock;
  timing?: TimingPlan;
  /** Default: 1. */
  threads?: number;
}

export interface Layout {
  design: Design;
  attempts: number;
  congestion?: CongestionMap;
  guides?: Shape[][];
  antennaJumps: number;
  /** What the stages know to be wrong and a look at the geometry would not show. */
  violations: Violation[];
  /** For the lock, once it is routed. */
  making?: Making;
  /** Whether wires still clash. */
  isUnfinished?: boolean;
  timing?: RoutedTiming;
}

/** Why an attempt was given up, and by what factor the die should grow. */
interface Setback {
  reason: string;
  growth: number;
  /** Whether the placer thought that the wires would fit and the router found otherwise. */
  misjudged?: boolean;
  /** Whether the die was only too small for what repair has added. */
  isOutgrown?: boolean;
}

const FIRST_UTILIZATION = 0.88;
const FIRST_LOAD_LIMIT = 0.7;
const MOST_GROWING_ATTEMPTS = 10;
const MOST_FIXED_ATTEMPTS = 3;
/** Global overflow, as a share of all wires, that detailed routing is unlikely to work off. */
const HOPELESS_OVERFLOW = 0.013;
const DEFAULT_DECAP_SHARE = 0.5;

export function placeAndRoute(options: LayoutOptions): Layout {
  const growing = isFreeToGrow(options);
  const mostAttempts = options.keepPlacement ? 1 : growing ? MOST_GROWING_ATTEMPTS : MOST_FIXED_ATTEMPTS;
  let utilization = options.constraints.file.floorplan?.utilization ?? FIRST_UTILIZATION;
  let loadLimit = FIRST_LOAD_LIMIT;
  let repairGrowth = expectedGrowth(options.unplanned, options.timing);
  for (let attempts = 1; ; attempts++) {
    const { design, outcome } = attempt(options, {
      utilization: utilization / repairGrowth,
      loadLimit,
      growing,
      last: attempts === mostAttempts,
      channels: 1 + (attempts - 1) / 2,
    });
    if (!("reason" in outcome)) {
      const layout = { ...outcome, design, attempts };
      const isWired = layout.making && !outcome.isUnfinished;
      return options.timing && isWired
        ? timeAndMend(layout, options, options.timing, layout.violations.length > 0 ? undefined : 0, true)
        : layout;
    }
    if (design.instances.some(({ purpose }) => purpose))
      repairGrowth = logicArea(design) / logicArea(options.unplanned);
    // Growth counts from the die as it came out, which pins or regions may have made larger than was asked.
    const fullness = (logicArea(options.unplanned) * repairGrowth) / rowArea(design.floorplan);
    if (outcome.isOutgrown) repairGrowth *= outcome.growth;
    else if (growing) utilization = Math.min(utilization, fullness || 1) / outcome.growth;
    if (outcome.misjudged) loadLimit *= growing ? 0.94 : 0.88;
    const remedy = outcome.isOutgrown
      ? "trying a larger die"
      : growing
        ? `trying ${Math.round(100 * utilization)}% utilisation`
        : "spreading the cells further";
    options.clock.announce(`${outcome.reason}; ${remedy}`);
  }
}

function attempt(
  options: LayoutOptions,
  {
    utilization,
    loadLimit,
    growing,
    last,
    channels,
  }: { utilization: number; loadLimit: number; growing: boolean; last: boolean; channels: number },
): { design: Design; outcome: Omit<Layout, "design" | "attempts"> | Setback } {
  const { clock, stopAfter, seed, threads } = options;
  const { design, supplyIslands, violations, halo } = clock.time("floorplan", () =>
    planFloor(options, { utilization, channels }),
  );
  const layout = { violations, antennaJumps: 0 };
  if (stopAfter === "floorplan") return { design, outcome: layout };

  const mayGrow = growing && !last;
  const placement = new Placement(design, {
    seed,
    loadLimit,
    threads,
    twins: options.timing?.twins,
    mostRoomWanted: mayGrow ? 1.1 : Infinity,
  });
  const misfit = options.timing?.cells
    ? placeForTiming(design, placement, options, followsCells(options) && !last)
    : clock.time("place", (progress) => placement.spread(progress) ?? placement.settle(progress));
  if (misfit?.kind === "repair")
    return { design, outcome: { reason: "timing repair needs more room", isOutgrown: true, growth: misfit.growth } };
  if (misfit?.kind === "wires")
    return {
      design,
      outcome: { reason: "the wires need more room", growth: clamp(misfit.roomWanted, 1.1, 3) },
    };
  if (misfit && (!mayGrow || (misfit.kind === "cells" && misfit.region !== NO_REGION))) refuse(misfit, design, options);
  if (misfit) {
    const shortfall = misfit.kind === "cells" ? misfit.needed / Math.max(1, misfit.available) : 1.2;
    return { design, outcome: { reason: `the ${misfit.kind} do not fit`, growth: clamp(shortfall * 1.08, 1.08, 4) } };
  }
  separateCells(design, options);
  if (stopAfter === "place") return { design, outcome: layout };

  const making = { parts: partsOfDesign(options.unplanned), unrouted: beforeRouting(design), halo, supplyIslands };
  const { router, congestion } = clock.time("global-route", (progress) => {
    const router = new Router(design, supplyIslands);
    return { router, congestion: router.routeGlobally(progress) };
  });
  const overflow = congestion.overflow / (congestion.demand + 1000);
  if (overflow > HOPELESS_OVERFLOW && !last) {
    return {
      design,
      outcome: { reason: "the wires are too crowded", misjudged: true, growth: clamp(1.05 + 4 * overflow, 1.08, 1.6) },
    };
  }
  if (stopAfter === "global-route") return { design, outcome: { ...layout, congestion, guides: router.guides() } };

  const cells = new PhysicalCells(design);
  const routed = clock.time("route", (progress) =>
    router.routeInDetail({ addDiode: (net, near) => cells.addDiode(net, near), impatient: !last, progress, threads }),
  );
  if (routed.clashing > 0 && !last)
    return { design, outcome: { reason: "the wires would not come apart", misjudged: true, growth: 1.12 } };
  if (routed.violations.length > 0 && mayGrow)
    return { design, outcome: { reason: "the diodes do not fit", growth: 1.12 } };
  if (routed.clashing === 0 && design.nets.some(({ shield }) => shield !== undefined))
    clock.time("route", () => addShields(design));
  addFill(cells, options);
  return {
    design,
    outcome: {
      congestion,
      making,
      isUnfinished: routed.clashing > 0,
      antennaJumps: routed.jumps,
      violations: [...violations, ...routed.violations],
    },
  };
}

export function separateCells(design: Design, { keepPlacement }: LayoutOptions): void {
  if (!keepPlacement) partNeighbours(design, new Abutment(design).clashes);
}

export function addFill(cells: PhysicalCells, { clock, constraints }: LayoutOptions): void {
  clock.time("fill", () => cells.addFill(constraints.file.floorplan?.decap ?? DEFAULT_DECAP_SHARE));
}

function refuse(
  misfit: Exclude<Misfit, { kind: "wires" }>,
  design: Design,
  { constraints, def }: LayoutOptions,
): never {
  const { diagnostics } = constraints;
  const larger = def?.die ? `enlarge the die in ${def.source.path}` : "make the die larger, or leave its size to lcomp";
  if (misfit.kind === "pins") {
    return diagnostics.fail("does-not-fit", `${misfit.what} do not fit on the die's edge`, {
      at: constraints.at("pins"),
      hint: larger,
    });
  }
  const { site } = design.floorplan;
  const [needed, available] = [misfit.needed, misfit.available].map((sites) =>
    (sites * microns(design.technology, site.width) * microns(design.technology, site.height)).toFixed(1),
  );
  const region = design.regions[misfit.region];
  const room =
    misfit.needed > misfit.available
      ? `have only ${available} um2 free`
      : `cannot be packed that tightly: they have ${available} um2 between taps`;
  return diagnostics.fail(
    "does-not-fit",
    `the cells take ${needed} um2, but the rows${region ? ` in "${region.name}"` : ""} ${room}`,
    {
      at: region ? constraints.at("regions", misfit.region, "box") : constraints.at("floorplan"),
      hint: region ? "make the region's box larger" : larger,
    },
  );
}
