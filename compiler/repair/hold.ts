/** Delays the paths that come too early. Each is delayed where the most others are helped too, as far as setup allows. */
import { append, groupBy } from "../../model/collections.js";
import type { Master } from "../../model/library.js";
import { leastBy } from "../../model/numbers.js";
import { EARLY, LATE } from "../../model/timing-intent.js";
import { cellTimingOf, lookUp } from "../timing/cell-timing.js";
import { isClockPin } from "../timing/clocks.js";
import type { TimedNet, TimedPin } from "../timing/graph.js";
import { pathOf } from "../timing/paths.js";
import { clustersOf, loadOf, middleOf, sinksOf } from "./buffer-tree.js";
import type { Editor } from "./editor.js";
import { areaOfCell, delayOf, inputLoadOf } from "./repair-cells.js";

const MOST_ROUNDS = 30;
/** A path that lacks more than this many of the longest delay is between clocks that were never meant to meet. */
const MOST_DELAYS = 16;
/** In inputs of the smallest buffer. */
const CLUSTER_LOAD = 14;

/** A divider's output is a clock to some of its loads and data to others, which alone may be delayed. */
function leadsToClock(pin: TimedPin): boolean {
  const passesItOn = pin.arcs.some(({ model, to }) => model.kind === "gate" && to.net?.isClock);
  return (pin.net?.isClock ?? false) && (!pin.cell || isClockPin(pin) || passesItOn);
}

/** Paths under `trigger` are brought up to `margin`, for as long as `hasRoom` says so. */
export function repairHold(editor: Editor, trigger: number, margin: number, hasRoom: () => boolean): void {
  const { timer, cells } = editor;
  if (cells.delays.length === 0) return;
  const light = inputLoadOf(cells.delays[0]);
  const [shortest, longest] = [Math.min, Math.max].map((pick) =>
    pick(...cells.delays.map((master) => delayOf(master, light))),
  );
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const paths = timer.slacks().flatMap(({ [EARLY]: judgement }) => {
      if (!judgement || judgement.slack >= trigger || judgement.slack < -MOST_DELAYS * longest) return [];
      const steps = pathOf(judgement, timer).filter(
        ({ pin }) => pin.net && !leadsToClock(pin) && !pin.net.drivers.includes(pin),
      );
      return { need: margin - judgement.slack, pins: steps.map(({ pin }) => pin).reverse() };
    });
    const movable = new Map(
      [...new Set(paths.flatMap(({ pins }) => pins.map(({ net }) => net as TimedNet)))].map((net) => [
        net,
        new Set(editor.movableLoads(net)),
      ]),
    );
    const users = groupBy(
      paths.flatMap(({ pins }) => pins),
      ({ net }) => net,
    );
    const chosen = new Map<TimedNet, { pin: TimedPin; need: number }[]>();
    for (const { need, pins } of paths.sort((a, b) => b.need - a.need)) {
      const open = pins.filter((pin) => movable.get(pin.net as TimedNet)?.has(pin));
      const roomy = open.filter(({ slack }) => slack[LATE] > 1.3 * Math.max(shortest, Math.min(need, longest)));
      const pin =
        leastBy(roomy, ({ net }) => -(users.get(net)?.length as number)) ?? leastBy(open, ({ slack }) => -slack[LATE]);
      const isHelped = pins.some((each) => chosen.get(each.net as TimedNet)?.some((other) => other.pin === each));
      if (pin && !isHelped) append(chosen, pin.net as TimedNet, { pin, need });
    }
    const before = editor.edits;
    for (const own of chosen.values()) {
      const needs = new Map(own.map(({ pin, need }) => [pin, need]));
      for (const sinks of clustersOf(
        sinksOf([...needs.keys()], editor),
        CLUSTER_LOAD * light,
        timer.intent.limits.fanout ?? Infinity,
        timer.rates,
      )) {
        const pins = sinks.map(({ pin }) => pin);
        const [need, room] = [
          Math.max(...pins.map((pin) => needs.get(pin) as number)),
          Math.min(...pins.map(({ slack }) => slack[LATE])),
        ];
        const load = loadOf(sinks, timer.rates);
        const slew = Math.min(...pins[0].slew);
        const gainOf = (master: Master): number =>
          Math.min(...cellTimingOf(master).arcs[0].transitions.map(({ delay }) => lookUp(delay, slew, load)));
        const harmless = cells.delays.filter((master) => delayOf(master, load, slew) < room);
        const master =
          leastBy(
            harmless,
            (each) => areaOfCell(each) * Math.max(1, Math.ceil(need / gainOf(each))) * (1 + 0.01 * gainOf(each)),
          ) ?? cells.delays[0];
        if (hasRoom()) editor.insertBuffer(pins[0].net as TimedNet, pins, master, middleOf(sinks), "hold");
      }
    }
    if (editor.edits === before) return;
  }
}
