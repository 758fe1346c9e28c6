/**
 * Which device takes which place in an array, so that their centroids coincide. From the outside in, opposite places go in
 * twos to the device that is furthest behind its share, which cancels gradients and spreads each device out. The last few
 * places, where odd counts must balance, are an integer programme.
 */
import { range } from "../model/collections.js";
import type { Solver } from "../model/linear-programme.js";
import { leastBy, sumOf } from "../model/numbers.js";
import { balance, type Place } from "./pattern-core.js";

/** The index of a device, or FILLER, by row from the bottom and then by column. */
export type Pattern = number[][];
export const FILLER = -1;

export interface PatternRequest {
  /** Units by device. Cells that are left over are fillers. */
  counts: number[];
  rows: number;
  columns: number;
  /** For fingers that share drains: neighbours go in twos, starting in column 0 or 1. */
  pairedFrom?: 0 | 1;
  /** Devices that only surround the others. */
  outer?: number[];
}

/** The programme takes this many places, or a few more; its time grows steeply with them. */
const CORE_PLACES = 10;

function placesOf({ rows, columns, pairedFrom }: PatternRequest): Place[] {
  return range(rows).flatMap((row) => {
    const places: Place[] = [];
    // With an odd number of columns, the opposite row starts in the other column.
    const start =
      pairedFrom === undefined ? undefined : columns % 2 === 1 && 2 * row >= rows ? 1 - pairedFrom : pairedFrom;
    for (let column = 0; column < columns; ) {
      const size = start !== undefined && column % 2 === start && column + 1 < columns ? 2 : 1;
      const cells = range(size).map((step): [number, number] => [row, column + step]);
      places.push({ cells, x: 2 * column + size - columns, y: 2 * row + 1 - rows });
      column += size;
    }
    return places;
  });
}

/** Undefined if the counts cannot be made of the places. */
export function commonCentroid(request: PatternRequest, solver: Solver): Pattern | undefined {
  const { rows, columns, outer = [] } = request;
  const counts = [...request.counts, rows * columns - sumOf(request.counts, (units) => units)];
  const filler = counts.length - 1;
  const isOuter = (device: number): boolean => device === filler || outer.includes(device);
  const left = [...counts];
  const pattern: Pattern = range(rows).map(() => new Array(columns).fill(NaN));
  const give = ({ cells }: Place, device: number): void => {
    for (const [row, column] of cells) pattern[row][column] = device;
    left[device] -= cells.length;
  };
  const neighbours = ({ cells }: Place, device: number): number =>
    sumOf(
      cells,
      ([row, column]) =>
        [
          pattern[row - 1]?.[column],
          pattern[row + 1]?.[column],
          pattern[row][column - 1],
          pattern[row][column + 1],
        ].filter((other) => other === device).length,
    );

  const places = placesOf(request);
  const byPosition = new Map(places.map((place) => [`${place.x} ${place.y}`, place]));
  const ring = ({ x, y }: Place): number => Math.max(Math.abs(x) / columns, Math.abs(y) / rows);
  const key = (place: Place): number => (outer.length > 0 ? 1e6 * ring(place) : 0) + Math.hypot(place.x, place.y);
  const open = new Set(places.toSorted((a, b) => key(b) - key(a)));
  const preferred = new Map<Place, number>();
  /** Gives out opposite places until only `rest` are open. A device keeps three units back to balance an odd count. */
  const peel = (rest: number, visit: (place: Place, device: number) => void): void => {
    for (const place of open) {
      const opposite = byPosition.get(`${-place.x} ${-place.y}`);
      const size = 2 * place.cells.length;
      const solvesParity = rest > 0 && request.pairedFrom !== undefined && size === 2;
      if (open.size <= rest || !opposite || opposite === place || !open.has(opposite) || solvesParity) continue;
      const able = range(counts.length).filter((device) => left[device] >= size);
      const device = leastBy(able, (other) => {
        const spent = rest > 0 && left[other] - size === 1 && !isOuter(other) ? 10 : 0;
        const behind = (left[other] - size / 2) / counts[other];
        return spent - (isOuter(other) ? 5 : behind) + (0.5 * neighbours(place, other)) / counts[other];
      });
      if (device === undefined) continue;
      for (const each of [place, opposite]) {
        open.delete(each);
        give(each, device);
        visit(each, device);
      }
    }
  };
  peel(CORE_PLACES, () => {});
  const [core, wanted] = [[...open], [...left]];
  peel(0, (place, device) => preferred.set(place, device));

  if (open.size > 0) {
    const owners = balance(core, { wanted, counts, isOuter, preferred, rows, columns }, solver);
    if (!owners) return undefined;
    for (const [at, place] of core.entries()) give(place, owners[at]);
  }
  return pattern.map((row) => row.map((device) => (device === filler ? FILLER : device)));
}

/** The devices take turns in proportion to their counts, `run` units at a time. */
export function interdigitated(counts: number[], run: number): number[] {
  const turns = counts.flatMap((units, device) => {
    const runs = Math.ceil(units / run);
    return range(runs).map((turn) => ({ device, at: (turn + 0.5) / runs, size: Math.min(run, units - turn * run) }));
  });
  return turns.sort((a, b) => a.at - b.at).flatMap(({ device, size }) => new Array(size).fill(device));
}

/** Cuts a sequence into rows of equal length, turning back at each end. */
export function inRows(sequence: number[], rows: number): Pattern {
  const columns = Math.ceil(sequence.length / rows);
  return range(rows).map((row) => {
    const cells = range(columns).map((column) => sequence[row * columns + column] ?? FILLER);
    return row % 2 === 0 ? cells : cells.reverse();
  });
}
