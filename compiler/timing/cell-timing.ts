/** A cell's Liberty model as the timer reads it. Its pins go in the order of their names, so all sizes of a gate agree. */
import type { Table, TimingArc } from "../../model/cell-model.js";
import { groupBy } from "../../model/collections.js";
import { boundsOf, centreOf, type Point } from "../../model/geometry.js";
import type { Master } from "../../model/library.js";
import { EARLY, FALL, LATE, RISE } from "../../model/timing-intent.js";

export interface PinTiming {
  name: string;
  /** Among the master's pins. */
  index: number;
  centre: Point;
  isOutput: boolean;
  /** Whether it triggers a register, or a clock gate. */
  isClock: boolean;
  /** By edge. */
  capacitance: number[];
  maxCapacitance: number;
  maxSlew: number;
}

export interface Transition {
  from: number;
  to: number;
  delay: Table;
  slew?: Table;
}

export interface CellArc {
  from: number;
  to: number;
  /** "launch" is from a register's clock, and "latch" from a latch's data. */
  kind: "gate" | "launch" | "latch";
  transitions: Transition[];
}

/** Setup and hold, or recovery and removal, of one pin. */
export interface CellCheck {
  pin: number;
  clock: number;
  corner: number;
  /** Of the clock pin. */
  edge: number;
  isAsynchronous: boolean;
  /** By the edge of the checked pin. */
  tables: (Table | undefined)[];
}

export interface CellTiming {
  pins: PinTiming[];
  arcs: CellArc[];
  checks: CellCheck[];
  isRegister: boolean;
}

/** For a pin without a model: picofarads to the square micrometre of gate. */
const GATE_CAPACITANCE = 0.012;
const CHECKS: Record<string, number> = { setup: LATE, recovery: LATE, hold: EARLY, removal: EARLY };
const known = new WeakMap<Master, CellTiming>();

export function cellTimingOf(master: Master): CellTiming {
  let timing = known.get(master);
  if (!timing) {
    timing = readTiming(master);
    known.set(master, timing);
  }
  return timing;
}

function readTiming({ pins: all, model }: Master): CellTiming {
  const modelOf = (name: string): NonNullable<Master["model"]>["pins"][number] | undefined =>
    model?.pins.find((pin) => pin.name === name);
  const pins = [...all.entries()]
    .filter(([, { use }]) => use === "signal")
    .sort(([, a], [, b]) => (a.name < b.name ? -1 : 1))
    .map(([index, { name, direction, gateArea, shapes }]): PinTiming => {
      const own = modelOf(name);
      const capacitance = own?.capacitance ?? gateArea * GATE_CAPACITANCE;
      return {
        ...{ name, index, centre: centreOf(boundsOf(shapes)), isOutput: direction === "output", isClock: false },
        capacitance: [own?.riseCapacitance ?? capacitance, own?.fallCapacitance ?? capacitance],
        maxCapacitance: own?.maxCapacitance ?? Infinity,
        maxSlew: own?.maxTransition ?? Infinity,
      };
    });
  const written = pins.flatMap(({ name }, to) =>
    (modelOf(name)?.arcs ?? []).flatMap((arc) => {
      const from = pins.findIndex((pin) => pin.name === arc.from);
      return from < 0 || from === to ? [] : { arc, from, to };
    }),
  );
  const checks = written.flatMap(({ arc: { type, tables }, from, to }): CellCheck[] => {
    const [kind, edge] = type.split("_");
    if (!Object.hasOwn(CHECKS, kind)) return [];
    const own = { corner: CHECKS[kind], edge: edge === "falling" ? FALL : RISE, isAsynchronous: kind.startsWith("re") };
    return [{ pin: to, clock: from, ...own, tables: [tables.rise_constraint, tables.fall_constraint] }];
  });
  const isRegister = written.some(({ arc }) => arc.type.endsWith("_edge"));
  const timed = written.filter(
    ({ arc, to }) => pins[to].isOutput && /^(combinational|three_state)|_edge$/.test(arc.type),
  );
  const arcs = [...groupBy(timed, ({ arc, from, to }) => `${from} ${to} ${arc.type.endsWith("_edge")}`).values()].map(
    (alike): CellArc => {
      const [{ arc, from, to }] = alike;
      const isLatched = isRegister && checks.some((check) => check.pin === from);
      const kind = arc.type.endsWith("_edge") ? "launch" : isLatched ? "latch" : "gate";
      return { from, to, kind, transitions: alike.flatMap((each) => transitionsOf(each.arc)) };
    },
  );
  for (const { clock } of checks) pins[clock].isClock = true;
  for (const { from, kind } of arcs) pins[from].isClock ||= kind === "launch";
  return { pins, arcs, checks, isRegister };
}

function transitionsOf({ type, sense, tables }: TimingArc): Transition[] {
  const causesOf = (edge: number): number[] => {
    if (type.endsWith("_edge")) return [type === "rising_edge" ? RISE : FALL];
    // For a tristate output, the sense tells which edge of its control acts.
    const same = type.startsWith("three_state") ? RISE : edge;
    return sense === "positive_unate" ? [same] : sense === "negative_unate" ? [1 - same] : [RISE, FALL];
  };
  const byEdge = [
    [tables.cell_rise, tables.rise_transition],
    [tables.cell_fall, tables.fall_transition],
  ];
  return byEdge.flatMap(([delay, slew], to) => (delay ? causesOf(to).map((from) => ({ from, to, delay, slew })) : []));
}

/** Bilinear, and straight on beyond the table's edges. */
export function lookUp({ rows, columns, values }: Table, row: number, column: number): number {
  let i = 0;
  let j = 0;
  while (i + 2 < rows.length && rows[i + 1] < row) i++;
  while (j + 2 < columns.length && columns[j + 1] < column) j++;
  const low = values[i];
  const high = rows.length > 1 ? values[i + 1] : low;
  const u = rows.length > 1 ? (row - rows[i]) / (rows[i + 1] - rows[i]) : 0;
  if (columns.length === 1) return low[0] + u * (high[0] - low[0]);
  const v = (column - columns[j]) / (columns[j + 1] - columns[j]);
  return (1 - u) * (low[j] + v * (low[j + 1] - low[j])) + u * (high[j] + v * (high[j + 1] - high[j]));
}

/** Over all a cell's arcs. */
export function worstOf({ arcs }: CellTiming, table: "delay" | "slew", slew: number, load: number): number {
  let worst = 0;
  for (const { transitions } of arcs)
    for (const transition of transitions) {
      const own = transition[table];
      if (own) worst = Math.max(worst, lookUp(own, slew, load));
    }
  return worst;
}
