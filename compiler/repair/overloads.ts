/** Brings slews, loads and fan-outs within their limits: by a larger driver where one will do, or else by buffers. */
import type { Master } from "../../model/library.js";
import { LATE } from "../../model/timing-intent.js";
import { cellTimingOf } from "../timing/cell-timing.js";
import type { TimedNet } from "../timing/graph.js";
import { slewLimitOf, strainsOf } from "../timing/limits.js";
import { growTree, sinksOf } from "./buffer-tree.js";
import type { ClockTrees } from "./clock-trees.js";
import type { Editor } from "./editor.js";
import { areaOfCell, loadFor } from "./repair-cells.js";

/** Shares of a limit: where repair aims, and where a new buffer does, which costs less than a later one. */
const AIM = 0.68;
const BUFFER_AIM = 0.45;
const USUAL_SLEW_LIMIT = 1.5;
/** Of its tree's slew, beyond which a clock net is overloaded. */
const CLOCK_OVERLOAD = 2.5;

/** A net is overloaded beyond the share `trigger` of a limit. An input's driver is unknown, and gets a buffer's load at most. */
export function overloadTest(
  editor: Editor,
  trees: ClockTrees | undefined,
  trigger: number,
): (net: TimedNet) => boolean {
  const { buffers } = editor.cells;
  const { limits } = editor.timer.intent;
  const inputLoad =
    buffers.length > 0 ? loadFor(buffers[buffers.length >> 1], (trigger / 2) * USUAL_SLEW_LIMIT) : Infinity;
  return (net: TimedNet): boolean => {
    if (net.drivers.length === 0 || (net.isClock && !trees)) return false;
    if (net.isClock && net.slew[2 * LATE] > CLOCK_OVERLOAD * (trees as ClockTrees).slew) return true;
    if (net.drivers.every(({ cell }) => !cell?.instance.master.model) && net.load[0] > inputLoad) return true;
    return strainsOf(net, limits).some(({ kind, value, limit }) => value > limit * (kind === "fanout" ? 1 : trigger));
  };
}

/** Without `trees`, clocks are left alone. */
export function repairOverloads(editor: Editor, trees: ClockTrees | undefined, trigger: number): void {
  const { timer } = editor;
  const isOverloaded = overloadTest(editor, trees, trigger);
  for (const net of timer.graph.order()) {
    timer.update(net.level);
    if (!isOverloaded(net)) continue;
    if (net.isClock) trees?.relieve(net);
    else relieve(editor, net);
  }
}

function relieve(editor: Editor, net: TimedNet): void {
  const { cells, timer } = editor;
  const { limits } = timer.intent;
  const slewLimit = [...net.drivers, ...net.loads].reduce(
    (least, pin) => Math.min(least, slewLimitOf(pin, limits)),
    USUAL_SLEW_LIMIT,
  );
  const mostFor = (master: Master, share: number, inputSlew?: number): number => {
    const most = Math.min(
      limits.capacitance ?? Infinity,
      ...cellTimingOf(master).pins.map(({ maxCapacitance }) => maxCapacitance),
    );
    return Math.min(loadFor(master, share * slewLimit, inputSlew), AIM * most);
  };
  const buffers = cells.buffers.map((master) => ({ master, load: mostFor(master, BUFFER_AIM) }));
  const main = buffers[buffers.length >> 1];
  const fanout = limits.fanout ?? Infinity;
  const drivers = net.drivers.flatMap(({ cell, arcs }) => {
    if (!cell?.instance.master.model) return [];
    const inputSlew = Math.min(AIM * slewLimit, Math.max(0, ...arcs.flatMap(({ from }) => from.slew)));
    const sizes = editor.sizesOf(cell.instance, false).filter(({ width }) => width >= cell.instance.master.width);
    return {
      cell,
      most: mostFor(cell.instance.master, AIM, inputSlew),
      fitting: (load: number): Master | undefined => sizes.find((master) => mostFor(master, AIM, inputSlew) >= load),
      sizes,
    };
  });
  const load = Math.max(...net.load);
  const movable = editor.movableLoads(net);
  const larger = drivers.map(({ fitting }) => fitting(load));
  const growth = drivers.reduce(
    (sum, { cell }, index) =>
      sum + areaOfCell(larger[index] ?? cell.instance.master) - areaOfCell(cell.instance.master),
    0,
  );
  const isEnough =
    drivers.length > 0 &&
    net.loads.length <= fanout &&
    larger.every((master) => master) &&
    drivers.some(({ cell }, index) => larger[index] !== cell.instance.master);
  if (!main || movable.length === 0 || (isEnough && growth <= 1.5 * areaOfCell(main.master))) {
    for (const [index, { cell, sizes }] of drivers.entries())
      editor.resize(cell, larger[index] ?? sizes[sizes.length - 1]);
    return;
  }
  // A port's own load is the user's to give, and gets a buffer of its own.
  const own = Math.min(drivers.length > 0 ? Infinity : main.load / 2, ...drivers.map(({ most }) => most));
  const port = movable.find(({ cell }) => !cell);
  const [{ at }] = sinksOf([port ?? net.drivers[0]], editor);
  const strong =
    buffers.find((buffer) => buffer.load >= 1.5 * (port?.capacitance[0] ?? 0)) ?? buffers[buffers.length - 1];
  const input = port && editor.insertBuffer(net, [port], strong.master, at, "load");
  const source = input?.net ?? net;
  const leaves = sinksOf(
    editor.movableLoads(source).filter(({ cell }) => cell),
    editor,
  );
  // Where the wire itself is slow, the load alone would ask for no buffer.
  const topLoad = Math.min(own, 0.7 * load);
  growTree(editor, source, leaves, {
    purpose: "load",
    buffers,
    clusterLoad: Math.min(main.load, Math.max(load, main.load / 4)),
    topLoad,
    fanout,
    tolerance: Infinity,
  });
}
