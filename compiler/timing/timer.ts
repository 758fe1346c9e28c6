/**
 * A static timer. After an edit it works again only from the nets that were touched, by level, and as far as times change.
 * Registers and latches are not ordered with the gates, so a net comes round again if its clock or its latch's data moves.
 */
import { groupBy } from "../../model/collections.js";
import type { UnplannedDesign } from "../../model/design.js";
import { MinHeap } from "../../model/min-heap.js";
import { EARLY, LATE, type PortDelay, RISE, type TimingIntent } from "../../model/timing-intent.js";
import { Checks, type Endpoint, type Judgement } from "./checks.js";
import { type BoundClock, bindClocks } from "./clocks.js";
import { DelayCalculator } from "./delays.js";
import { type Arrival, type TimedArc, type TimedNet, type TimedPin, TimingGraph } from "./graph.js";
import { NO_CLOCK, type Tag, Tags } from "./tags.js";
import { estimateWire, reduceWire, type WireRates } from "./wires.js";

const CLOCKS_FIRST = 1e6;
const MOST_VISITS = 30;
const NEGLIGIBLE = 1e-7;

const never = (): number[] => [Infinity, Infinity, -Infinity, -Infinity];
const unbounded = (): number[] => [-Infinity, -Infinity, Infinity, Infinity];

export class Timer {
  readonly graph: TimingGraph;
  readonly clocks: BoundClock[];
  /** Generated clocks whose master cannot be told. */
  readonly orphans: string[];
  readonly checks: Checks;
  private readonly tags: Tags;
  private readonly delays: DelayCalculator;
  private readonly inputDelays: Map<string, PortDelay[]>;
  private readonly latches: Map<TimedPin, Endpoint>;
  private readonly launched = new Map<number | TimedPin, Tag[]>();
  /** Of the net in hand, as they were. */
  private readonly slews = [0, 0, 0, 0];
  private readonly queue = new MinHeap();
  private readonly waiting = new Set<TimedNet>();
  private readonly unreduced = new Set<TimedNet>();

  constructor(
    design: UnplannedDesign,
    readonly intent: TimingIntent,
    readonly rates: WireRates,
  ) {
    const graph = new TimingGraph(design);
    this.graph = graph;
    graph.spreadConstants(intent.constants);
    graph.order();
    ({ clocks: this.clocks, orphans: this.orphans } = bindClocks(graph, intent));
    this.tags = new Tags(
      intent.exceptions,
      this.clocks.map(({ name }) => name),
    );
    this.checks = new Checks(graph, intent, this.clocks, this.tags);
    this.delays = new DelayCalculator(intent.derating);
    this.inputDelays = groupBy(intent.inputDelays, ({ port }) => port);
    this.latches = new Map(
      this.checks.endpoints.filter(({ isLatch }) => isLatch).map((endpoint) => [endpoint.pin, endpoint]),
    );
    for (const key of new Set(intent.exceptions.flatMap(({ through }) => through.flat())))
      for (const pin of graph.pinsOf(key)) pin.throughKeys = [...(pin.throughKeys ?? []), key];
    for (const [key, load] of intent.loads) for (const pin of graph.pinsOf(key)) pin.capacitance = [load, load];
    for (const [key, { cell, ...driver }] of intent.drivers)
      for (const pin of graph.pinsOf(key))
        this.delays.outside.set(pin, { ...driver, master: design.library.masters.get(cell ?? "") });
    this.forgetWires();
  }

  set idealClocks(isIdeal: boolean) {
    this.delays.isIdeal = isIdeal;
    for (const net of this.graph.nets) if (net.isClock) this.enqueue(net);
  }

  /** While it holds, data has no early arrivals. */
  set setupOnly(isSetupOnly: boolean) {
    if (this.delays.isSetupOnly && !isSetupOnly) for (const net of this.graph.nets) this.enqueue(net);
    this.delays.isSetupOnly = isSetupOnly;
  }

  /** After cells have moved. */
  forgetWires(): void {
    for (const net of this.graph.nets) this.touch(net, true);
  }

  /** After a net's pins or their cells have changed. */
  touch(net: TimedNet, hasNewWire = false): void {
    if (hasNewWire) net.wire = undefined;
    this.unreduced.add(net);
    this.enqueue(net);
  }

  /** After a pin's cell has changed. An ideal clock does not feel its load, and may have every register on it. */
  touchAt({ net }: TimedPin, isLoad: boolean): void {
    if (net && isLoad && net.isClock && this.delays.isIdeal) this.unreduced.add(net);
    else if (net) this.touch(net);
  }

  /** Brings arrivals and slews up to date, as far as a level. */
  update(level = Infinity): void {
    const { queue, graph } = this;
    const visits = new Map<TimedNet, number>();
    while (queue.size > 0 && queue.leastKey <= level) {
      const net = graph.nets[queue.pop()];
      this.waiting.delete(net);
      // Only through registers and latches can it go round for ever.
      const isHead = net.level === 0 || net.isClock;
      if (isHead && (visits.set(net, (visits.get(net) ?? 0) + 1).get(net) as number) > MOST_VISITS) continue;
      if (!this.evaluate(net)) continue;
      for (const { arcs } of net.loads) for (const { to, isOff } of arcs) if (to.net && !isOff) this.enqueue(to.net);
    }
  }

  /** Sets the slack of every pin, arc and net, and returns each endpoint's worst judgement by corner. Setup counts only where a period is given. */
  slacks(visit?: (judgement: Judgement) => void): (Judgement | undefined)[][] {
    this.update();
    const order = this.graph.order();
    for (const net of order) {
      for (const { required } of net.arrivals)
        for (let slot = 0; slot < 4; slot++) required[slot] = slot < 2 ? -Infinity : Infinity;
      for (const { slack } of net.loads) slack[EARLY] = slack[LATE] = Infinity;
    }
    const worst = this.checks.endpoints.map((endpoint) => {
      const own: (Judgement | undefined)[] = [];
      this.checks.judge(endpoint, (judgement) => {
        const { arrival, corner, edge, required, slack, isGiven } = judgement;
        visit?.(judgement);
        if (corner === LATE && !isGiven) return;
        if (slack < (own[corner]?.slack ?? Infinity)) own[corner] = judgement;
        demand(arrival, endpoint.pin, 2 * corner + edge, required);
      });
      return own;
    });
    for (let index = order.length - 1; index >= 0; index--) this.requireInputs(order[index]);
    return worst;
  }

  /** The tag that an arc gives to what comes to its input, if it passes it on. */
  across({ from, to, model }: TimedArc, tag: Tag): Tag | undefined {
    if (model.kind === "gate") return this.tags.through(this.tags.through(tag, from.throughKeys), to.throughKeys);
    return model.kind === "launch" && tag.isClock
      ? this.tags.through(this.launchOf(from, tag), to.throughKeys)
      : undefined;
  }

  private launchOf(clockPin: TimedPin, { id, clock, edge }: Tag): Tag {
    const owner = this.intent.exceptions.length > 0 ? clockPin : 0;
    const known = this.launched.get(owner) ?? [];
    this.launched.set(owner, known);
    // Many name a register by its output.
    known[id] ??= this.tags.start(clock, edge, false, () =>
      [clockPin, ...clockPin.arcs.map(({ to }) => to)].flatMap((pin) => this.graph.keysOf(pin)),
    );
    return known[id];
  }

  private enqueue(net: TimedNet): void {
    if (this.waiting.has(net)) return;
    this.waiting.add(net);
    this.queue.push(net.isClock ? net.level - CLOCKS_FIRST : net.level, net.id);
  }

  /** Returns whether its loads may see other times than before. */
  private evaluate(net: TimedNet): boolean {
    const isNew = this.unreduced.delete(net);
    if (isNew && net.drivers.length + net.loads.length > 0) {
      net.wire ??= estimateWire(net, this.graph, this.rates);
      reduceWire(net, net.wire);
    }
    const { slews } = this;
    const before = net.arrivals;
    for (let slot = 0; slot < 4; slot++) slews[slot] = net.slew[slot];
    this.delays.update(net);
    let arrivals: Arrival[] = [];
    for (const driver of net.constant < 0 ? net.drivers : []) {
      if (!driver.cell) this.enterAt(driver, arrivals);
      for (const arc of driver.arcs) if (!arc.isOff) this.passOn(arc, arrivals);
    }
    for (const pin of net.drivers) if (pin.clocks) arrivals = this.startClocks(pin, arrivals, true);
    for (const pin of net.loads) if (pin.clocks) arrivals = this.startClocks(pin, arrivals, false);
    net.arrivals = arrivals;
    return (
      isNew ||
      differ(slews, net.slew) ||
      before.length !== arrivals.length ||
      arrivals.some(({ tag, time }, at) => tag !== before[at].tag || differ(time, before[at].time))
    );
  }

  private enterAt(port: TimedPin, arrivals: Arrival[]): void {
    const keys = this.graph.keysOf(port);
    const given = port.clocks ? [] : (this.inputDelays.get(keys[0]) ?? []);
    // Without a delay of its own, only a limit on a path's delay can judge it.
    const isJudged = given.length === 0 && !port.clocks && this.intent.exceptions.some(({ kind }) => kind === "delay");
    for (const { clock: name, edge, value } of isJudged ? [{ clock: undefined, edge: RISE, value: [0, 0] }] : given) {
      const clock = name === undefined ? NO_CLOCK : this.checks.clockNamed(name);
      const tag = this.tags.through(
        this.tags.start(clock, edge, false, () => keys),
        port.throughKeys,
      );
      for (let slot = 0; slot < 4; slot++)
        arrive(
          arrivals,
          tag,
          slot,
          (value[slot >> 1] ?? NaN) + this.checks.outsideLatency(clock, edge, slot >> 1) + port.delay[slot],
        );
    }
  }

  private passOn(arc: TimedArc, arrivals: Arrival[]): void {
    const { from, delay } = arc;
    // The time that data borrows is no part of the latency of a clock that the latch makes.
    const latch = arc.model.kind === "latch" && !arc.to.net?.isClock ? this.latches.get(from) : undefined;
    if (latch) {
      // Data that comes after the latch has opened borrows from the next stage.
      this.checks.judge(latch, ({ opening, check, time, required, edge }) => {
        if (!opening || !check || time <= opening.time) return;
        const tag = this.launchOf(from.cell?.pins[check.clock] as TimedPin, opening.tag);
        for (let own = 0; own < 2; own++)
          arrive(arrivals, tag, 2 + own, Math.min(time, required) - opening.window + delay[4 + 2 * own + edge]);
      });
    }
    for (const { tag: given, time } of from.net?.arrivals ?? []) {
      const tag = this.across(arc, given);
      for (let at = 0; tag && at < 8; at++) {
        const slot = ((at >> 2) << 1) | (at & 1);
        arrive(arrivals, tag, at >> 1, time[slot] + from.delay[slot] + delay[at]);
      }
    }
  }

  /** A clock that starts at a driver takes the place of any other there. A generated one keeps its master's latency. */
  private startClocks(pin: TimedPin, reaching: Arrival[], replaces: boolean): Arrival[] {
    const arrivals = reaching.filter(({ tag }) => !replaces || !tag.isClock);
    for (const clock of pin.clocks ?? []) {
      const { master, latency } = this.clocks[clock];
      const sources = reaching.filter(({ tag }) => tag.clock === master);
      for (let slot = 0; slot < 4; slot++) {
        const tag = this.tags.start(clock, slot & 1, true, () => this.graph.keysOf(pin));
        const times = sources.map(({ time }) => time[slot]).filter(Number.isFinite);
        for (const time of times.length > 0 ? times : [latency[slot >> 1] + pin.delay[slot]])
          arrive(arrivals, tag, slot, time);
      }
    }
    return arrivals;
  }

  private requireInputs(net: TimedNet): void {
    const { arrivals, slack } = net;
    slack[0] = slack[1] = Infinity;
    for (const { time, required } of arrivals)
      for (let edge = 0; edge < 2; edge++) slack[edge] = Math.min(slack[edge], required[2 + edge] - time[2 + edge]);
    for (const driver of net.drivers) {
      for (const arc of driver.arcs) {
        const { from, delay } = arc;
        arc.slack = arc.model.kind === "launch" ? Math.min(slack[0], slack[1]) : Infinity;
        for (const input of arc.isOff || arc.model.kind !== "gate" ? [] : (from.net?.arrivals ?? [])) {
          const tag = this.across(arc, input.tag);
          const required = arrivals.find((each) => each.tag === tag)?.required ?? unbounded();
          for (let at = 0; at < 8; at++) {
            const own = demand(input, from, ((at >> 2) << 1) | (at & 1), required[at >> 1] - delay[at]);
            if (at >= 4 && own < arc.slack) arc.slack = own;
          }
        }
      }
    }
  }
}

function differ(a: number[], b: number[]): boolean {
  for (let slot = 0; slot < 4; slot++) if (Math.abs(a[slot] - b[slot]) > NEGLIGIBLE) return true;
  return false;
}

function arrive(arrivals: Arrival[], tag: Tag, slot: number, time: number): void {
  if (!Number.isFinite(time)) return;
  let index = 0;
  while (index < arrivals.length && arrivals[index].tag !== tag) index++;
  arrivals[index] ??= { tag, time: never(), required: unbounded() };
  const own = arrivals[index].time;
  if (slot < 2 ? time < own[slot] : time > own[slot]) own[slot] = time;
}

/** Notes when an arrival is required at one of its net's loads, and returns the slack that this leaves. */
function demand({ time, required }: Arrival, pin: TimedPin, slot: number, atPin: number): number {
  const atDriver = atPin - pin.delay[slot];
  if (slot < 2 ? atDriver > required[slot] : atDriver < required[slot]) required[slot] = atDriver;
  const slack = slot < 2 ? time[slot] - atDriver : atDriver - time[slot];
  if (slack < pin.slack[slot >> 1]) pin.slack[slot >> 1] = slack;
  return slack;
}
