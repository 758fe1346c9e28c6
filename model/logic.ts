/** Boolean functions in Liberty's notation, as truth tables: entry n is the value where input i has bit i of n. */
import type { Master } from "./library.js";

export type TruthTable = number[];

const MOST_INPUTS = 8;
/** From the loosest to the tightest. Two terms side by side are an AND too. */
const OPERATORS: [signs: string, apply: (a: number, b: number) => number][] = [
  ["+|", (a: number, b: number): number => a | b],
  ["*&", (a: number, b: number): number => a & b],
  ["^", (a: number, b: number): number => a ^ b],
];

/** Undefined if the text names anything but the inputs, or is no function. */
export function truthTable(text: string, inputs: readonly string[]): TruthTable | undefined {
  if (inputs.length > MOST_INPUTS) return undefined;
  const words = text.match(/[\w[\].]+|\S/g) ?? [];
  const rows = Array.from({ length: 2 ** inputs.length }, (_, row) => row);
  let at = 0;
  const inverse = (table: TruthTable | undefined): TruthTable | undefined => table?.map((value) => 1 - value);
  const term = (): TruthTable | undefined => {
    const word = words[at++];
    if (word === "!") return inverse(term());
    let table: TruthTable | undefined;
    if (word === "0" || word === "1") table = rows.map(() => Number(word));
    else if (inputs.includes(word)) table = rows.map((row) => (row >> inputs.indexOf(word)) & 1);
    else if (word === "(") table = [chain(0)].find(() => words[at++] === ")");
    for (; words[at] === "'"; at++) table = inverse(table);
    return table;
  };
  const chain = (level: number): TruthTable | undefined => {
    if (level === OPERATORS.length) return term();
    const [signs, apply] = OPERATORS[level];
    let table = chain(level + 1);
    while (table && at < words.length && (signs.includes(words[at]) || (level === 1 && /^[\w(!]/.test(words[at])))) {
      if (signs.includes(words[at])) at++;
      const [left, right] = [table, chain(level + 1)];
      table = right?.map((value, row) => apply(left[row], value));
    }
    return table;
  };
  const table = chain(0);
  return at === words.length ? table : undefined;
}

/** A cell with one output that is a function of its inputs. Pins go by their index. */
export interface GateLogic {
  inputs: number[];
  output: number;
  table: TruthTable;
}

const known = new WeakMap<Master, GateLogic | undefined>();

export function logicOf(master: Master): GateLogic | undefined {
  if (known.has(master)) return known.get(master);
  const { pins } = master;
  const signals = [...pins.keys()].filter((pin) => pins[pin].use === "signal");
  const inputs = signals.filter((pin) => pins[pin].direction === "input");
  const [output, ...others] = signals.filter((pin) => !inputs.includes(pin));
  const text = others.length === 0 && !pins[output]?.tristate ? pins[output]?.function : undefined;
  const table =
    text === undefined
      ? undefined
      : truthTable(
          text,
          inputs.map((pin) => pins[pin].name),
        );
  known.set(master, table && { inputs, output, table });
  return known.get(master);
}
