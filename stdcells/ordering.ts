/**
 * Orders a cell's transistors into columns, one n and one p in each, so that neighbours share their diffusion.
 * A beam search fills the columns from the left. It prices the nets that cross each column, and drops a start that
 * Euler's count of odd nodes shows cannot be finished in the columns that are left.
 */
import { GROUND, POWER, type Polarity, type Transistor } from "./cell-netlist.js";

export interface Finger {
  gate: string;
  left: string;
  right: string;
  full: boolean;
}

/** An empty place is a break in that row's diffusion. */
export type Column = Partial<Record<Polarity, Finger>>;

export interface Ordering {
  columns: Column[];
  cost: number;
}

const BEAM = 600;
/** Starts that differ only in their past; a few are kept so that the wiring has a choice. */
const MOST_ALIKE = 4;
const SPLIT_GATE_COST = 5;
/** Between transistors of full width there is room for one poly contact, not two. */
const CRAMPED_SPLIT_COST = 14;
const LONE_GATE_COST = 2;
const STEP_COST = 1;
const OPEN_DRAIN_COST = 0.4;

function countBits(mask: number): number {
  let count = 0;
  for (let rest = mask; rest; rest &= rest - 1) count++;
  return count;
}

/** What one row does in the next column. Nets are single bits, and 0 is none. */
interface Move {
  finger?: Finger;
  gate: number;
  left: number;
  right: number;
  cost: number;
  next: RowState;
}

interface RowState {
  id: number;
  used: number;
  last?: Finger;
  /** The nets of the fingers still to place, and the fewest columns that they need. */
  nets: number;
  needed: number;
  moves?: Move[];
}

class Row {
  private readonly fingers: Finger[];
  private readonly states = new Map<string, RowState>();

  constructor(
    transistors: readonly Transistor[],
    private readonly bitOf: (net: string) => number,
  ) {
    this.fingers = transistors.flatMap(({ gate, drain, source, full, fingers }) =>
      Array.from({ length: fingers }, () => ({ gate, left: source, right: drain, full })),
    );
  }

  state(used: number, last?: Finger): RowState {
    const key = `${used} ${last?.right} ${last?.full}`;
    const known = this.states.get(key);
    if (known) return known;
    const rest = this.fingers.filter((_, index) => !(used & (1 << index)));
    let [nets, ends, odd] = [0, 0, 0];
    for (const { gate, left, right } of rest) {
      ends |= this.bitOf(left) | this.bitOf(right);
      odd ^= this.bitOf(left) ^ this.bitOf(right);
      nets |= ends | this.bitOf(gate);
    }
    const goesOn = !last || ((odd || ends) & this.bitOf(last.right)) !== 0;
    const needed = rest.length === 0 ? 0 : rest.length + Math.max(1, countBits(odd) / 2) - (goesOn ? 1 : 0);
    const state = { id: this.states.size, used, last, nets, needed };
    this.states.set(key, state);
    return state;
  }

  movesFrom(state: RowState): Move[] {
    if (state.moves) return state.moves;
    const { used, last } = state;
    const exposed = (net: string): number => (net === POWER || net === GROUND ? 0 : OPEN_DRAIN_COST);
    const moves: Move[] = [{ gate: 0, left: 0, right: 0, cost: 0, next: this.state(used) }];
    const seen = new Set<string>();
    for (const [index, given] of this.fingers.entries()) {
      const key = JSON.stringify(given);
      if (used & (1 << index) || seen.has(key)) continue;
      seen.add(key);
      for (const finger of [given, { ...given, left: given.right, right: given.left }]) {
        if (last && last.right !== finger.left) continue;
        const cost = last ? (last.full === finger.full ? 0 : STEP_COST) : exposed(finger.left);
        const [gate, left, right] = [finger.gate, finger.left, finger.right].map(this.bitOf);
        moves.push({ finger, gate, left, right, cost, next: this.state(used | (1 << index), finger) });
      }
    }
    state.moves = moves;
    return moves;
  }
}

interface Start {
  n: RowState;
  p: RowState;
  /** The nets that are in the columns so far. */
  nets: number;
  cost: number;
  column?: Column;
  before?: Start;
}

export class Orderer {
  private readonly rows: Record<Polarity, Row>;
  private readonly signals: number;

  constructor(transistors: readonly Transistor[]) {
    const nets = [
      ...new Set([POWER, GROUND, ...transistors.flatMap(({ gate, drain, source }) => [gate, drain, source])]),
    ];
    const bitOf = (net: string): number => 1 << nets.indexOf(net);
    const row = (polarity: Polarity): Row =>
      new Row(
        transistors.filter(({ type }) => type === polarity),
        bitOf,
      );
    this.rows = { n: row("n"), p: row("p") };
    this.signals = ~(bitOf(POWER) | bitOf(GROUND));
  }

  get fewestColumns(): number {
    return Math.max(this.rows.n.state(0).needed, this.rows.p.state(0).needed);
  }

  /** The cheapest first. There are none if the count is too small. */
  orderings(count: number): Ordering[] {
    let beam: Start[] = [{ n: this.rows.n.state(0), p: this.rows.p.state(0), nets: 0, cost: 0 }];
    for (let left = count - 1; left >= 0; left--) {
      const alike = new Map<number, number>();
      beam = beam
        .flatMap((start) => this.extend(start, left))
        .sort((a, b) => a.cost - b.cost)
        .filter(({ n, p }) => {
          const key = n.id * 2 ** 24 + p.id;
          alike.set(key, (alike.get(key) ?? 0) + 1);
          return left === 0 || (alike.get(key) as number) <= MOST_ALIKE;
        })
        .slice(0, BEAM);
    }
    const columnsOf = ({ before, column }: Start): Column[] => (before && column ? [...columnsOf(before), column] : []);
    return beam.map((start) => ({ columns: columnsOf(start), cost: start.cost }));
  }

  private extend(before: Start, columnsLeft: number): Start[] {
    const [downs, ups] = (["n", "p"] as const).map((type) =>
      this.rows[type].movesFrom(before[type]).filter(({ next }) => next.needed <= columnsLeft),
    );
    const starts: Start[] = [];
    const mayBeEmpty = columnsLeft > 0 && (before.n.last || before.p.last);
    for (const n of downs) {
      for (const p of ups) {
        if (!n.finger && !p.finger && !mayBeEmpty) continue;
        const [behind, gates] = [before.nets | n.left | p.left, n.gate | p.gate];
        const ahead = n.right | p.right | n.next.nets | p.next.nets;
        const crossing =
          (countBits((behind | gates) & ahead & this.signals) + countBits(behind & (ahead | gates) & this.signals)) / 2;
        const split = n.finger?.full ? CRAMPED_SPLIT_COST : SPLIT_GATE_COST;
        const pairing = n.gate === p.gate ? 0 : n.gate && p.gate ? split : LONE_GATE_COST;
        starts.push({
          n: n.next,
          p: p.next,
          nets: behind | gates | n.right | p.right,
          cost: before.cost + n.cost + p.cost + pairing + crossing * (1 + crossing / 4),
          column: { n: n.finger, p: p.finger },
          before,
        });
      }
    }
    return starts;
  }
}
