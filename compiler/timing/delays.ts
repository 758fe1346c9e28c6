/**
 * Delays and slews of one net. Its drivers see an effective capacitance (Qian, Pullela and Pillage, 1994), and its wires
 * act on a ramp as Kashyap et al. (2002) have it.
 */
import type { Master } from "../../model/library.js";
import { EARLY, LATE, type PortDriver } from "../../model/timing-intent.js";
import { cellTimingOf, lookUp } from "./cell-timing.js";
import type { TimedArc, TimedNet, TimedPin } from "./graph.js";
import { slewBehindResistor } from "./waveform.js";

/** A slew is this share of a whole ramp, and this many time constants of a step's answer. */
const SLEW_SHARE = 0.6;
const STEP_SLEW = Math.log(4);
const SMALL_LOAD = 0.001;
/** Of a clock that has no tree yet. */
export const IDEAL_SLEW = 0.15;

export interface OutsideDriver extends Omit<PortDriver, "cell"> {
  master?: Master;
}

export class DelayCalculator {
  readonly outside = new Map<TimedPin, OutsideDriver>();
  /** Whether clocks arrive everywhere at once. */
  isIdeal = false;
  isSetupOnly = false;

  constructor(private readonly derating: number[]) {}

  /** Sets the delays of the arcs that end on it, its slews, and its loads' delays and slews. */
  update(net: TimedNet): void {
    const { slew } = net;
    const isIdeal = this.isIdeal && net.isClock;
    for (let slot = 0; slot < 4; slot++) slew[slot] = slot < 2 ? Infinity : 0;
    for (const driver of net.drivers) {
      if (!driver.cell) this.driveFromOutside(driver, net, isIdeal);
      for (const arc of driver.arcs) if (!arc.isOff) this.driveByArc(arc, net, isIdeal);
    }
    for (let slot = 0; slot < 4; slot++) slew[slot] = isIdeal ? IDEAL_SLEW : slew[slot] === Infinity ? 0 : slew[slot];
    for (const pin of net.loads) {
      for (let slot = 0; slot < 4; slot++) {
        const elmore = isIdeal ? 0 : pin.elmore[slot & 1];
        const sharpness = elmore > 0 ? elmore ** 2 / (elmore ** 2 + (slew[slot] / SLEW_SHARE) ** 2 / 12) : 0;
        pin.delay[slot] =
          this.derating[slot >> 1] * elmore * (1 - (1 - Math.LN2) * sharpness * sharpness * Math.sqrt(sharpness));
        pin.slew[slot] = Math.sqrt(slew[slot] ** 2 + (STEP_SLEW * elmore) ** 2);
      }
    }
  }

  private driveByArc({ from, model, delay }: TimedArc, net: TimedNet, isIdeal: boolean): void {
    for (let at = 0; at < 8; at++) delay[at] = NaN;
    for (const transition of model.transitions) {
      const load = net.load[transition.to];
      for (let corner = this.isSetupOnly && !net.isClock ? LATE : EARLY; corner <= LATE; corner++) {
        const given = from.slew[2 * corner + transition.from];
        const tabled = transition.slew ? lookUp(transition.slew, given, load) : 0;
        const effective = effectiveLoad(net, transition.to, tabled);
        const plain = lookUp(transition.delay, given, effective);
        const resistance = (lookUp(transition.delay, given, effective + SMALL_LOAD) - plain) / SMALL_LOAD;
        const slew = slewBehindResistor(tabled, resistance * load);
        const own = isIdeal ? 0 : this.derating[corner] * plain;
        const at = 4 * corner + 2 * transition.to + transition.from;
        if (corner === LATE ? !(own <= delay[at]) : !(own >= delay[at])) delay[at] = own;
        if (transition.slew) widen(net.slew, 2 * corner + transition.to, slew);
      }
    }
  }

  /** A port's own `delay` is what its load adds to its driving cell's. */
  private driveFromOutside(port: TimedPin, net: TimedNet, isIdeal: boolean): void {
    const { master, pin, slews = [0, 0] } = this.outside.get(port) ?? {};
    const timing = master && cellTimingOf(master);
    const transitions =
      timing?.arcs.flatMap((arc) => (pin === undefined || timing.pins[arc.to].name === pin ? arc.transitions : [])) ??
      [];
    port.delay.fill(0);
    for (let slot = 0; slot < 4; slot++) {
      const own = transitions.filter(({ to }) => to === (slot & 1));
      if (own.length === 0) widen(net.slew, slot, master ? 0 : slews[slot & 1]);
      for (const { from, to, delay, slew: table } of own) {
        const slew = table ? lookUp(table, slews[from], net.load[to]) : 0;
        const added = lookUp(delay, slews[from], effectiveLoad(net, to, slew)) - lookUp(delay, slews[from], 0);
        widen(net.slew, slot, slew);
        if (!isIdeal) port.delay[slot] = Math.max(port.delay[slot], added);
      }
    }
  }
}

function widen(slews: number[], slot: number, slew: number): void {
  slews[slot] = slot < 2 ? Math.min(slews[slot], slew) : Math.max(slews[slot], slew);
}

/** What takes as much charge as the pi model does until the driver is half way. */
function effectiveLoad({ load, farLoad, farTime }: TimedNet, edge: number, slew: number): number {
  const lag = (2 * SLEW_SHARE * farTime[edge]) / slew;
  if (!(lag > 0 && lag < Infinity)) return load[edge];
  return load[edge] - farLoad[edge] * (lag < 0.1 ? lag : lag * (1 - Math.exp(-1 / lag)));
}
