/** Writes parasitics as SPEF (IEEE 1481). The capacitances of the cells' own pins are left to their library. */
import { bucketsOf, groupBy } from "../model/collections.js";
import type { Direction } from "../model/library.js";
import { splitBusBit } from "../model/names.js";
import { sumOf } from "../model/numbers.js";
import type { Branches, Parasitics } from "../model/parasitics.js";

/** A port, or with `instance` a cell's pin. Names are spelt as in model/names.ts. */
export interface SpefTerminal {
  name: string;
  instance?: { name: string; cell: string };
  direction: Direction;
  net: string;
}

const LETTERS = { input: "I", output: "O", inout: "B" };
const FEMTO = 1e-15;

/** Only a bus bit's own brackets keep their meaning; the netlist beside it is flat. */
function spefName(name: string): string {
  const bit = splitBusBit(name);
  const escaped = (text: string): string =>
    text.replace(/\\.|\W/gu, (letter) => (letter[0] === "\\" ? letter : `\\${letter}`));
  return bit ? `${escaped(bit.bus)}[${bit.index}]` : escaped(name);
}

/** Instances and inner nets are single names in the written Verilog, whatever brackets they have. */
const scalarName = (name: string): string => spefName(name.replace(/(?<!\\)[[\]]/g, "\\$&"));

const number = (value: number): number => Number(value.toPrecision(5));

/** `terminals` are the first nodes of the network. */
export function* writeSpef(
  design: string,
  terminals: SpefTerminal[],
  { nets, ground, resistors, couplings }: Parasitics,
): Generator<string> {
  yield `*SPEF "IEEE 1481-1999"\n*DESIGN "${design.replace(/["\\]/g, "\\$&")}"\n*DATE ""\n*VENDOR "lcomp"\n*PROGRAM "lcomp"\n*VERSION "1"\n`;
  yield '*DESIGN_FLOW "NAME_SCOPE LOCAL" "PIN_CAP NONE"\n*DIVIDER /\n*DELIMITER :\n*BUS_DELIMITER []\n';
  yield "*T_UNIT 1 NS\n*C_UNIT 1 FF\n*R_UNIT 1 OHM\n*L_UNIT 1 HENRY\n";
  const members = groupBy(nets.keys(), (node) => nets[node]);
  const indices = new Map<string, number>();
  const mapped = (name: string): string => {
    if (!indices.has(name)) indices.set(name, indices.size + 1);
    return `*${indices.get(name)}`;
  };
  const ports = terminals.filter(({ instance }) => !instance);
  const portNets = new Set(ports.map(({ net }) => net));
  const netName = ([node]: number[]): string =>
    mapped((portNets.has(terminals[node].net) ? spefName : scalarName)(terminals[node].net));
  const names: string[] = [];
  for (const own of members.values()) {
    const net = netName(own);
    for (const [index, node] of own.entries()) {
      const { name, instance } = terminals[node] ?? {};
      names[node] =
        name === undefined
          ? `${net}:${index}`
          : instance
            ? `${mapped(scalarName(instance.name))}:${spefName(name)}`
            : spefName(name);
    }
  }
  if (indices.size > 0) yield "\n*NAME_MAP\n";
  for (const [name, index] of indices) yield `*${index} ${name}\n`;
  if (ports.length > 0)
    yield `\n*PORTS\n${ports.map(({ name, direction }) => `${spefName(name)} ${LETTERS[direction]}\n`).join("")}`;

  const netCount = nets.reduce((most, net) => Math.max(most, net + 1), 0);
  const resistorsOf = bucketsOf(resistors.values.length, netCount, (index) => nets[resistors.ends[2 * index]]);
  const couplingEndsOf = bucketsOf(couplings.ends.length, netCount, (end) => nets[couplings.ends[end]]);
  const branch = ({ ends, values }: Branches, end: number, unit: number): string =>
    `${names[ends[end]]} ${names[ends[end ^ 1]]} ${number(values[end >> 1] / unit)}`;
  const section = (title: string, rows: string[]): string =>
    rows.length > 0 ? `*${title}\n${rows.map((row, index) => `${index + 1} ${row}\n`).join("")}` : "";
  for (const [net, own] of members) {
    const coupled = Array.from(couplingEndsOf(net));
    const total = sumOf(own, (node) => ground[node]) + sumOf(coupled, (end) => couplings.values[end >> 1]);
    yield `\n*D_NET ${netName(own)} ${number(total / FEMTO)}\n*CONN\n`;
    for (const node of own.filter((each) => each < terminals.length)) {
      const { instance, direction } = terminals[node];
      yield `*${instance ? "I" : "P"} ${names[node]} ${LETTERS[direction]}${instance ? ` *D ${spefName(instance.cell)}` : ""}\n`;
    }
    yield section("CAP", [
      ...own.filter((node) => ground[node] > 0).map((node) => `${names[node]} ${number(ground[node] / FEMTO)}`),
      ...coupled.map((end) => branch(couplings, end, FEMTO)),
    ]);
    yield section(
      "RES",
      Array.from(resistorsOf(net), (index) => branch(resistors, 2 * index, 1)),
    );
    yield "*END\n";
  }
}
