/** Repairs timing between global and detailed placement, and spreads the cells again with what that has added and learnt. */
import type { Design } from "../../model/design.js";
import { sumOf } from "../../model/numbers.js";
import { logicArea } from "../../placer/floorplan.js";
import type { Misfit, Placement } from "../../placer/place.js";
import { SiteMap } from "../../placer/site-map.js";
import type { LayoutOptions } from "../place-and-route.js";
import { cellTimingOf } from "../timing/cell-timing.js";
import type { TimingPlan } from "../timing/plan.js";
import { Closure } from "./closure.js";
import { areaOfCell, type RepairCells } from "./repair-cells.js";

/** Added area, as a share of all, that legalisation alone can take in. */
const SMALL_GROWTH = 0.01;
/** Registers to the area of the smallest buffer, in a typical tree. */
const REGISTERS_PER_BUFFER = 5;
const TYPICAL_SETUP_GROWTH = 0.04;
/** Of the room in the rows: how much the cells may take after repair, and by how much they may pass a utilisation that is given. */
const FULLEST = 0.94;
const ALLOWED_EXCESS = 0.03;
/** Enough to tell placement which nets matter. */
const FIRST_ROUNDS = 7;

/** The factor by which repair is likely to enlarge the cells. */
export function expectedGrowth(design: Parameters<typeof logicArea>[0], plan: TimingPlan | undefined): number {
  if (!plan?.cells) return 1;
  const registers = design.instances.filter(({ master }) => cellTimingOf(master).isRegister).length;
  const trees =
    (Math.floor(registers / REGISTERS_PER_BUFFER) * areaOfCell(plan.cells.buffers[0])) / (logicArea(design) || 1);
  return 1 + trees + (plan.intent.clocks.length > 0 ? TYPICAL_SETUP_GROWTH : 0);
}

/** The area that cells may take in the rows, and what is left of it. */
export function roomIn(design: Design): { free: number; whole: number } {
  const map = new SiteMap({ ...design, instances: design.instances.filter(({ status }) => status === "fixed") });
  const whole =
    sumOf(map.owner.keys(), (index) => Number(map.isOpen(index, map.fence[index]))) * map.site.width * map.site.height;
  const taken = sumOf(design.instances, ({ master, status }) =>
    status !== "fixed" && master.height === map.site.height ? areaOfCell(master) : 0,
  );
  return { whole, free: whole - taken };
}

/** `mayEnlarge` tells whether a larger die is to be had, if repair fills this one. */
export function placeForTiming(
  design: Design,
  placement: Placement,
  { timing, clock, constraints }: LayoutOptions,
  mayEnlarge: boolean,
): Misfit | { kind: "repair"; growth: number } | undefined {
  const plan = timing as TimingPlan;
  const first = clock.time("place", (progress) => placement.spread(progress));
  if (first) return first;
  const closure = clock.time("repair", (progress) => {
    const started = new Closure(design, plan, plan.cells as RepairCells, roomIn(design), progress);
    started.repairOverloads();
    started.repairSetup(0, FIRST_ROUNDS, false);
    return started;
  });
  const { editor } = closure;
  const weights = (): Float64Array | undefined => (closure.isCritical ? closure.netWeights(false) : undefined);
  let spread = 0;
  if (closure.isCritical) {
    const crowded = clock.time("place", () => placement.spreadAgain(weights(), () => closure.netWeights(true)));
    if (crowded) return crowded;
    closure.cellsHaveMoved();
    spread = editor.added;
  }
  clock.time("repair", () => {
    closure.buildClockTrees();
    closure.repairOverloads();
    closure.repairSetup();
    closure.repairHold();
  });
  const fullest = Math.max(FULLEST, (constraints.file.floorplan?.utilization ?? 0) + ALLOWED_EXCESS);
  if (mayEnlarge && editor.added > 0 && (closure.isCramped || closure.fullness > fullest))
    return { kind: "repair", growth: closure.isCramped ? 1.1 : 1.01 };
  return clock.time("place", (progress) => {
    if (editor.added - spread > SMALL_GROWTH * logicArea(design)) placement.spreadAgain(weights());
    return placement.settle(progress, weights());
  });
}
