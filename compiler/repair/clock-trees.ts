/** Gives each clock a tree, balanced through its gates and dividers. */
import type { Master } from "../../model/library.js";
import { sumOf } from "../../model/numbers.js";
import { cellTimingOf } from "../timing/cell-timing.js";
import type { TimedArc, TimedNet } from "../timing/graph.js";
import { growTree, loadOf, sinksOf, type TreeOptions } from "./buffer-tree.js";
import type { Editor } from "./editor.js";
import { delayOf, isBuffer, loadFor } from "./repair-cells.js";

/** Of the library's slew limit. */
const SLEW_SHARE = 0.16;
const USUAL_LIMIT = 1.5;
/** A gate that drives its registers itself saves a level, and so may be slower. */
const GATE_ALLOWANCE = 1.5;

export class ClockTrees {
  readonly slew: number;
  private readonly options: Omit<TreeOptions, "topLoad">;
  /** By net that has its tree: the delay from its driver's output to the registers, and what the driver sees. */
  private readonly done = new Map<TimedNet, { latency: number; load: number; hasDivider: boolean }>();

  constructor(private readonly editor: Editor) {
    const { clockBuffers } = editor.cells;
    const { limits } = editor.timer.intent;
    const limit = Math.min(
      USUAL_LIMIT,
      ...clockBuffers.flatMap((master) => cellTimingOf(master).pins.map(({ maxSlew }) => maxSlew)),
    );
    this.slew = Math.min(SLEW_SHARE * limit, 0.6 * (limits.slew ?? Infinity));
    const buffers = clockBuffers.map((master) => ({ master, load: this.loadOf(master, 1.15) }));
    const main = buffers.toSorted((a, b) => a.load - b.load).at(buffers.length > 2 ? -2 : -1);
    const clusterLoad = (main?.load ?? 0) / 1.2;
    const tolerance = main ? 0.3 * delayOf(main.master, clusterLoad) : Infinity;
    this.options = { purpose: "clock", buffers, clusterLoad, fanout: limits.fanout ?? Infinity, tolerance };
  }

  buildAll(): void {
    for (const net of this.editor.timer.graph.nets.filter(({ isClock }) => isClock)) this.build(net);
  }

  /** For one net of a tree that stands, whose load has outgrown it. */
  relieve(net: TimedNet): void {
    this.grow(net, () => 0);
  }

  private loadOf(master: Master, allowance: number): number {
    return Math.min(
      loadFor(master, allowance * this.slew),
      0.7 * (this.editor.timer.intent.limits.capacitance ?? Infinity),
    );
  }

  private build(net: TimedNet): void {
    if (this.done.has(net)) return;
    const own = { latency: 0, load: 0, hasDivider: false };
    this.done.set(net, own);
    const latencyThrough = ({ to, model, isOff }: TimedArc): number => {
      const [next, { clocks }] = [to.net, this.editor.timer];
      const started = next?.drivers.flatMap((driver) => driver.clocks ?? []).map((clock) => clocks[clock]) ?? [];
      if (
        isOff ||
        !next?.isClock ||
        started.some(({ master }) => master === undefined) ||
        (model.kind !== "gate" && started.length === 0)
      )
        return 0;
      this.build(next);
      const below = this.done.get(next) as typeof own;
      own.hasDivider ||= below.hasDivider || model.kind !== "gate";
      // A ripple counter is not meant to switch all at once, and a delay cell is meant to be late.
      if (model.kind !== "gate" && below.hasDivider && started[0].isFound) return 0;
      const master = to.cell?.instance.master as Master;
      return (
        below.latency + (isBuffer(master) && !this.editor.cells.isPlainBuffer(master) ? 0 : delayOf(master, below.load))
      );
    };
    Object.assign(own, this.grow(net, latencyThrough));
  }

  private grow(net: TimedNet, latencyThrough: (arc: TimedArc) => number): { latency: number; load: number } {
    const { editor, options } = this;
    const { rates, graph } = editor.timer;
    const latencies = new Map(net.loads.map((pin) => [pin, Math.max(0, ...pin.arcs.map(latencyThrough))]));
    const movable = editor.movableLoads(net).filter(({ cell }) => cell);
    const sinks = sinksOf(movable, editor).map((sink) => ({ ...sink, latency: latencies.get(sink.pin) as number }));
    const [driver] = net.drivers;
    const loadNow = (): number => loadOf(sinksOf(net.loads, editor), rates, driver && graph.placeOf(driver));
    const sizes = editor.sizesFor(net).filter(({ width }) => width >= (driver.cell?.instance.master.width as number));
    const fitting = (load: number): Master | undefined =>
      sizes.find((master) => this.loadOf(master, GATE_ALLOWANCE) >= load);
    const master = fitting(loadNow()) ?? driver?.cell?.instance.master;
    const topLoad = master?.model ? this.loadOf(master, GATE_ALLOWANCE) : options.clusterLoad / 3;
    const top = sinks.length > 0 ? growTree(editor, net, sinks, { ...options, topLoad }) : [];
    const load = loadNow();
    if (driver?.cell) editor.resize(driver.cell, fitting(load) ?? sizes.at(-1) ?? driver.cell.instance.master);
    return { latency: sumOf(top, ({ latency }) => latency) / (top.length || 1), load };
  }
}
