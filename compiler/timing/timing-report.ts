/** The figures of a timed block, its violations, and its worst paths as text. Times are in nanoseconds. */
import { groupBy } from "../../model/collections.js";
import type { Violation } from "../../model/findings.js";
import { grow, rectBetween } from "../../model/geometry.js";
import { plainName } from "../../model/names.js";
import { sumOf } from "../../model/numbers.js";
import { EARLY, LATE, RISE } from "../../model/timing-intent.js";
import type { Judgement } from "./checks.js";
import { isClockPin } from "./clocks.js";
import type { TimedPin } from "./graph.js";
import { type LimitKind, strainsOf } from "./limits.js";
import { pathOf } from "./paths.js";
import type { Timer } from "./timer.js";

export interface SlackFigures {
  worst: number;
  /** Of the endpoints that miss. */
  total: number;
  missed: number;
  endpoints: number;
}

export interface ClockFigures {
  name: string;
  /** None for a clock that lcomp found. */
  period?: number;
  master?: string;
  registers: number;
  latency?: [least: number, most: number];
  skew?: number;
  /** For the paths between its own registers. */
  highestFrequencyMhz?: number;
}

export interface ListedPath {
  check: "setup" | "hold" | "recovery" | "removal";
  slack: number;
  launch: string;
  capture: string;
  arrival: number;
  required: number;
  steps: {
    pin: string;
    cell?: string;
    edge: "rise" | "fall";
    time: number;
    slew: number;
    load?: number;
    fanout?: number;
  }[];
}

export interface TimingFigures {
  clocks: ClockFigures[];
  setup?: SlackFigures;
  hold?: SlackFigures;
  /** Slews, picofarads and fan-outs beyond their limits. */
  beyondLimits: { kind: LimitKind; pin: string; value: number; limit: number }[];
  /** A net of each loop of gates, where it was cut. */
  loops: string[];
  paths: ListedPath[];
}

const PATHS_LISTED = 5;
const MOST_VIOLATIONS = 100;
const rounded = (value: number): number => Number(value.toFixed(4)) + 0;

/** Data that a latch lets through on time has neither lost nor gained. */
const slackOf = ({ slack, opening, time }: Judgement): number =>
  opening && slack > 0 ? Math.max(0, opening.time - time) : slack;

const checkOf = ({ corner, check }: Judgement): ListedPath["check"] =>
  check?.isAsynchronous ? (corner === LATE ? "recovery" : "removal") : corner === LATE ? "setup" : "hold";

export function describeTiming(timer: Timer): { figures: TimingFigures; violations: Violation[] } {
  const { graph, clocks, intent } = timer;
  /** By clock, the path between its own registers that allows the longest period. */
  const slowest = new Map<number, { period: number; judgement: Judgement }>();
  const worst = timer.slacks((judgement) => {
    const { corner, arrival, capture, window, slack, isPeriodic, endpoint } = judgement;
    if (corner !== LATE || !isPeriodic || arrival.tag.clock !== capture.clock || !endpoint.pin.cell || window <= 0)
      return;
    const period = clocks[capture.clock].period * (1 - slack / window);
    if (period > (slowest.get(capture.clock)?.period ?? 0)) slowest.set(capture.clock, { period, judgement });
  });
  const [holds, setups] = [EARLY, LATE].map((corner) =>
    worst.flatMap((own) => own[corner] ?? []).sort((a, b) => slackOf(a) - slackOf(b) || a.slack - b.slack),
  );
  const figuresOf = (sorted: Judgement[]): SlackFigures | undefined => {
    const missed = sorted.filter(({ slack }) => rounded(slack) < 0);
    return (
      sorted[0] && {
        worst: rounded(slackOf(sorted[0])),
        total: rounded(sumOf(missed, ({ slack }) => slack)),
        missed: missed.length,
        endpoints: sorted.length,
      }
    );
  };
  const latencies = groupBy(
    graph.cells.flatMap(({ pins, timing }) => (timing.isRegister ? pins.filter(isClockPin).flatMap(latenciesAt) : [])),
    ({ clock }) => clock,
  );
  const unjudged = [...slowest].flatMap(([clock, { judgement }]) => (clocks[clock].isFound ? judgement : []));
  const figures: TimingFigures = {
    clocks: clocks.map(({ name, period, isFound, master }, id) => {
      const own = latencies.get(id) ?? [];
      const times = own
        .flatMap(({ time, isDivider }) => (isDivider && own.some((other) => !other.isDivider) ? [] : time))
        .sort((a, b) => a - b);
      const [least, most, shortest] = [times[0], times[times.length - 1], slowest.get(id)?.period];
      const tree =
        times.length > 0
          ? { latency: [rounded(least), rounded(most)] as [number, number], skew: rounded(most - least) }
          : {};
      const highestFrequencyMhz = shortest && Number((1000 / shortest).toPrecision(4));
      return {
        name,
        period: isFound ? undefined : rounded(period),
        master: clocks[master ?? -1]?.name,
        registers: own.length,
        ...tree,
        highestFrequencyMhz,
      };
    }),
    setup: figuresOf(setups),
    hold: figuresOf(holds),
    beyondLimits: graph.nets
      .flatMap((net) => strainsOf(net, intent.limits))
      .filter(({ value, limit }) => value > limit)
      .map(({ kind, pin, value, limit }) => ({
        kind,
        pin: graph.nameOf(pin),
        value: rounded(value),
        limit: rounded(limit),
      })),
    loops: [...new Set(graph.loops)].map(({ id }) => plainName(graph.design.nets[id].name)),
    paths: [setups, unjudged, holds].flatMap((sorted) =>
      sorted.slice(0, PATHS_LISTED).map((judgement) => listPath(judgement, timer)),
    ),
  };
  const missed = [holds, setups].flatMap((sorted) =>
    sorted.filter(({ slack }) => rounded(slack) < 0).slice(0, MOST_VIOLATIONS),
  );
  return { figures, violations: missed.map((judgement) => violationOf(judgement, timer)) };
}

/** A divider is clocked early on purpose. */
function latenciesAt(pin: TimedPin): { clock: number; time: number; isDivider: boolean }[] {
  const slot = 2 * LATE + (pin.arcs[0]?.model.transitions[0]?.from ?? RISE);
  const isDivider = pin.arcs.some(({ to }) => to.net?.isClock);
  const own = pin.net?.arrivals.filter(({ tag, time }) => tag.isClock && Number.isFinite(time[slot])) ?? [];
  return own.map(({ tag, time }) => ({ clock: tag.clock, time: time[slot] + pin.delay[slot], isDivider }));
}

function violationOf(judgement: Judgement, timer: Timer): Violation {
  const { graph } = timer;
  const { pin } = judgement.endpoint;
  const [rule, place] = [checkOf(judgement), graph.placeOf(pin) ?? { x: 0, y: 0 }];
  const message = `${rule} is missed by ${(-judgement.slack).toFixed(4)} ns at ${graph.nameOf(pin)}, from ${graph.nameOf(pathOf(judgement, timer)[0].pin)}`;
  return {
    kind: "timing",
    rule,
    message,
    nets: [graph.design.nets[pin.net?.id as number].name],
    where: grow(rectBetween(place, place), graph.design.technology.grid),
  };
}

function listPath(judgement: Judgement, timer: Timer): ListedPath {
  const { arrival, capture, time, window, isPeriodic } = judgement;
  const edgeOf = ({ clock, edge }: { clock: number; edge: number }): string =>
    timer.clocks[clock] ? `${timer.clocks[clock].name} ${edge === RISE ? "rising" : "falling"}` : "no clock";
  // Without a period, the path is shown against one of zero.
  const unknown = judgement.isGiven || !isPeriodic ? 0 : window;
  const steps = pathOf(judgement, timer).flatMap(({ pin, edge, time: own, slew }, index, all): ListedPath["steps"] => {
    const net = pin.net?.drivers.includes(pin) ? pin.net : undefined;
    if (!net && index > 0 && index < all.length - 1) return [];
    const step = {
      pin: timer.graph.nameOf(pin),
      cell: pin.cell?.instance.master.name,
      edge: edge === RISE ? ("rise" as const) : ("fall" as const),
    };
    return [
      {
        ...step,
        time: rounded(own),
        slew: rounded(slew),
        load: net && rounded(net.load[edge]),
        fanout: net?.loads.length,
      },
    ];
  });
  const slack = rounded(unknown > 0 ? judgement.slack - unknown : slackOf(judgement));
  const check = checkOf(judgement);
  return {
    check,
    slack,
    launch: edgeOf(arrival.tag),
    capture: `${edgeOf(capture)}${unknown > 0 ? ", with a period of 0" : ""}`,
    arrival: rounded(time),
    required: rounded(judgement.required - Math.max(0, unknown)),
    steps,
  };
}

export function* writePaths({ paths }: TimingFigures): Generator<string> {
  const cell = (value: number | undefined, digits = 3): string => (value?.toFixed(digits) ?? "").padStart(8);
  yield "The worst paths. Times are in ns from the launching edge, and loads in pF.\n";
  for (const { check, slack, launch, capture, required, steps } of paths) {
    yield `\n${check}, slack ${slack.toFixed(3)}: from ${launch} to ${capture}\n    time   delay    slew    load fan-out\n`;
    for (const [index, { pin, cell: type, edge, time, slew, load, fanout }] of steps.entries()) {
      const figures = [cell(time), cell(time - (steps[index - 1]?.time ?? 0)), cell(slew), cell(load), cell(fanout, 0)];
      yield `${figures.join("")}  ${edge} ${pin}${type ? ` (${type})` : ""}\n`;
    }
    yield `${cell(required)}${" ".repeat(34)}required\n`;
  }
}
