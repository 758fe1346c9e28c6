/** Turns and orders transistor fingers so that neighbours share their diffusion. */
import { range } from "../model/collections.js";
import { leastBy } from "../model/numbers.js";

export interface Finger {
  /** A dummy has none. */
  device?: string;
  gate: string;
  /** From source to drain; more than two for transistors in series. */
  nodes: string[];
  length: number;
  /** Whether the drain is on the left. */
  flipped: boolean;
}

export const leftOf = ({ nodes, flipped }: Finger): string => nodes[flipped ? nodes.length - 1 : 0];
export const rightOf = ({ nodes, flipped }: Finger): string => nodes[flipped ? 0 : nodes.length - 1];
export const turned = (finger: Finger): Finger => ({ ...finger, flipped: !finger.flipped });

/** The columns before which a row's diffusion must be parted. */
export function breaksIn(row: readonly Finger[]): number[] {
  return range(row.length).filter((column) => column > 0 && rightOf(row[column - 1]) !== leftOf(row[column]));
}

/**
 * Turns each finger for the fewest breaks, by dynamic programming; among equals, sources go outside, so that drains have
 * less capacitance. Dummies take on their neighbours' nets.
 */
export function orientRow(row: readonly Finger[]): Finger[] {
  interface Choice {
    finger: Finger;
    cost: number;
    before?: Choice;
  }
  let choices: Choice[] = [];
  for (const finger of row) {
    choices = [false, true].map((flipped): Choice => {
      const own = { ...finger, flipped };
      const shares = (left: Finger): boolean =>
        left.device === undefined || own.device === undefined || rightOf(left) === leftOf(own);
      const costOf = (left: Choice): number =>
        left.cost + (shares(left.finger) ? 0 : 1) + (left.finger.flipped === flipped ? 1e-6 : 0);
      const before = leastBy(choices, costOf);
      return { finger: own, before, cost: before ? costOf(before) : flipped ? 0.1 : 0 };
    });
  }
  const oriented: Finger[] = [];
  for (let at = leastBy(choices, ({ cost }) => cost); at; at = at.before) oriented.push(at.finger);
  oriented.reverse();
  for (const [index, finger] of oriented.entries()) {
    if (finger.device !== undefined) continue;
    const [left, right] = [oriented[index - 1], oriented[index + 1]];
    const nodes = finger.nodes.map(() => finger.gate);
    if (left) nodes[0] = rightOf(left);
    if (right?.device !== undefined) nodes[nodes.length - 1] = leftOf(right);
    oriented[index] = { ...finger, nodes, flipped: false };
  }
  return oriented;
}

/** A row with gates that are tied off at both ends. */
export function withDummies(row: Finger[], dummies: number, length: number, bulk: string): Finger[] {
  const dummy = (inner: string, flipped: boolean): Finger => ({ gate: bulk, nodes: [bulk, inner], length, flipped });
  const left = range(dummies).map((index) => dummy(index === dummies - 1 ? leftOf(row[0]) : bulk, false));
  const right = range(dummies).map((index) => dummy(index === 0 ? rightOf(row[row.length - 1]) : bulk, true));
  return [...left, ...row, ...right];
}

/** Orders whole devices, each given as its fingers, along one row: the best of a greedy walk from each device. */
export function chainDevices(devices: readonly Finger[][], firstNet?: (net: string) => boolean): Finger[] {
  const run = (fingers: Finger[], flipped: boolean): Finger[] =>
    fingers.map((finger, index) => ({ ...finger, flipped: flipped === (index % 2 === 0) }));
  const options = devices.flatMap((fingers) =>
    [false, true].map((flipped) => ({ fingers, row: run(fingers, flipped) })),
  );
  const walks = options.map((start) => {
    const row = [...start.row];
    let open = options.filter(({ fingers }) => fingers !== start.fingers);
    while (open.length > 0) {
      const end = rightOf(row[row.length - 1]);
      // A device that comes back to the same net costs nothing, so it goes first.
      const next = leastBy(open, (option) =>
        leftOf(option.row[0]) !== end ? 2 : rightOf(option.row[option.row.length - 1]) === end ? 0 : 1,
      ) as (typeof options)[number];
      row.push(...next.row);
      open = open.filter(({ fingers }) => fingers !== next.fingers);
    }
    return row;
  });
  const costOf = (row: Finger[]): number =>
    breaksIn(row).length + (firstNet && !firstNet(leftOf(row[0])) ? 0.9 : 0) + (row[0].flipped ? 0.01 : 0);
  return leastBy(walks, costOf) ?? [];
}
