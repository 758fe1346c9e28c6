/** Gives a gate the size at which its weighted delay, its load on its drivers and its area cost least together. */
import type { Master } from "../../model/library.js";
import { LATE } from "../../model/timing-intent.js";
import { cellTimingOf, lookUp } from "../timing/cell-timing.js";
import type { TimedCell } from "../timing/graph.js";
import { slewLimitOf } from "../timing/limits.js";
import type { Editor } from "./editor.js";
import { areaOfCell } from "./repair-cells.js";
import { SLEW_EFFECT, type Weights } from "./weights.js";

/** Of a limit, that a new size may reach. */
const MOST_STRAIN = 0.7;

/** Area below that of `first`, the size that it came with, saves nothing. `leastGain` keeps it from changing for a trifle. */
export function sizeCell(
  editor: Editor,
  weights: Weights,
  cell: TimedCell,
  first: Master,
  leastGain: number,
  mayGrow: boolean,
): void {
  const { instance, pins, timing } = cell;
  const outputs = pins.filter(({ index, net }) => net && timing.pins[index].isOutput);
  if (outputs.some(({ net }) => net?.isClock)) return;
  const sizes = editor.sizesOf(instance, false);
  if (sizes.length < 2) return;
  const prices = pins.map((pin) => (pin.net && !outputs.includes(pin) ? pin.net.price : 0));
  const judge = (master: Master): { cost: number; strain: number } => {
    const own = cellTimingOf(master);
    let cost = Math.max(areaOfCell(master), areaOfCell(first));
    let strain = 0;
    for (const [index, price] of prices.entries())
      cost += (price * (own.pins[index].capacitance[0] + own.pins[index].capacitance[1])) / 2;
    for (const output of outputs) {
      const net = output.net as NonNullable<typeof output.net>;
      const shares = weights.edgeSharesOf(net);
      const slews = [0, 0];
      for (const { from, model, share, isOff } of output.arcs) {
        const delays = [0, 0];
        const arc = own.arcs.find(
          (each) => each.from === model.from && each.to === model.to && each.kind === model.kind,
        );
        for (const { from: cause, to, delay, slew } of isOff || !arc ? [] : arc.transitions) {
          delays[to] = Math.max(delays[to], lookUp(delay, from.slew[2 * LATE + cause], net.load[to]));
          if (slew) slews[to] = Math.max(slews[to], lookUp(slew, from.slew[2 * LATE + cause], net.load[to]));
        }
        cost += net.weight * share * (shares[0] * delays[0] + shares[1] * delays[1]);
      }
      cost += net.weight * SLEW_EFFECT * (shares[0] * slews[0] + shares[1] * slews[1]);
      const limit = slewLimitOf(output, editor.timer.intent.limits);
      strain = Math.max(
        strain,
        slews[0] / limit,
        slews[1] / limit,
        net.load[0] / own.pins[output.index].maxCapacitance,
      );
    }
    return { cost, strain };
  };
  const now = judge(instance.master);
  let best = { master: instance.master, cost: now.cost - leastGain };
  for (const master of sizes) {
    if (master === instance.master || (!mayGrow && master.width > instance.master.width)) continue;
    const { cost, strain } = judge(master);
    if (cost < best.cost && strain <= Math.max(MOST_STRAIN, now.strain)) best = { master, cost };
  }
  editor.resize(cell, best.master);
}
