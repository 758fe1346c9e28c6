/** Where paths end, and when they must arrive there: setup, hold, recovery, removal and the ports' delays. */
import { groupBy } from "../../model/collections.js";
import { greatestDivisor } from "../../model/numbers.js";
import { EARLY, LATE, type PortDelay, RISE, type TimingIntent } from "../../model/timing-intent.js";
import { type CellCheck, lookUp } from "./cell-timing.js";
import type { BoundClock } from "./clocks.js";
import type { Arrival, TimedNet, TimedPin, TimingGraph } from "./graph.js";
import { NO_CLOCK, type Tag, type Tags } from "./tags.js";

export interface Endpoint {
  pin: TimedPin;
  /** A cell's checks, or a port's delays. */
  checks: CellCheck[];
  delays: PortDelay[];
  isLatch: boolean;
  weight: number;
}

/** One way in which one arrival is judged. Times count from its launching edge, and are at the pin. */
export interface Judgement {
  endpoint: Endpoint;
  arrival: Arrival;
  corner: number;
  edge: number;
  time: number;
  required: number;
  slack: number;
  capture: { clock: number; edge: number; latency: number };
  /** From the launching edge to the capturing one. */
  window: number;
  /** Whether the user gave the periods that it depends on. */
  isGiven: boolean;
  /** Whether `window` goes with the clock's period. */
  isPeriodic: boolean;
  check?: CellCheck;
  /** For a latch's setup: its opening edge, and when that comes. */
  opening?: { tag: Tag; window: number; time: number };
}

const FEMTOSECONDS = 1e6;

export class Checks {
  readonly endpoints: Endpoint[];
  private readonly gaps = new Map<number, { gap: number; step: number } | undefined>();
  private readonly clockIds: Map<string | undefined, number>;

  constructor(
    private readonly graph: TimingGraph,
    private readonly intent: TimingIntent,
    private readonly clocks: BoundClock[],
    private readonly tags: Tags,
  ) {
    this.clockIds = new Map(clocks.map(({ name }, id) => [name, id] as const).reverse());
    const delays = groupBy(intent.outputDelays, ({ port }) => port);
    const ofPorts = graph.ports
      .filter((pin) => pin.net?.loads.includes(pin))
      .map((pin) => ({ pin, checks: [], delays: delays.get(graph.keysOf(pin)[0]) ?? [], isLatch: false, weight: 0 }));
    const ofCells = graph.cells.flatMap(({ pins, timing }) =>
      [...groupBy(timing.checks, ({ pin }) => pins[pin])]
        .filter(([pin]) => pin.net)
        .map(([pin, checks]) => ({
          pin,
          checks,
          delays: [],
          isLatch: pin.arcs.some(({ model }) => model.kind === "latch"),
          weight: 0,
        })),
    );
    this.endpoints = [...ofCells, ...ofPorts];
  }

  clockNamed(name: string | undefined): number {
    return this.clockIds.get(name) ?? NO_CLOCK;
  }

  judge(endpoint: Endpoint, visit: (judgement: Judgement) => void): void {
    const { pin } = endpoint;
    const { cell } = pin;
    for (const arrival of (pin.net as TimedNet).arrivals) {
      const { tag } = arrival;
      // What a divider launches is timed from its master.
      if (tag.isClock && (this.clocks[tag.clock].generated || this.clocks[tag.clock].isFound)) continue;
      const each = (
        corner: number,
        capture: Judgement["capture"],
        marginOf: (edge: number) => number,
        check?: CellCheck,
        opener?: Arrival,
      ): void => {
        const relation = this.relationOf(endpoint, tag, capture, corner);
        for (let edge = 0; relation && edge < 2; edge++) {
          const time = arrival.time[2 * corner + edge] + pin.delay[2 * corner + edge];
          const sign = corner === LATE ? 1 : -1;
          const required =
            relation.window +
            capture.latency -
            sign * (marginOf(edge) + this.uncertaintyOf(tag.clock, capture.clock, corner));
          if (!Number.isFinite(time - required)) continue;
          const opening = check && opener && this.openingOf(opener, check, endpoint, relation.window);
          visit({
            endpoint,
            arrival,
            corner,
            edge,
            time,
            required,
            slack: sign * (required - time),
            capture,
            check,
            opening,
            ...relation,
          });
        }
      };
      for (const check of cell?.timing.checks ?? []) {
        const [clockPin, { corner }] = [cell?.pins[check.clock] as TimedPin, check];
        const slot = 2 * (1 - corner) + check.edge;
        const edges = check.pin === pin.index ? (clockPin.net?.arrivals ?? []) : [];
        for (const { tag: own, time } of edges) {
          if (!own.isClock || !Number.isFinite(time[slot])) continue;
          const marginOf = (edge: number): number => {
            const table = check.tables[edge];
            return table ? lookUp(table, clockPin.slew[slot], pin.slew[2 * corner + edge]) : NaN;
          };
          const opener =
            endpoint.isLatch && corner === LATE
              ? edges.find((other) => other.tag.isClock && other.tag.clock === own.clock && other.tag.edge !== own.edge)
              : undefined;
          each(
            corner,
            { clock: own.clock, edge: own.edge, latency: time[slot] + clockPin.delay[slot] },
            marginOf,
            check,
            opener,
          );
        }
      }
      for (const corner of cell ? [] : [EARLY, LATE]) {
        const given = endpoint.delays.filter(({ value }) => value[corner] !== undefined);
        for (const { clock: name, edge, value } of given) {
          const clock = this.clockNamed(name);
          each(
            corner,
            { clock, edge, latency: this.outsideLatency(clock, edge, 1 - corner) },
            () => (corner === LATE ? 1 : -1) * (value[corner] as number),
          );
        }
        if (given.length === 0) each(corner, { clock: NO_CLOCK, edge: RISE, latency: 0 }, () => 0);
      }
    }
  }

  /** Of a clock that a port's delay refers to. A generated one comes from inside the block. */
  outsideLatency(clock: number, edge: number, corner: number): number {
    const own = this.clocks[clock];
    const pin = own?.generated && this.graph.pinsOf(own.sources[0])[0];
    const time = pin?.net?.arrivals.find(({ tag }) => tag.isClock && tag.clock === clock && tag.edge === edge)?.time[
      2 * corner + edge
    ];
    return time ?? own?.latency[corner] ?? 0;
  }

  private openingOf(
    { tag, time }: Arrival,
    check: CellCheck,
    { pin }: Endpoint,
    closing: number,
  ): Judgement["opening"] {
    const { edges, period } = this.clocks[tag.clock];
    const window = closing - ((edges[1 - tag.edge] - edges[tag.edge] + period) % period);
    const slot = 1 - check.edge;
    return { tag, window, time: window + time[slot] + (pin.cell?.pins[check.clock].delay[slot] as number) };
  }

  private uncertaintyOf(launch: number, capture: number, corner: number): number {
    const { uncertainties } = this.intent;
    if (uncertainties.length === 0) return 0;
    const own = uncertainties.filter(
      ({ to, corners }) => to === this.clocks[capture]?.name && corners.includes(corner),
    );
    return (
      (own.findLast(({ from }) => from === this.clocks[launch]?.name) ?? own.findLast(({ from }) => from === undefined))
        ?.value ?? 0
    );
  }

  /** Undefined if such a path is not timed. */
  private relationOf(
    { pin }: Endpoint,
    launch: Tag,
    capture: Judgement["capture"],
    corner: number,
  ): Pick<Judgement, "window" | "isGiven" | "isPeriodic"> | undefined {
    const exceptions = this.tags.exceptionsAt(this.tags.through(launch, pin.throughKeys), capture.clock, () =>
      this.graph.keysOf(pin),
    );
    const first = exceptions.find(({ corners }) => corners.includes(corner));
    const [from, to] = [this.clocks[launch.clock], this.clocks[capture.clock]];
    const key =
      4 * ((launch.clock + 1) * (this.clocks.length + 1) + capture.clock + 1) + 2 * launch.edge + capture.edge;
    if (!this.gaps.has(key)) this.gaps.set(key, from && to && this.gapBetween(from, launch.edge, to, capture.edge));
    const edges = this.gaps.get(key);
    if (first?.kind === "false" || (from && to && !edges)) return undefined;
    if (first?.kind === "delay") return { window: first.value, isGiven: true, isPeriodic: false };
    if (!edges) return undefined;
    const cycles = (own: number, usual: number): number => {
      const exception = exceptions.find(({ kind, corners }) => kind === "multicycle" && corners.includes(own));
      return exception ? (exception.value - usual) * (exception.byLaunch ? from : to).period : 0;
    };
    const window = edges.gap + cycles(LATE, 1) - (corner === EARLY ? edges.step + cycles(EARLY, 0) : 0);
    return { window, isGiven: !from.isFound && !to.isFound, isPeriodic: true };
  }

  /** The least time from a launching edge to a later capturing one, and the steps in which such times come. */
  private gapBetween(
    from: BoundClock,
    launch: number,
    to: BoundClock,
    capture: number,
  ): { gap: number; step: number } | undefined {
    if (from.family !== to.family && (this.clocks[from.family].isFound || this.clocks[to.family].isFound))
      return undefined;
    const areApart = this.intent.clockGroups.some((groups) => {
      const [a, b] = [from, to].map(({ name }) => groups.findIndex((group) => group.includes(name)));
      return a !== b && (groups.length === 1 || (a >= 0 && b >= 0));
    });
    const [first, second, apart] = [from.period, to.period, to.edges[capture] - from.edges[launch]].map((time) =>
      Math.round(time * FEMTOSECONDS),
    );
    const step = greatestDivisor([first, second]);
    return areApart
      ? undefined
      : { gap: (((apart % step) + step) % step || step) / FEMTOSECONDS, step: step / FEMTOSECONDS };
  }
}
