/** The steps of timing repair on one placement, in the order in which they depend on each other. */
import type { Design, Instance } from "../../model/design.js";
import type { Progress } from "../../model/findings.js";
import type { Master } from "../../model/library.js";
import type { RouteParasitics } from "../../model/parasitics.js";
import { logicArea } from "../../placer/floorplan.js";
import type { TimingPlan } from "../timing/plan.js";
import { Timer } from "../timing/timer.js";
import { useExtracted } from "../timing/wires.js";
import { bufferNet } from "./buffering.js";
import { ClockTrees } from "./clock-trees.js";
import { Editor } from "./editor.js";
import { repairHold } from "./hold.js";
import { repairOverloads } from "./overloads.js";
import { areaOfCell, delayOf, inputLoadOf, type RepairCells } from "./repair-cells.js";
import { sizeCell } from "./sizing.js";
import { Weights } from "./weights.js";

/** Margins for what routing will add. Setup's is a share of the period, hold's of a buffer's delay, and a limit's of itself. */
const ESTIMATED = { setup: 0.025, holdFrom: 0.3, hold: 0.5, limit: 0.75 };
export const EXTRACTED = { setup: 0.006, holdFrom: 0.05, hold: 0.25, limit: 0.97 };
/** Of the rows' room: how full setup repair may make them, and how full hold repair may. */
const FULL_FOR_SETUP = 0.92;
const FULL_FOR_HOLD = 0.98;
const MOST_SETUP_GROWTH = 0.3;
const MOST_ROUNDS = 25;
const PATIENCE = 4;
/** A row's height of wire is worth this share of the smallest buffer's area. */
const WIRE_WORTH = 0.07;
const MOST_NET_WEIGHT = 8;

export class Closure {
  readonly editor: Editor;
  /** Whether setup was missed for want of room. */
  isCramped = false;
  private readonly timer: Timer;
  private readonly weights: Weights;
  private readonly area: number;
  private readonly unit: { area: number; delay: number };
  private readonly firstSizes: Map<Instance, Master>;
  private readonly margins: typeof ESTIMATED;
  private trees?: ClockTrees;

  /** `room` is the area that more cells could still take. A design that is `routed` has its clock trees. */
  constructor(
    design: Design,
    { intent, rates }: TimingPlan,
    cells: RepairCells,
    private readonly room: { free: number; whole: number },
    private readonly progress: Progress,
    routed?: { parasitics?: RouteParasitics },
  ) {
    this.timer = new Timer(design, intent, rates);
    this.editor = new Editor(design, this.timer, cells);
    const [buffer] = cells.buffers;
    this.unit = { area: areaOfCell(buffer), delay: delayOf(buffer, inputLoadOf(buffer)) };
    this.area = logicArea(design);
    this.weights = new Weights(this.timer, this.unit.area / this.unit.delay, this.area);
    this.firstSizes = new Map(design.instances.map((instance) => [instance, instance.master]));
    this.margins = routed ? EXTRACTED : ESTIMATED;
    this.timer.idealClocks = !routed;
    if (routed) this.trees = new ClockTrees(this.editor);
    if (routed?.parasitics) useExtracted(routed.parasitics, this.timer.graph);
  }

  /** Whether any path has needed help. */
  get isCritical(): boolean {
    return this.timer.checks.endpoints.some(({ weight }) => weight > 0);
  }

  /** The share of the rows' room that is taken. */
  get fullness(): number {
    return 1 - (this.room.free - this.editor.added) / this.room.whole;
  }

  cellsHaveMoved(): void {
    this.timer.forgetWires();
  }

  repairOverloads(): void {
    this.progress("slews and loads");
    repairOverloads(this.editor, this.trees, this.margins.limit);
  }

  buildClockTrees(): void {
    this.progress("clock trees");
    this.trees = new ClockTrees(this.editor);
    this.trees.buildAll();
    this.timer.idealClocks = false;
  }

  repairHold(): void {
    this.progress("hold");
    const { holdFrom, hold } = this.margins;
    repairHold(this.editor, holdFrom * this.unit.delay, hold * this.unit.delay, () => this.fullness < FULL_FOR_HOLD);
  }

  /** Sizes and buffers until the worst slack is `goal`, or stops getting better. Unless it `isFinal`, any round may be the last. */
  repairSetup(goal = 0, mostRounds = MOST_ROUNDS, isFinal = true): void {
    const { weights, editor, timer, unit } = this;
    const aim = (period: number): number => goal + this.margins.setup * period;
    if (!timer.clocks.some(({ isFound }) => !isFound) && timer.intent.exceptions.length === 0) return;
    const mayGrow = (): boolean => this.fullness < FULL_FOR_SETUP && editor.added < MOST_SETUP_GROWTH * this.area;
    timer.setupOnly = true;
    const best = { worst: -Infinity, round: 0 };
    for (let round = 1; ; round++) {
      weights.update(aim);
      this.progress(`setup, slack ${weights.worst.toFixed(3)} ns`);
      const tolerance = 0.003 * weights.period;
      if (weights.worst > best.worst + tolerance) best.round = round;
      best.worst = Math.max(best.worst, weights.worst);
      // The slack swings from round to round, so it ends on a good one.
      const isLate = round > mostRounds || round > best.round + PATIENCE;
      if (
        weights.worst >= aim(weights.period) - tolerance ||
        (isLate && weights.worst > best.worst - 2 * tolerance * (round - best.round - PATIENCE + 1)) ||
        round > mostRounds + (isFinal ? PATIENCE : 0)
      )
        break;
      for (const net of timer.graph.order()) {
        const { cell } = net.drivers[0] ?? {};
        const first = cell && (this.firstSizes.get(cell.instance) ?? editor.cells.buffers[0]);
        const isUrgent = net.weight * unit.delay > 0.02 * unit.area;
        const isOfUse =
          cell &&
          (isUrgent ||
            cell.instance.master !== first ||
            cell.pins.some((pin) => (pin.net?.weight ?? 0) * unit.delay > unit.area));
        if (!isUrgent && !isOfUse) continue;
        timer.update(net.level);
        const edits = editor.edits;
        if (cell && first) sizeCell(editor, weights, cell, first, 0.1 * unit.area, mayGrow());
        if (editor.edits > edits) net.price = weights.priceOfLoad(net);
        if (isUrgent && mayGrow()) bufferNet(editor, weights, net);
      }
    }
    timer.setupOnly = !isFinal;
    this.isCramped = weights.worst < goal && this.fullness >= FULL_FOR_SETUP;
  }

  /** By net, how much more than others its length is worth. `again` first times the present placement. */
  netWeights(again: boolean): Float64Array {
    const { timer, weights, editor } = this;
    if (again) {
      timer.forgetWires();
      weights.update((period) => 2 * this.margins.setup * period);
    }
    const worth = (WIRE_WORTH * this.unit.area) / editor.design.floorplan.site.height;
    return Float64Array.from(timer.graph.nets, (net) =>
      Math.min(MOST_NET_WEIGHT, 1 + Math.sqrt((net.price * timer.rates.capacitance) / worth)),
    );
  }
}
