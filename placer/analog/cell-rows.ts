/** Sets a few library cells in rows of their own, with taps and fill: along a walk of their nets, then improved by swaps. */
import { append, range } from "../../model/collections.js";
import type { Orientation } from "../../model/geometry.js";
import type { CellSide, HelperCells, Master } from "../../model/library.js";
import { sumOf } from "../../model/numbers.js";

export interface LooseCell {
  name: string;
  master: Master;
  /** By the master's pin. */
  nets: (string | undefined)[];
}

export interface RowCell {
  /** None for a tap or fill. */
  cell?: LooseCell;
  master: Master;
  x: number;
  y: number;
  orientation: Orientation;
}

export interface RowRequest {
  rows: number;
  helpers: HelperCells;
  tapDistance: number;
  /** Empty sites after each cell, which leave room for wires. */
  padding: number;
  /** Whether two cells may not stand side by side. */
  clashes: (first: CellSide, second: CellSide) => boolean;
}

const SWAP_REACH = 12;
const MOST_PASSES = 6;

const signalNets = ({ master, nets }: LooseCell): string[] =>
  nets.flatMap((net, pin) => (net !== undefined && master.pins[pin].use === "signal" ? [net] : []));

export function setInRows(cells: LooseCell[], request: RowRequest): RowCell[] {
  const users = new Map<string, LooseCell[]>();
  for (const cell of cells) for (const net of signalNets(cell)) append(users, net, cell);
  const walk = new Set<LooseCell>();
  const stack = cells.toReversed();
  for (let cell = stack.pop(); cell; cell = stack.pop()) {
    if (walk.has(cell)) continue;
    walk.add(cell);
    stack.push(
      ...signalNets(cell)
        .map((net) => users.get(net) ?? [])
        .sort((a, b) => b.length - a.length)
        .flat(),
    );
  }

  const order = [...walk];
  const costOf = (): number => {
    const placed = layOut(order, request);
    const centres = new Map(placed.map(({ cell, master, x, y }) => [cell, [x + master.width / 2, y]]));
    const span = (own: LooseCell[], axis: number): number => {
      const values = own.map((cell) => centres.get(cell)?.[axis] ?? 0);
      return Math.max(...values) - Math.min(...values);
    };
    const width = Math.max(...placed.map(({ master, x }) => x + master.width));
    return sumOf(users.values(), (own) => span(own, 0) + span(own, 1)) + 2 * request.rows * width;
  };
  let [cost, improved] = [costOf(), true];
  for (let pass = 0; pass < MOST_PASSES / Math.ceil(cells.length / 40) && improved; pass++) {
    improved = false;
    for (let first = 0; first < order.length; first++) {
      for (let second = first + 1; second < Math.min(order.length, first + SWAP_REACH); second++) {
        [order[first], order[second]] = [order[second], order[first]];
        const trial = costOf();
        if (trial < cost) [cost, improved] = [trial, true];
        else [order[first], order[second]] = [order[second], order[first]];
      }
    }
  }
  // Extractors join a cell that is all fill to the common substrate, even where a marker parts its row from that.
  const { tap, fills } = request.helpers;
  return filled(layOut(order, request), tap && tap.width === fills.at(-1)?.width ? [tap] : fills);
}

/** Rows of about equal length, which the order runs through like a snake. */
function layOut(
  order: LooseCell[],
  { rows, helpers: { tap, fills }, tapDistance, padding, clashes }: RowRequest,
): RowCell[] {
  const total = sumOf(order, ({ master }) => master.width);
  const byRow: LooseCell[][] = range(rows).map(() => []);
  let done = 0;
  for (const cell of order) {
    byRow[Math.floor(((done + cell.master.width / 2) / total) * rows)].push(cell);
    done += cell.master.width;
  }
  return byRow
    .filter(({ length }) => length > 0)
    .flatMap((own, row) => {
      const placed: RowCell[] = [];
      let [x, lastTap] = [0, -Infinity];
      const put = (master: Master, cell?: LooseCell): void => {
        placed.push({ cell, master, x, y: row * master.height, orientation: row % 2 === 0 ? "N" : "FS" });
        x += master.width + (cell ? padding * (fills.at(-1)?.width ?? 0) : 0);
      };
      const tapBefore = (end: number): void => {
        if (!tap || end - lastTap <= tapDistance) return;
        lastTap = x;
        put(tap);
      };
      for (const cell of row % 2 === 0 ? own : own.toReversed()) {
        const last = placed.at(-1);
        if (
          last &&
          padding === 0 &&
          clashes({ master: last.master, isRight: true }, { master: cell.master, isRight: false })
        )
          x += fills.at(-1)?.width ?? 0;
        tapBefore(x + cell.master.width);
        put(cell.master, cell);
      }
      return placed;
    });
}

/** Wells and implants must run unbroken to the end of the longest row. */
function filled(placed: RowCell[], fills: Master[]): RowCell[] {
  const width = Math.max(...placed.map(({ master, x }) => x + master.width));
  return placed.flatMap((cell, index) => {
    const next = placed[index + 1];
    const end = next?.y === cell.y ? next.x : width;
    const result = [cell];
    let x = cell.x + cell.master.width;
    for (const master of fills)
      for (; x + master.width <= end; x += master.width)
        result.push({ master, x, y: cell.y, orientation: cell.orientation });
    return result;
  });
}
