/** Repairs timing between global and detailed placement, and spreads the cells again with what that has added and learnt. */
import type { Design } from "../../model/design.js";
import { sumOf } from "../../model/numbers.js";
import { logicArea } from "../../placer/floorplan.js";
import type { Placement } from "../../placer/place.js";
import { SiteMap } from "../../placer/site-map.js";
import type { StageClock } from "../stage-clock.js";
import { cellTimingOf } from "../timing/cell-timing.js";
import type { TimingPlan } from "../timing/plan.js";
import { Closure } from "./closure.js";
import { areaOfCell, type RepairCells } from "./repair-cells.js";

/** Added area, as a share of all, that legalisation alone can take in. */
const SMALL_GROWTH = 0.01;
/** Registers to the area of the smallest buffer, in a typical tree. */
const REGISTERS_PER_BUFFER = 5;
const TYPICAL_SETUP_GROWTH = 0.04;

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

export function repairPlacement(
  design: Design,
  placement: Placement,
  plan: TimingPlan,
  cells: RepairCells,
  clock: StageClock,
): Closure {
  let spread = 0;
  const spreadAgain = (closure: Closure, melt: boolean): void => {
    if (!melt && closure.editor.added - spread < SMALL_GROWTH * logicArea(design)) return;
    spread = closure.editor.added;
    if (closure.fullness > 1) return;
    clock.time("place", () =>
      placement.spreadAgain(
        closure.isCritical ? closure.netWeights(false) : undefined,
        melt ? () => closure.netWeights(true) : undefined,
      ),
    );
    closure.cellsHaveMoved();
  };
  const closure = clock.time("repair", (progress) => {
    const started = new Closure(design, plan, cells, roomIn(design), progress);
    started.repairOverloads();
    started.repairSetup(0, 12);
    return started;
  });
  if (closure.isCritical) spreadAgain(closure, true);
  clock.time("repair", () => {
    closure.buildClockTrees();
    closure.repairOverloads();
    closure.repairSetup();
    closure.repairHold();
  });
  spreadAgain(closure, false);
  return closure;
}
