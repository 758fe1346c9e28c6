// Seeded circuits for any technology and any library, from their own lists of models and cells.
import { seededRandom } from "../dist/model/numbers.js";
import { terminalsOf } from "../dist/model/process.js";

function dice(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  return { random, below, pick: (list) => list[below(list.length)] };
}

/** The largest sizes drawn, in micrometres. */
const LARGEST = {
  mosfet: [12, 4],
  resistor: [2, 80],
  capacitor: [14, 14],
  varactor: [8, 4],
  diode: [5, 5],
  pnp: [9, 9],
};

/** Devices of every kind on a few shared nets, with a differential stage and a mirror among them. */
export function randomAnalog(technology, seed, { leastPlate = 0 } = {}) {
  const { random, below, pick } = dice(seed);
  const { grid, unitsPerMicron } = technology;
  const models = technology.devices.filter(({ pcell }) => pcell);
  const nets = Array.from({ length: 4 + below(6) }, (_, index) => `n${index}`);
  const size = ({ least, most }, largest, floor = 0) => {
    const [low, high] = [
      Math.max(least, floor * unitsPerMicron),
      Math.max(least, Math.min(most, largest * unitsPerMicron)),
    ];
    return random() < 0.25 ? low : Math.round((low * (high / low) ** random()) / grid) * grid;
  };
  const sizesOf = (model) =>
    [model.width, model.length].map((limits, side) =>
      size(limits, LARGEST[model.pcell][side], model.pcell === "capacitor" ? leastPlate : 0),
    );
  const lines = [];
  const add = (model, terminals, [width, length], fingers = 1, copies = 1) => {
    const sizes =
      model.pcell === "pnp" ? "" : `w=${(width * fingers) / unitsPerMicron}u l=${length / unitsPerMicron}u `;
    lines.push(
      `XD${lines.length} ${terminals.join(" ")} ${model.model} ${sizes}${fingers > 1 ? `nf=${fingers} ` : ""}m=${copies}`,
    );
  };
  const wellOf = ({ thickOxide }) => (thickOxide ? "vddh" : "vdd");
  for (let count = 2 + below(9); count > 0; count--) {
    const kind = pick([...new Set(models.map(({ pcell }) => pcell)), "mosfet", "mosfet", "mosfet"]);
    const model = pick(models.filter(({ pcell }) => pcell === kind));
    const bulk = kind === "mosfet" && model.type === "p" ? wellOf(model) : "vss";
    const tied = {
      bulk,
      substrate: "vss",
      collector: "vss",
      source: below(2) ? bulk : undefined,
      ...(model.type === "n" ? { anode: "vss" } : { cathode: wellOf(model) }),
    };
    const free = nets.map((net) => [random(), net]).sort(([a], [b]) => a - b);
    add(
      model,
      terminalsOf(model).map((terminal) => tied[terminal] ?? free.pop()[1]),
      sizesOf(model),
      kind === "mosfet" ? pick([1, 1, 2, 3, 4, 7]) : 1,
      pick([1, 1, 1, 2, 3]),
    );
  }
  const [n, p] = ["n", "p"].map((type) =>
    pick(models.filter((model) => model.pcell === "mosfet" && model.type === type)),
  );
  const [pair, mirror, load, fingers] = [sizesOf(n), sizesOf(n), sizesOf(p), pick([1, 2, 3, 4, 6])];
  add(n, ["n0", "inp", "tail", "vss"], pair, fingers);
  add(n, ["n1", "inn", "tail", "vss"], pair, fingers);
  add(n, ["tail", "n2", "vss", "vss"], mirror, pick([1, 2, 5]));
  add(n, ["n2", "n2", "vss", "vss"], mirror, pick([1, 2]));
  for (const drain of ["n0", "n1"]) add(p, [drain, "n0", wellOf(p), wellOf(p)], load, 2);
  // A net that only one resistor ends on would let two tools merge resistors differently.
  const ports = ["vdd", "vddh", "vss", "inp", "inn", ...nets].filter((net, index) => {
    const uses = lines.filter((line) => line.includes(` ${net} `)).length;
    return uses > 0 && (index < 5 || index % 2 === 0 || uses < 3);
  });
  return `.subckt random${seed} ${ports.join(" ")}\n${lines.join("\n")}\n.ends\n`;
}

/** Gates and flip-flops on one clock, with constants and shared outputs, and sometimes constraints on the die. */
export function randomDigital(library, seed) {
  const { random, below, pick } = dice(seed);
  const signals = (master, direction) =>
    master.pins.filter((pin) => pin.use === "signal" && pin.direction === direction && !/^V(DD|SS)$/.test(pin.name));
  const clockOf = ({ model }) => model.pins.find(({ clock }) => clock)?.name;
  const usable = [...library.masters.values()].filter(
    (master) =>
      master.model &&
      !master.dontUse &&
      !/lpflow|probe|dly|clk|macro|buf_16|a2111oi_0|lgcp/.test(master.name) &&
      signals(master, "input").length > 0 &&
      signals(master, "output").length > 0 &&
      master.pins.every(({ tristate }) => !tristate),
  );
  const gates = usable.filter((master) => !master.model.storage && !clockOf(master));
  const registers = usable.filter((master) => master.model.storage?.kind === "ff" && clockOf(master));
  const inputs = Array.from({ length: 2 + below(12) }, (_, index) => `i${index}`);
  const nets = [...inputs];
  const lines = Array.from({ length: Math.round(3 * 40 ** random()) }, (_, index) => {
    const master = pick(below(6) === 0 ? registers : gates);
    const near = () =>
      below(40) === 0
        ? pick(["1'b0", "1'b1"])
        : nets[Math.max(0, nets.length - 1 - Math.floor(nets.length * random() ** 3))];
    const own = signals(master, "input").map(({ name }) => `.${name}(${name === clockOf(master) ? "clk" : near()})`);
    for (const { name } of signals(master, "output")) own.push(`.${name}(${nets[nets.push(`n${nets.length}`) - 1]})`);
    return `  ${master.name} g${index} (${own.join(", ")});\n`;
  });
  const outputs = Array.from({ length: 1 + below(10) }, (_, index) => `o${index}`);
  const verilog = [
    `module random${seed} (input clk, ${inputs.join(", ")}, output ${outputs.join(", ")});\n  wire ${nets.slice(inputs.length).join(", ")};\n`,
    ...lines,
    ...outputs.map((name, index) => `  assign ${name} = ${index === 0 ? nets.at(-1) : pick(nets)};\n`),
    "endmodule\n",
  ];
  const floorplan = pick([{}, {}, { aspect: 0.4 + 2 * random() }, { utilization: 0.3 + 0.3 * random() }]);
  const pins =
    below(3) === 0
      ? [
          { names: ["i*"], side: pick(["left", "top"]) },
          { names: ["o*"], side: pick(["right", "bottom"]) },
        ]
      : [];
  return { verilog: verilog.join(""), yaml: JSON.stringify({ floorplan, pins }) };
}
