/** Settles a block's clocks: the user's, those generated from them, and one for each register that none of these reaches. */
import { plainName } from "../../model/names.js";
import type { Clock, TimingIntent } from "../../model/timing-intent.js";
import type { TimedArc, TimedNet, TimedPin, TimingGraph } from "./graph.js";

export interface BoundClock extends Clock {
  /** For a generated clock. */
  master?: number;
  /** The clock at the top of its masters. */
  family: number;
}

/** So long that no path misses it. */
const FOUND_PERIOD = 10_000;
const CLOCK_NAME = /cl(oc)?k/i;

export const isClockPin = ({ cell, index }: TimedPin): boolean => cell?.timing.pins[index].isClock ?? false;
const isGate = (arc: TimedArc): boolean => arc.model.kind === "gate" && !arc.isOff;
const inputsOf = (net: TimedNet): TimedNet[] =>
  net.drivers.flatMap(({ arcs }) => arcs.filter(isGate).flatMap(({ from }) => from.net ?? []));
const launcherOf = (net: TimedNet): TimedNet | undefined =>
  net.drivers[0]?.arcs.find(({ model }) => model.kind === "launch")?.from.net;

/** Marks the clocks' sources and nets in the graph. `orphans` are the generated clocks whose master cannot be told. */
export function bindClocks(graph: TimingGraph, intent: TimingIntent): { clocks: BoundClock[]; orphans: string[] } {
  const clocks: BoundClock[] = intent.clocks.map((clock, family) => ({ ...clock, family }));
  const starts = new Map<TimedNet, number>();
  const bind = (pin: TimedPin, clock: number): void => {
    // An input pin's clock is its net's; an output port's is a copy that leaves the block.
    const own = pin.cell && !pin.net?.drivers.includes(pin) ? pin.net?.drivers[0] : pin;
    if (!own?.net) return;
    own.clocks = [...(own.clocks ?? []), clock];
    if (own.net.drivers.includes(own)) starts.set(own.net, clock);
  };
  for (const [clock, { sources }] of clocks.entries())
    for (const pin of sources.flatMap((key) => graph.pinsOf(key))) bind(pin, clock);

  const wanted = new Set(graph.nets.filter(({ loads, constant }) => constant < 0 && loads.some(isClockPin)));
  const leaves = [...wanted];
  const cone = new Set(wanted);
  for (const net of cone) for (const input of inputsOf(net)) cone.add(input);
  const reached = new Map<TimedNet, number>();
  const spread = (start: TimedNet, clock: number): void => {
    const own = new Set([start]);
    for (const net of own) {
      reached.set(net, clock);
      for (const { to } of net.loads.flatMap(({ arcs }) => arcs.filter(isGate)))
        if (to.net && !reached.has(to.net) && !starts.has(to.net)) own.add(to.net);
    }
  };
  for (const [net, clock] of starts) spread(net, clock);

  const found = (net: TimedNet, generated?: Clock["generated"]): void => {
    if (reached.has(net) || net.drivers.length === 0) return;
    const name = plainName(graph.design.nets[graph.originOf(net).id].name);
    const clock = clocks.length;
    clocks.push({
      name,
      period: FOUND_PERIOD,
      edges: [0, FOUND_PERIOD / 2],
      sources: [],
      latency: [0, 0],
      generated,
      isFound: true,
      family: clock,
    });
    bind(net.drivers[0], clock);
    spread(net, clock);
  };
  const sourceOf = (leaf: TimedNet): TimedNet => {
    let net = leaf;
    for (let inputs = inputsOf(net); inputs.length === 1 && net.drivers.length === 1; inputs = inputsOf(net))
      [net] = inputs;
    return net;
  };
  const isPort = (net: TimedNet): boolean => net.drivers.length === 1 && !net.drivers[0].cell;
  const isNeeded = (net: TimedNet): boolean => {
    const below = new Set([net]);
    for (const each of below)
      for (const { to } of each.loads.flatMap(({ arcs }) => arcs.filter(isGate)))
        if (to.net && cone.has(to.net)) below.add(to.net);
    return [...below].some((each) => wanted.has(each) && !reached.has(each));
  };
  const sources = [...new Set(leaves.filter((net) => !reached.has(net)).map(sourceOf))];
  for (const net of sources.filter(isPort)) found(net);
  for (const net of cone)
    if (isPort(net) && CLOCK_NAME.test(graph.nameOf(net.drivers[0])) && !reached.has(net) && isNeeded(net)) found(net);
  for (const net of sources.filter(launcherOf)) found(net, { source: "", factor: 2, inverted: false });
  for (const net of sources.sort((a, b) => a.level - b.level)) found(net);
  for (const net of cone) net.isClock = reached.has(net);
  // What lies before a clock that starts inside the block is no part of its tree.
  for (const net of graph.order().toReversed())
    net.isClock &&=
      wanted.has(net) || net.loads.some(({ arcs }) => arcs.some((arc) => isGate(arc) && arc.to.net?.isClock));

  const orphans: string[] = [];
  const settled = new Set<number>();
  const settle = (index: number): void => {
    const clock = clocks[index];
    if (!clock.generated || settled.has(index)) return;
    settled.add(index);
    const { source, master: named } = clock.generated;
    const start = clock.isFound
      ? launcherOf([...starts].find(([, own]) => own === index)?.[0] as TimedNet)
      : graph.pinsOf(source)[0]?.net;
    const byName = clocks.findIndex(({ name }) => name === (named ?? source.replace(/^clock /, "")));
    const master = byName >= 0 ? byName : start && reached.get(start);
    if (master !== undefined) settle(master);
    if (master === undefined || master === index || clocks[master].period === 0) {
      if (!clock.isFound) orphans.push(clock.name);
      Object.assign(clock, { period: FOUND_PERIOD, edges: [0, FOUND_PERIOD / 2], isFound: true, generated: undefined });
    } else
      Object.assign(clock, waveformOf(clocks[master], clock.generated), {
        master,
        family: clocks[master].family,
        isFound: clock.isFound || clocks[master].isFound,
      });
  };
  for (const index of clocks.keys()) settle(index);
  return { clocks, orphans };
}

function waveformOf(
  master: Clock,
  { factor, edges, inverted }: NonNullable<Clock["generated"]>,
): Pick<Clock, "period" | "edges"> {
  const timeOf = (edge: number): number => master.edges[(edge - 1) % 2] + Math.floor((edge - 1) / 2) * master.period;
  const [rise, fall, next] =
    factor < 1
      ? [timeOf(1), timeOf(2), timeOf(3)].map((time) => time * factor)
      : (edges ?? [1, 1 + Math.round(factor), 1 + 2 * Math.round(factor)]).map(timeOf);
  // A divider of flip-flops switches on rising edges alone.
  const middle = !edges && factor % 2 === 0 ? (rise + next) / 2 : fall;
  return { period: next - rise, edges: inverted ? [middle, next] : [rise, middle] };
}
