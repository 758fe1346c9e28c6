/** Follows a judgement back to where its path starts. */
import type { Judgement } from "./checks.js";
import type { Arrival, TimedNet, TimedPin } from "./graph.js";
import type { Timer } from "./timer.js";

export interface PathStep {
  pin: TimedPin;
  edge: number;
  /** From the launching edge. */
  time: number;
  slew: number;
}

/** From a port or a register's clock pin to the endpoint, each driver and load in turn. */
export function pathOf({ endpoint, arrival: last, corner, edge: lastEdge }: Judgement, timer: Timer): PathStep[] {
  const steps: PathStep[] = [];
  let at: { pin: TimedPin; arrival: Arrival; edge: number; isStart: boolean } | undefined = {
    pin: endpoint.pin,
    arrival: last,
    edge: lastEdge,
    isStart: false,
  };
  while (at?.pin.net) {
    const { pin, arrival, edge, isStart }: NonNullable<typeof at> = at;
    const net: TimedNet = at.pin.net;
    const slot = 2 * corner + edge;
    steps.push({ pin, edge, time: arrival.time[slot] + pin.delay[slot], slew: pin.slew[slot] });
    if (isStart) break;
    let [driver, nearest] = [net.drivers[0], 1e-5];
    at = undefined;
    for (const arc of net.drivers.flatMap(({ arcs }) => arcs.filter(({ isOff }) => !isOff))) {
      for (const input of arc.from.net?.arrivals.filter(({ tag }) => timer.across(arc, tag) === arrival.tag) ?? []) {
        for (const own of [0, 1]) {
          const time = input.time[2 * corner + own] + arc.from.delay[2 * corner + own] + arc.delay[2 * slot + own];
          if (!(Math.abs(time - arrival.time[slot]) < nearest)) continue;
          [driver, nearest] = [arc.to, Math.abs(time - arrival.time[slot])];
          at = { pin: arc.from, arrival: input, edge: own, isStart: arc.model.kind === "launch" };
        }
      }
    }
    steps.push({ pin: driver, edge, time: arrival.time[slot], slew: net.slew[slot] });
  }
  return steps.reverse();
}
