/** Repairs what timing still misses once the wires are real, as an update of the routed block. */
import type { Design } from "../../model/design.js";
import { Hypergraph } from "../../placer/hypergraph.js";
import { insertCells } from "../../placer/insertion.js";
import { SiteMap } from "../../placer/site-map.js";
import type { Layout, LayoutOptions } from "../place-and-route.js";
import { captureLock, type Making } from "../regeneration/capture.js";
import { routeAround } from "../regeneration/route-around.js";
import type { TimingPlan } from "../timing/plan.js";
import { type RoutedTiming, timeRouted } from "../timing/routed-timing.js";
import { ClockTrees } from "./clock-trees.js";
import { Closure, EXTRACTED } from "./closure.js";
import { Editor } from "./editor.js";
import { overloadTest } from "./overloads.js";
import type { RepairCells } from "./repair-cells.js";
import { roomIn } from "./timed-placement.js";

const MOST_ROUNDS = 4;
const SETUP_ROUNDS = 10;
/** Of the period. */
const MOST_SHORTFALL = 0.1;
/** Nanoseconds of setup that one of hold, and one overloaded net, weigh as much as. */
const HOLD_WEIGHT = 20;
const OVERLOAD_WEIGHT = 0.2;

/** Times the layout. `goal` is the setup slack that will do; without one, nothing is repaired. */
export function timeAndMend(
  routed: Layout,
  options: LayoutOptions,
  plan: TimingPlan,
  goal: number | undefined,
  isTried = false,
): Layout {
  const { clock } = options;
  const { cells } = plan;
  const judge = (layout: Layout): { layout: Layout; timing: RoutedTiming; fault: number } =>
    clock.time("timing", () => {
      const { timing, timer } = timeRouted(layout.design, plan);
      return {
        layout,
        timing,
        fault:
          cells && goal !== undefined
            ? faultOf(new Editor(layout.design, timer, cells), timing, shortfallOf(timing, goal, isTried))
            : 0,
      };
    });
  let best = judge(routed);
  for (let round = 0; round < MOST_ROUNDS && best.fault > 0; round++) {
    const mended = mend(
      best.layout,
      best.timing,
      options,
      plan,
      shortfallOf(best.timing, goal as number, isTried) > 0 ? goal : undefined,
    );
    const next = mended && judge(mended);
    if (!next || next.fault >= best.fault) break;
    best = next;
  }
  return { ...best.layout, timing: best.timing };
}

/** None for a block that misses by far after repair has been tried, since it gains too little from more. */
function shortfallOf({ figures: { setup, clocks } }: RoutedTiming, goal: number, isTried: boolean): number {
  const shortfall = Math.max(0, goal - (setup?.worst ?? goal));
  return isTried && shortfall > MOST_SHORTFALL * Math.max(1, ...clocks.map(({ period = 0 }) => period)) ? 0 : shortfall;
}

function faultOf(editor: Editor, { figures }: RoutedTiming, shortfall: number): number {
  const isOverloaded = overloadTest(editor, new ClockTrees(editor), 1 / EXTRACTED.limit);
  const overloads = Math.max(figures.beyondLimits.length, editor.timer.graph.nets.filter(isOverloaded).length);
  return shortfall - HOLD_WEIGHT * (figures.hold?.total ?? 0) + OVERLOAD_WEIGHT * overloads;
}

function mend(
  layout: Layout,
  { parasitics }: RoutedTiming,
  options: LayoutOptions,
  plan: TimingPlan,
  goal: number | undefined,
): Layout | undefined {
  const making = layout.making as Making;
  const design = beforeRouting(layout.design, making);
  const isEdited = options.clock.time("repair", (progress) => {
    const closure = new Closure(design, plan, plan.cells as RepairCells, roomIn(design), progress, { parasitics });
    closure.repairOverloads();
    if (goal !== undefined) closure.repairSetup(goal, SETUP_ROUNDS);
    closure.repairHold();
    return closure.editor.edits > 0 && settle(design);
  });
  if (!isEdited) return undefined;
  const lock = captureLock(layout.design, making, options.seed, "");
  const nets = new Map(lock.nets.map(({ name }) => [name, name]));
  const mended = routeAround(design, making, { lock, match: { parts: new Int32Array(), nets } }, options);
  return typeof mended === "string"
    ? undefined
    : { ...mended, attempts: layout.attempts, antennaJumps: layout.antennaJumps + mended.antennaJumps };
}

/** A copy without routes, diodes and fill. */
function beforeRouting(design: Design, { unrouted: { drawn } }: Making): Design {
  return {
    ...design,
    instances: design.instances.flatMap((instance) =>
      instance.physical && instance.status !== "fixed" ? [] : { ...instance, nets: [...instance.nets] },
    ),
    nets: design.nets.map(({ wiring: { wires, vias, patches }, ...net }, id) => ({
      ...net,
      wiring: {
        wires: wires.slice(0, drawn[id].wires),
        vias: vias.slice(0, drawn[id].vias),
        patches: patches.slice(0, drawn[id].patches),
      },
    })),
  };
}

function settle(design: Design): boolean {
  const homes = design.instances.flatMap(({ status, x, y, master }, id) =>
    status === "unplaced" ? [[id, { x0: x, y0: y, x1: x + master.width, y1: y + master.height }] as const] : [],
  );
  return insertCells(design, new SiteMap(design), new Hypergraph(design), new Map(homes));
}
