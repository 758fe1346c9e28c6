// Edits a gate netlist as a designer and a synthesis tool would. Its pins must be named.
const INSTANCE = /^\s*(\w+) (\S+) +\((\..*)\);$/;
const OUTPUT = /^(X|Y|Z|Q|Q_N|HI|LO|COUT|SUM|GCLK)$/;
const GENERATED = /\b_\d+_\b/g;

function parse(line) {
  const [, cell, name, list] = INSTANCE.exec(line) ?? [];
  const pins = [...(list?.matchAll(/\.(\w+)\(([^)]*)\)/g) ?? [])].map(([, pin, net]) => ({ pin, net }));
  return cell && { cell, name, pins, inputs: pins.filter(({ pin }) => !OUTPUT.test(pin)) };
}

const print = ({ cell, name, pins }) =>
  `  ${cell} ${name} (${pins.map(({ pin, net }) => `.${pin}(${net})`).join(", ")});`;

/** Each returns the lines that take the gate's place, or nothing if it does not suit the gate. */
const EDITS = {
  resize({ gate, cells, pick }) {
    const sizes = [1, 2, 4].map((size) => gate.cell.replace(/\d+$/, size));
    const cell = pick(sizes.filter((other) => other !== gate.cell && cells.has(other)));
    return cell && [print({ ...gate, cell })];
  },
  retype({ gate, cells }) {
    const cell = gate.cell.replace(
      /_(n?)(and|or)(\d)_/,
      (_, not, kind, inputs) => `_${not}${kind === "or" ? "and" : "or"}${inputs}_`,
    );
    return cell !== gate.cell && cells.has(cell) && [print({ ...gate, cell })];
  },
  rewire({ gate, gates, pick }) {
    const shared = pick(gate.inputs).net;
    const neighbour = pick(gates.filter((other) => other !== gate && other.pins.some(({ net }) => net === shared)));
    const net = pick(neighbour?.inputs.filter((input) => gate.pins.every((own) => own.net !== input.net)) ?? [])?.net;
    if (net) pick(gate.inputs).net = net;
    return net && [print(gate)];
  },
  insert({ gate, inverter, pick, newName }) {
    const [input, net] = [pick(gate.inputs), newName()];
    const added = `  wire ${net};\n  ${inverter} ${newName()} (.A(${input.net}), .Y(${net}));`;
    input.net = net;
    return [added, print(gate)];
  },
  remove({ gate }) {
    const output = gate.pins.find(({ pin }) => OUTPUT.test(pin))?.net;
    return output?.match(GENERATED) && [`  assign ${output} = ${gate.inputs[0].net};`];
  },
};

/** Changes `count` gates, the kinds of edit in turn from `firstKind` on. `cells` is a set of the library's names. */
export function editGates(text, { count, random, cells, firstKind = 0 }) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const inverter = [...cells].find((cell) => /_inv_1$/.test(cell));
  let number = Math.max(...(text.match(GENERATED) ?? ["_0_"]).map((name) => Number(name.slice(1, -1))));
  const newName = () => `_${++number}_`;
  const kinds = Object.values(EDITS);
  text = text.replace(/([(,])\n\s*(?=\.)|\n\s*(?=\);)/g, "$1");
  for (let done = 0; done < count; ) {
    const lines = text.split("\n");
    const gates = lines.flatMap((line, index) => (parse(line) ? { ...parse(line), index } : []));
    const gate = pick(gates.filter(({ inputs, cell }) => inputs.length > 0 && !/df|dl|clk/.test(cell)));
    const edited = kinds[(firstKind + done) % kinds.length]({ gate, gates, cells, inverter, pick, newName });
    if (!edited) continue;
    text = lines.toSpliced(gate.index, 1, ...edited).join("\n");
    done++;
  }
  return text;
}

/** Deals the generated names out anew, so that an old name belongs to another gate or net, and shuffles the gates. */
export function renumber(text, random) {
  const shuffled = (list) =>
    list
      .map((item) => [random(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const names = [...new Set(text.match(GENERATED))];
  const dealt = new Map(shuffled(names).map((name, index) => [names[index], name]));
  const lines = text.replace(GENERATED, (name) => dealt.get(name)).split("\n");
  const end = lines.findLastIndex((line) => line.trim() === "endmodule");
  return [
    ...lines.slice(0, end).filter((line) => !parse(line)),
    ...shuffled(lines.filter(parse)),
    ...lines.slice(end),
  ].join("\n");
}
