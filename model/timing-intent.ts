/**
 * What the user asks of a block's timing, in nanoseconds and picofarads. Things go by keys made from their names, so that
 * it holds while cells are added.
 */

export const portKey = (name: string): string => `port ${name}`;
export const cellKey = (name: string): string => `cell ${name}`;
export const pinKey = (cell: string, pin: string): string => `pin ${cell} ${pin}`;
export const netKey = (name: string): string => `net ${name}`;
export const clockKey = (name: string): string => `clock ${name}`;

/** For hold, whose paths count by their earliest arrival, and for setup. */
export const [EARLY, LATE] = [0, 1];
export const [RISE, FALL] = [0, 1];
export type ByCorner<T> = [early: T, late: T];

export interface Clock {
  name: string;
  period: number;
  edges: [rise: number, fall: number];
  /** None for a virtual clock. */
  sources: string[];
  /** Before its sources. */
  latency: ByCorner<number>;
  /** Its period and edges then follow from its master's. `edges` numbers the master's from 1. */
  generated?: { source: string; master?: string; factor: number; edges?: number[]; inverted: boolean };
  /** Whether lcomp found it, so that its period means nothing. */
  isFound?: boolean;
}

export interface PortDelay {
  port: string;
  clock?: string;
  edge: number;
  value: ByCorner<number | undefined>;
}

export interface PathException {
  kind: "false" | "delay" | "multicycle";
  corners: number[];
  from?: string[];
  through: string[][];
  to?: string[];
  value: number;
  /** Whether the cycles are the launching clock's. */
  byLaunch?: boolean;
}

export interface PortDriver {
  cell?: string;
  pin?: string;
  /** At the cell's input, or without one at the port. */
  slews: [rise: number, fall: number];
}

export interface TimingIntent {
  clocks: Clock[];
  inputDelays: PortDelay[];
  outputDelays: PortDelay[];
  /** Later ones win. */
  uncertainties: { from?: string; to: string; corners: number[]; value: number }[];
  /** No path is timed between two groups of one entry. A lone group stands against all other clocks. */
  clockGroups: string[][][];
  exceptions: PathException[];
  loads: [key: string, capacitance: number][];
  drivers: [port: string, driver: PortDriver][];
  constants: [key: string, value: number][];
  limits: { slew?: number; capacitance?: number; fanout?: number };
  derating: ByCorner<number>;
  /** Cells and nets that repair must leave alone, and library cells that it must not use. */
  untouched: string[];
  unusable: string[];
}

export function emptyIntent(): TimingIntent {
  const lists = { clocks: [], inputDelays: [], outputDelays: [], uncertainties: [], clockGroups: [], exceptions: [] };
  return { ...lists, loads: [], drivers: [], constants: [], limits: {}, derating: [1, 1], untouched: [], unusable: [] };
}
