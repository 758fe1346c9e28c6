/** Finds the signals of a network of gates that are always equal: simulation proposes, and a solver proves (SAT sweeping). */
import { append } from "../../model/collections.js";
import type { TruthTable } from "../../model/logic.js";
import { mix, seededRandom } from "../../model/numbers.js";
import { SatSolver } from "./sat-solver.js";

/** Its inputs are earlier signals. A signal that is no gate is free. */
export interface Gate {
  table: TruthTable;
  inputs: number[];
}

const FIRST_ROUNDS = 32;
const MOST_CONFLICTS_EACH = 500;
const MOST_CONFLICTS = 200_000;
const MOST_REFUTATIONS = 3000;

/** By signal, the first that is proved equal to it. */
export function findEquals(signals: readonly (Gate | undefined)[]): Int32Array {
  const solver = new SatSolver(signals.length);
  const cubes = new Map<TruthTable, Cube[]>();
  const covers = signals.map(
    (gate) => gate && (cubes.get(gate.table) ?? cubes.set(gate.table, primeCubes(gate.table)).get(gate.table)),
  );
  const random = seededRandom(1);
  const word = (): number => (random() * 2 ** 32) | 0;
  const [words, signatures] = [new Int32Array(signals.length), new Int32Array(signals.length)];
  const simulate = (wordOf: (signal: number) => number): void => {
    for (let signal = 0; signal < signals.length; signal++) {
      const gate = signals[signal];
      words[signal] = gate ? evaluate(covers[signal] as Cube[], gate.inputs, words) : wordOf(signal);
      signatures[signal] = mix(signatures[signal], words[signal]);
    }
  };
  // Inputs that are mostly 0 or mostly 1 reach into wide gates.
  for (let round = 0; round < FIRST_ROUNDS; round++)
    simulate(() => (round % 4 === 1 ? word() & word() & word() : round % 4 === 2 ? word() | word() | word() : word()));

  const firsts = new Int32Array(signals.length).map((_, signal) => signal);
  const [kinds, classes, shapes] = [signatures.slice(), new Map<number, number[]>(), new Map<string, number>()];
  let refutations = 0;
  const areEqual = (a: number, b: number): boolean => {
    const scope = new Set([a, b]);
    for (const signal of scope) for (const input of signals[signal]?.inputs ?? []) scope.add(firsts[input]);
    const order = [...scope];
    return [0, 1].every((sign) => {
      const values = solver.solve([2 * a + sign, 2 * b + 1 - sign], order, MOST_CONFLICTS_EACH);
      if (!values) return values === false;
      // The case that tells them apart, and others close to it, tell many more apart.
      const given = new Map(order.map((signal, index) => [signal, -values[index]]));
      simulate((signal) =>
        given.has(signal) ? (given.get(signal) as number) ^ (word() & word() & word() & word() & ~1) : word(),
      );
      refutations++;
      return false;
    });
  };
  for (const [signal, gate] of signals.entries()) {
    const inputs = gate?.inputs.map((input) => firsts[input]) ?? [];
    const shape = gate ? `${gate.table.join("")} ${inputs}` : `${signal}`;
    let first = shapes.get(shape);
    for (const { cares, values, result } of first === undefined ? (covers[signal] ?? []) : [])
      solver.add([
        2 * signal + 1 - result,
        ...inputs.flatMap((input, bit) => ((cares >> bit) & 1 ? 2 * input + ((values >> bit) & 1) : [])),
      ]);
    const mayAsk = (): boolean =>
      gate !== undefined && solver.conflicts < MOST_CONFLICTS && refutations < MOST_REFUTATIONS;
    first ??= classes
      .get(kinds[signal])
      ?.find((other) => signatures[other] === signatures[signal] && mayAsk() && areEqual(other, signal));
    if (first === undefined) append(classes, kinds[signal], signal);
    firsts[signal] = first ?? signal;
    shapes.set(shape, firsts[signal]);
  }
  return firsts;
}

/** Where the inputs in `cares` are as in `values`, the function is `result`. */
interface Cube {
  cares: number;
  values: number;
  result: number;
}

function primeCubes(table: TruthTable): Cube[] {
  const cubes: Cube[] = [];
  // A cube that holds another has a lower `cares`, and so is found before it.
  for (const cares of table.keys()) {
    for (const values of table.keys()) {
      if (values & ~cares || cubes.some((cube) => (cube.cares & ~cares) === 0 && (values & cube.cares) === cube.values))
        continue;
      if (table.every((value, row) => (row & cares) !== values || value === table[values]))
        cubes.push({ cares, values, result: table[values] });
    }
  }
  return cubes;
}

function evaluate(cubes: Cube[], inputs: number[], words: Int32Array): number {
  let sum = 0;
  for (const { cares, values, result } of cubes) {
    let product = -result;
    for (let bit = 0; product !== 0 && bit < inputs.length; bit++)
      if ((cares >> bit) & 1) product &= (values >> bit) & 1 ? words[inputs[bit]] : ~words[inputs[bit]];
    sum |= product;
  }
  return sum;
}
