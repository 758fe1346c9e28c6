import { expect, test } from "vitest";
import { withEarlierGates } from "../../compiler/synthesis/earlier-gates.js";
import { findEquals } from "../../compiler/synthesis/equivalence.js";
import { range } from "../../model/collections.js";
import { logicOf, truthTable } from "../../model/logic.js";
import { CONSTANT_NETS, NET_HIGH, NET_LOW, NO_NET } from "../../model/netlist.js";
import { seededRandom } from "../../model/numbers.js";
import { toy } from "../support/project.js";

test.each([
  ["A B", "0001"],
  ["!A+B", "1011"],
  ["(A&!B) | (!A*B)", "0110"],
  ["A^B'", "1001"],
  ["A+B A'", "0111"],
  ["1", "1111"],
  ["IQ", undefined],
  ["(A", undefined],
])("the Liberty function %s", (text, table) => expect(truthTable(text, ["A", "B"])?.join("")).toBe(table));

test.each(range(20))("equal signals are just those with equal truth tables, seed %i", (seed) => {
  const random = seededRandom(seed);
  const pick = (count) => Math.floor(random() * count);
  const tables = [
    [0, 0, 0, 1],
    [0, 0, 0, 1],
    [0, 1, 1, 0],
    [1, 0],
    [0, 0, 1, 1, 0, 1, 0, 1],
    [0, 0, 0, 0, 0, 0, 0, 1],
  ];
  const signals = range(13).map(() => undefined);
  const values = signals.map((_, bit) => range(2 ** 13).map((row) => (row >> bit) & 1));
  while (signals.length < 150) {
    const table = tables[pick(tables.length)];
    const inputs = range(Math.log2(table.length)).map(() => pick(signals.length));
    signals.push({ table, inputs });
    values.push(
      values[0].map((_, row) => table[inputs.reduce((sum, input, bit) => sum | (values[input][row] << bit), 0)]),
    );
  }
  const texts = values.map((rows) => rows.join(""));
  expect([...findEquals(signals)]).toEqual(texts.map((text) => texts.indexOf(text)));
});

const INPUTS = 6;

/** Gates are lists of their inputs' numbers; the last four are outputs. */
function netlistOf(gates) {
  const first = CONSTANT_NETS.length;
  const names = range(INPUTS + gates.length).map((signal) => `n${signal}`);
  const port = (direction) => (signal) => ({
    name: `${direction}${signal}`,
    direction,
    net: first + (direction === "input" ? signal : names.length - 1 - signal),
  });
  const cells = gates.map((inputs, gate) => {
    const master = toy.library.masters.get(inputs.length === 1 ? "INV" : "NAND");
    const nets = [...inputs, INPUTS + gate].map((signal) => first + signal);
    return { name: `gate_${gate}`, master, nets: [...nets, NO_NET, NO_NET] };
  });
  const ports = [...range(INPUTS).map(port("input")), ...range(4).map(port("output"))];
  return { name: "top", buses: [], aliases: new Map(), netNames: [...CONSTANT_NETS, ...names], ports, cells };
}

function behaviourOf({ ports, cells }) {
  const drivers = new Map(cells.map((cell) => [cell.nets[logicOf(cell.master).output], cell]));
  expect(drivers.size).toBe(cells.length);
  return range(2 ** INPUTS).map((row) => {
    const values = new Map([
      [NET_LOW, 0],
      [NET_HIGH, 1],
      ...ports.slice(0, INPUTS).map(({ net }, bit) => [net, (row >> bit) & 1]),
    ]);
    const levelOf = (net) => {
      if (values.has(net)) return values.get(net);
      const { master, nets } = drivers.get(net);
      const { table, inputs } = logicOf(master);
      return values.set(net, table[inputs.reduce((sum, pin, bit) => sum | (levelOf(nets[pin]) << bit), 0)]).get(net);
    };
    return ports
      .slice(INPUTS)
      .map(({ net }) => levelOf(net))
      .join("");
  });
}

test.each(range(30))("earlier gates mixed with new ones compute what the new ones do, seed %i", (seed) => {
  const random = seededRandom(seed);
  const gateAt = (index) => range(random() < 0.3 ? 1 : 2).map(() => Math.floor((INPUTS + index) * random() ** 0.5));
  const gates = range(40).map(gateAt);
  const { gates: before } = withEarlierGates(netlistOf(gates), undefined, toy.library);
  const changed = Math.floor(20 + 20 * random());
  const edited = netlistOf(gates.with(changed, gateAt(changed)).map((inputs) => inputs.toReversed()));
  const merged = withEarlierGates(edited, before, toy.library);
  expect(behaviourOf(merged.netlist)).toEqual(behaviourOf(edited));
  expect(merged.netlist.cells.some(({ name }) => Number(name.slice(5)) < 40)).toBe(true);
  expect(withEarlierGates(edited, merged.gates, toy.library)).toEqual(merged);
});
