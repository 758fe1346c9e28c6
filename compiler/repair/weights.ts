/**
 * Tells what a nanosecond is worth on each net and arc, in cell area: the multipliers of Lagrangian relaxation (Chen, Chu
 * and Wong, 1999). An endpoint's weight grows while it misses and fades once it meets. From there weight flows back
 * through each gate, most to the inputs that have been latest.
 */
import { clamp, sumOf } from "../../model/numbers.js";
import { LATE } from "../../model/timing-intent.js";
import { lookUp } from "../timing/cell-timing.js";
import type { TimedNet } from "../timing/graph.js";
import type { Timer } from "../timing/timer.js";

/** How much of a change in slew the next gate turns into delay. */
export const SLEW_EFFECT = 0.25;
const STEP = 0.6;
/** Slacks this share of the period apart count as different. */
const SCALE = 0.03;
const NEGLIGIBLE = 1e-3;
const MEMORY = 0.8;
/** At most, a hundredth of the period is worth so many hundredths of the area. */
const MOST_AREA_PER_TIME = 3;

export class Weights {
  /** The worst slack, and the sum of those that are negative, at the last update. */
  worst = Infinity;
  total = 0;
  period = 1;

  /** `unit` is the weight at which a plain buffer's delay and area are worth the same. */
  constructor(
    private readonly timer: Timer,
    private readonly unit: number,
    private readonly area: number,
  ) {}

  /** `aim` is the slack to reach, as a function of the period. */
  update(aim: (period: number) => number): void {
    const { graph, checks, clocks } = this.timer;
    const judged = this.timer.slacks().map((own) => own[LATE]);
    [this.worst, this.total] = [Infinity, 0];
    for (const { slack, capture, window } of judged.flatMap((each) => each ?? [])) {
      if (slack < this.worst)
        [this.worst, this.period] = [slack, clocks[capture.clock]?.period ?? Math.max(0.1, window)];
      this.total += Math.min(0, slack);
    }
    const [goal, scale] = [aim(this.period), SCALE * this.period];
    const reach = Math.max(scale, goal - this.worst);
    for (const [index, endpoint] of checks.endpoints.entries()) {
      const shortfall = goal - (judged[index]?.slack ?? Infinity);
      const least = shortfall > 0 ? 0.3 * this.unit : 0;
      endpoint.weight =
        Math.max(endpoint.weight, least) *
        Math.exp(STEP * clamp((shortfall > 0 ? 0.25 : 0) + shortfall / reach, -1.5, 1.25));
    }
    const excess = sumOf(checks.endpoints, ({ weight }) => weight) / ((MOST_AREA_PER_TIME * this.area) / this.period);
    for (const { loads } of graph.nets) for (const pin of loads) pin.weight = 0;
    for (const endpoint of checks.endpoints) {
      endpoint.weight /= Math.max(1, excess);
      endpoint.pin.weight = endpoint.weight;
    }
    for (const net of graph.order().toReversed()) {
      net.weight = net.isClock ? 0 : sumOf(net.loads, ({ weight }) => weight);
      const arcs = net.drivers.length === 1 ? net.drivers[0].arcs : net.drivers.flatMap((driver) => driver.arcs);
      const least = Math.min(net.slack[0], net.slack[1]);
      let sum = 0;
      for (const arc of arcs) {
        arc.share =
          arc.slack < Infinity
            ? Math.max(1e-4, arc.share ** MEMORY * Math.exp(Math.min(0, least - arc.slack) / scale))
            : 0;
        sum += arc.share;
      }
      for (const arc of sum > 0 ? arcs : []) {
        arc.share /= sum;
        if (arc.model.kind === "gate") arc.from.weight += arc.share * net.weight;
      }
      net.price = this.priceOfLoad(net);
    }
  }

  /** By edge, its share of the net's weight. */
  edgeSharesOf({ slack: [rise, fall] }: TimedNet): number[] {
    const rising = 1 / (1 + Math.exp((rise - fall || 0) / (2 * SCALE * this.period)));
    return [rising, 1 - rising];
  }

  /** What one more picofarad on the net costs. */
  priceOfLoad(net: TimedNet): number {
    if (net.weight < NEGLIGIBLE * this.unit) return 0;
    const shares = this.edgeSharesOf(net);
    let price = 0;
    for (const driver of net.drivers) {
      for (const { model, share, from } of driver.arcs) {
        for (const { from: cause, to, delay, slew } of share > 0.01 ? model.transitions : []) {
          const [given, load] = [from.slew[2 * LATE + cause], net.load[to]];
          const rise =
            lookUp(delay, given, 1.1 * load) -
            lookUp(delay, given, 0.9 * load) +
            (slew ? SLEW_EFFECT * (lookUp(slew, given, 1.1 * load) - lookUp(slew, given, 0.9 * load)) : 0);
          price += (2 * share * shares[to] * rise) / (model.transitions.length * 0.2 * load || 1);
        }
      }
    }
    return net.weight * Math.max(0, price);
  }
}
