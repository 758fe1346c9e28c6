/** The limits on slew, capacitance and fan-out that the library and the user set. */
import { LATE, type TimingIntent } from "../../model/timing-intent.js";
import type { TimedNet, TimedPin } from "./graph.js";

export type LimitKind = keyof TimingIntent["limits"];

export interface Strain {
  kind: LimitKind;
  pin: TimedPin;
  value: number;
  limit: number;
}

export const slewLimitOf = ({ cell, index }: TimedPin, limits: TimingIntent["limits"]): number =>
  Math.min(limits.slew ?? Infinity, cell?.timing.pins[index].maxSlew ?? Infinity);

/** Of each kind, where the net comes nearest to its limit. */
export function strainsOf(net: TimedNet, limits: TimingIntent["limits"]): Strain[] {
  const [driver] = net.drivers;
  if (!driver) return [];
  const slewOf = (slews: number[]): number => Math.max(slews[2 * LATE], slews[2 * LATE + 1]);
  let slew: Strain = { kind: "slew", pin: driver, value: slewOf(net.slew), limit: slewLimitOf(driver, limits) };
  for (const pin of net.loads) {
    const [value, limit] = [slewOf(pin.slew), slewLimitOf(pin, limits)];
    if (value / limit > slew.value / slew.limit) slew = { kind: "slew", pin, value, limit };
  }
  const most = net.drivers.reduce(
    (least, { cell, index }) => Math.min(least, cell?.timing.pins[index].maxCapacitance ?? Infinity),
    limits.capacitance ?? Infinity,
  );
  const fanout = limits.fanout === undefined ? 0 : net.loads.filter(({ cell }) => !cell?.instance.physical).length;
  return [
    slew,
    { kind: "capacitance", pin: driver, value: Math.max(net.load[0], net.load[1]), limit: most },
    { kind: "fanout", pin: driver, value: fanout, limit: limits.fanout ?? Infinity },
  ];
}
