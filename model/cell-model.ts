/** What Liberty says of a cell: its logic and its timing. Times are in nanoseconds and capacitances in picofarads. */

/** `values[i][j]` belongs to `rows[i]` and `columns[j]`. */
export interface Table {
  /** The slew of the related pin. */
  rows: number[];
  /** The load; in a constraint, the slew of the constrained pin. */
  columns: number[];
  values: number[][];
}

export const DELAY_TABLES = ["cell_rise", "rise_transition", "cell_fall", "fall_transition"] as const;
export const CONSTRAINT_TABLES = ["rise_constraint", "fall_constraint"] as const;
export type TableName = (typeof DELAY_TABLES)[number] | (typeof CONSTRAINT_TABLES)[number];

export interface TimingArc {
  from: string;
  /** Liberty's timing_type, such as combinational, rising_edge or setup_rising. */
  type: string;
  sense?: string;
  tables: Partial<Record<TableName, Table>>;
}

export interface PinModel {
  name: string;
  direction: string;
  capacitance: number;
  riseCapacitance?: number;
  fallCapacitance?: number;
  maxCapacitance?: number;
  maxTransition?: number;
  clock: boolean;
  /** In Liberty's notation, as is every expression here. */
  function?: string;
  /** When the output lets go. */
  threeState?: string;
  arcs: TimingArc[];
}

export interface Storage {
  kind: "ff" | "latch";
  /** The stored bit and its inverse. */
  variables: string[];
  /** A flip-flop takes `data` when this rises; a latch, while it holds. */
  trigger?: string;
  data?: string;
  clear?: string;
  preset?: string;
}

export interface CellModel {
  name: string;
  area: number;
  pins: PinModel[];
  storage?: Storage;
  dontUse?: boolean;
}
