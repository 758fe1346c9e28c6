/** Gives the innermost places of a pattern to the devices so that their centroids come as near the middle as they can. */
import { range } from "../model/collections.js";
import type { Point } from "../model/geometry.js";
import { LinearProgramme, type Solver, type Terms } from "../model/linear-programme.js";
import { sumOf } from "../model/numbers.js";

/** Cells that go to one device together. Coordinates are in half cells from the array's centre. */
export interface Place extends Point {
  cells: [row: number, column: number][];
}

export interface Core {
  /** By device: the units still to place, and its units in all. */
  wanted: number[];
  counts: number[];
  /** Whether a device's centroid is of no interest. */
  isOuter: (device: number) => boolean;
  preferred: Map<Place, number>;
  rows: number;
  columns: number;
}

const AXES = ["x", "y"] as const;
const OFFSET_COST = 100;
/** Beyond this many ways to share out the places, proving the best would take too long, and swaps improve on any one. */
const MOST_ARRANGEMENTS = 50_000;

const logFactorial = (count: number): number => sumOf(range(count), (index) => Math.log(index + 1));

/** Each place's device; undefined if the counts cannot be made of the places. */
export function balance(places: Place[], core: Core, solver: Solver): number[] | undefined {
  const { wanted, counts, isOuter, preferred } = core;
  const devices = range(wanted.length).filter((device) => wanted[device] > 0);
  const meanSize = sumOf(places, ({ cells }) => cells.length) / places.length;
  const arrangements =
    logFactorial(places.length) - sumOf(devices, (device) => logFactorial(Math.round(wanted[device] / meanSize)));
  const exact = arrangements <= Math.log(MOST_ARRANGEMENTS);

  const programme = new LinearProgramme();
  const takes = places.map((place) =>
    devices.map((device) =>
      programme.variable({ least: 0, most: 1, whole: true, cost: exact && preferred.get(place) !== device ? 1 : 0 }),
    ),
  );
  for (const options of takes)
    programme.equal(
      options.map((variable) => [variable, 1]),
      1,
    );
  for (const [index, device] of devices.entries()) {
    const sum = (factor: (place: Place) => number): Terms =>
      places.map((place, at) => [takes[at][index], place.cells.length * factor(place)]);
    programme.equal(
      sum(() => 1),
      wanted[device],
    );
    // The rows below follow from the others, but spare the search their proof. An odd count needs a place of one cell.
    if (wanted[device] % 2 === 1)
      programme.atLeast(
        sum(({ cells }) => cells.length % 2),
        1,
      );
    for (const axis of exact && !isOuter(device) ? AXES : []) {
      // In half cells, an odd count in an even row cannot sum to less than one.
      const least = (wanted[device] * ((axis === "x" ? core.columns : core.rows) - 1)) % 2;
      const offset = programme.variable({ least, cost: (OFFSET_COST * Math.max(...counts)) / counts[device] });
      const alone = (place: Place): number => (place.cells.length === wanted[device] ? -Math.abs(place[axis]) : 0);
      for (const factor of [(place: Place): number => place[axis], (place: Place): number => -place[axis], alone])
        programme.atLeast([[offset, 1], ...sum(factor)], 0);
    }
  }
  const values = programme.solve(solver);
  const owners = values && takes.map((options) => devices[options.findIndex((variable) => values[variable] > 0.5)]);
  return owners && !exact ? improved(owners, places, core) : owners;
}

/** Swaps the devices of two places for as long as that brings the centroids nearer the middle. */
function improved(owners: number[], places: Place[], { counts, isOuter }: Core): number[] {
  const moments = counts.map(() => ({ x: 0, y: 0 }));
  const move = (at: number, sign: number): void => {
    for (const axis of AXES) moments[owners[at]][axis] += sign * places[at].cells.length * places[at][axis];
  };
  const swap = (a: number, b: number): void => {
    for (const at of [a, b]) move(at, -1);
    [owners[a], owners[b]] = [owners[b], owners[a]];
    for (const at of [a, b]) move(at, 1);
  };
  const costOf = (device: number): number =>
    isOuter(device) ? 0 : (moments[device].x ** 2 + moments[device].y ** 2) / counts[device] ** 2;
  for (const at of places.keys()) move(at, 1);
  for (let better = true; better; ) {
    better = false;
    for (const a of places.keys()) {
      for (let b = 0; b < a; b++) {
        if (places[a].cells.length !== places[b].cells.length) continue;
        const before = costOf(owners[a]) + costOf(owners[b]);
        swap(a, b);
        if (costOf(owners[a]) + costOf(owners[b]) < before - 1e-9) better = true;
        else swap(a, b);
      }
    }
  }
  return owners;
}
