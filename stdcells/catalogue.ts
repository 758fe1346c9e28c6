/** The built-in logic cells. Functions and pins have the names that SKY130 designers know. */
import type { Storage } from "../model/cell-model.js";
import { type CellDefinition, dual, type Network, parallel, type Size, type Stage, series } from "./cell-netlist.js";

export const CELL_PREFIX = "lc_";

type Unnamed = Omit<CellDefinition, "name">;

const gate = (output: string, down: Network, size: Size = "least"): Stage => ({ output, size, down, up: dual(down) });
/** For a function that is its own dual, both halves can be the same. */
const mirrored = (output: string, down: Network): Stage => ({ output, size: "least", down, up: down });
/** A gate that drives only while `on` is high and `off` is low. */
const clocked = (output: string, down: Network, on: string, off: string): Stage => ({
  output,
  size: "least",
  down: series(on, down),
  up: series(off, dual(down)),
});

function expressionOf(network: Network): string {
  if (typeof network === "string") return network;
  return `(${network.parts.map(expressionOf).join(network.joined === "series" ? "&" : "|")})`;
}

function inputsOf(network: Network): string[] {
  return typeof network === "string" ? [network] : network.parts.flatMap(inputsOf);
}

const inverting = (network: Network, strength: number): Unnamed => ({
  inputs: inputsOf(network),
  outputs: { Y: `!${expressionOf(network)}` },
  stages: [gate("Y", network, strength)],
});

const buffered = (network: Network, strength: number, first: Size = strength < 4 ? "least" : 1): Unnamed => ({
  inputs: inputsOf(network),
  outputs: { X: expressionOf(network) },
  stages: [gate("xb", network, first), gate("X", "xb", strength)],
});

const multiplexer = (strength: number): Unnamed => ({
  inputs: ["A0", "A1", "S"],
  outputs: { X: "(A0&!S)|(A1&S)" },
  stages: [
    gate("sb", "S"),
    { output: "xb", size: "least", down: series("A0", "sb"), up: series("A0", "S") },
    { output: "xb", size: "least", down: series("A1", "S"), up: series("A1", "sb") },
    gate("X", "xb", strength),
  ],
});

const tristate = (strength: number): Unnamed => ({
  inputs: ["A", "TE_B"],
  outputs: { Z: "A" },
  threeState: "TE_B",
  stages: [
    gate("ab", "A"),
    gate("te", "TE_B"),
    { output: "Z", size: strength, down: series("ab", "te"), up: series("ab", "TE_B") },
  ],
});

const STORED = ["IQ", "IQN"];

const latch = (strength: number): Unnamed => ({
  inputs: ["D", "GATE"],
  outputs: { Q: "IQ" },
  storage: { kind: "latch", variables: STORED, trigger: "GATE", data: "D" },
  stages: [
    gate("shut", "GATE"),
    gate("open", "shut"),
    clocked("mb", "D", "open", "shut"),
    gate("m", "mb"),
    clocked("mb", "m", "shut", "open"),
    gate("Q", "mb", strength),
  ],
});

/** A master and a slave latch. A reset or set is a NAND in the loop of each. */
function flipFlop(strength: number, force?: "clear" | "preset"): Unnamed {
  const pin = force === "clear" ? "RESET_B" : "SET_B";
  const forced = (net: string, by: typeof force): Network => (force === by ? series(net, pin) : net);
  const storage: Storage = {
    kind: "ff",
    variables: STORED,
    trigger: "CLK",
    data: "D",
    ...(force && { [force]: `!${pin}` }),
  };
  return {
    inputs: ["CLK", "D", ...(force ? [pin] : [])],
    outputs: { Q: "IQ" },
    storage,
    stages: [
      gate("low", "CLK"),
      gate("high", "low"),
      clocked("mb", "D", "low", "high"),
      gate("m", forced("mb", "preset")),
      clocked("mb", forced("m", "clear"), "high", "low"),
      { output: "s", from: "m", size: "least", down: "high", up: "low" },
      gate("sb", forced("s", "clear")),
      clocked("s", forced("sb", "preset"), "low", "high"),
      gate("Q", "sb", strength),
    ],
  };
}

const BOTH = series("A", "B");
const EITHER = parallel("A", "B");

const FIXED: Record<string, Unnamed> = {
  xor2: {
    inputs: ["A", "B"],
    outputs: { X: "A^B" },
    stages: [gate("neither", EITHER, 1), gate("X", parallel("neither", BOTH), 1)],
  },
  xnor2: {
    inputs: ["A", "B"],
    outputs: { Y: "!(A^B)" },
    stages: [gate("notboth", BOTH, 1), gate("Y", series("notboth", EITHER), 1)],
  },
  ha: {
    inputs: ["A", "B"],
    outputs: { COUT: "A&B", SUM: "A^B" },
    stages: [gate("cb", BOTH), gate("sb", series("cb", EITHER)), gate("COUT", "cb", 1), gate("SUM", "sb", 1)],
  },
  fa: {
    inputs: ["A", "B", "CIN"],
    outputs: { COUT: "(A&B)|(A&CIN)|(B&CIN)", SUM: "A^B^CIN" },
    stages: [
      mirrored("cb", parallel(series("CIN", EITHER), series("B", "A"))),
      mirrored("sb", parallel(series("cb", parallel("A", "B", "CIN")), series("CIN", "B", "A"))),
      gate("COUT", "cb", 1),
      gate("SUM", "sb", 1),
    ],
  },
  // A transistor wired as a diode holds the driver's gate, so that no gate oxide lies on a supply.
  tiehi: {
    inputs: [],
    outputs: { HI: "1" },
    stages: [
      { output: "low", size: "least", down: "low" },
      { output: "HI", size: "least", up: "low" },
    ],
  },
  tielo: {
    inputs: [],
    outputs: { LO: "0" },
    stages: [
      { output: "high", size: "least", up: "high" },
      { output: "LO", size: "least", down: "high" },
    ],
  },
};

const COMPOUND: Record<string, Network> = {
  "21": parallel(series("A1", "A2"), "B1"),
  "22": parallel(series("A1", "A2"), series("B1", "B2")),
  "31": parallel(series("A1", "A2", "A3"), "B1"),
  "211": parallel("C1", "B1", series("A1", "A2")),
};

export function logicCells(): CellDefinition[] {
  const cells: CellDefinition[] = [];
  const add = (name: string, strengths: number[], make: (strength: number) => Unnamed): void => {
    for (const strength of strengths) cells.push({ name: `${CELL_PREFIX}${name}_${strength}`, ...make(strength) });
  };
  add("inv", [1, 2, 4, 8], (strength) => inverting("A", strength));
  add("buf", [1, 2, 4, 8], (strength) => buffered("A", strength, strength < 4 ? "least" : strength / 4));
  // A stronger first stage gives a clock sharper edges.
  add("clkbuf", [2, 4, 8, 16], (strength) => buffered("A", strength, Math.ceil(strength / 3.5)));
  for (const count of [2, 3, 4]) {
    const inputs = ["A", "B", "C", "D"].slice(0, count);
    for (const [name, network] of [
      ["and", series(...inputs)],
      ["or", parallel(...inputs)],
    ] as const) {
      add(`n${name}${count}`, count === 2 ? [1, 2, 4] : count === 3 ? [1, 2] : [1], (strength) =>
        inverting(network, strength),
      );
      add(`${name}${count}`, count === 2 ? [1, 2, 4] : [1, 2], (strength) => buffered(network, strength));
    }
  }
  for (const [digits, network] of Object.entries(COMPOUND)) {
    const strengths = digits === "21" ? [1, 2] : [1];
    add(`a${digits}oi`, strengths, (strength) => inverting(network, strength));
    add(`o${digits}ai`, strengths, (strength) => inverting(dual(network), strength));
    if (!["21", "22"].includes(digits)) continue;
    add(`a${digits}o`, [1], (strength) => buffered(network, strength));
    add(`o${digits}a`, [1], (strength) => buffered(dual(network), strength));
  }
  add("mux2", [1, 2], multiplexer);
  add("ebufn", [1, 2], tristate);
  add("dlxtp", [1], latch);
  add("dfxtp", [1, 2], (strength) => flipFlop(strength));
  add("dfrtp", [1, 2], (strength) => flipFlop(strength, "clear"));
  add("dfstp", [1], (strength) => flipFlop(strength, "preset"));
  for (const [name, cell] of Object.entries(FIXED)) add(name, [1], () => cell);
  return cells;
}
