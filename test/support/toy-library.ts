// A small made-up cell library on the shipped technology's layers, so that most tests need no PDK.
// Its cells have abstracts and netlists but no transistors in their GDS.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { box } from "../../formats/design-layout.js";
import { writeGds } from "../../formats/gds-writer.js";

const CELLS = {
  INV: { inputs: ["A"], outputs: { Y: "!A" } },
  BUF: { inputs: ["A"], outputs: { X: "A" } },
  NAND: { inputs: ["A", "B"], outputs: { Y: "!(A B)" } },
  TRI: { inputs: ["A", "E"], outputs: { Z: "A" } },
  FLOP: { inputs: ["C", "D"], outputs: { Q: "IQ" }, sites: 9 },
  PAIR: { inputs: ["D[0]", "D[1]"], outputs: { Y: "D[0] D[1]" } },
  TIE: { inputs: [], outputs: { HI: "1", LO: "0" } },
  DIODE: { inputs: ["D"], outputs: {}, subclass: "ANTENNACELL" },
  TAP: { inputs: [], outputs: {}, subclass: "WELLTAP" },
  FILL: { inputs: [], outputs: {}, subclass: "SPACER" },
};

const fixed = (value) => value.toFixed(3);
const pinsOf = (cell) => [...cell.inputs, ...Object.keys(cell.outputs)];
const widthOf = (cell) => 0.46 * (cell.sites ?? pinsOf(cell).length + 1);

function macro(name, cell) {
  const width = fixed(widthOf(cell));
  const pins = pinsOf(cell).map((pin, index) => {
    const output = pin in cell.outputs;
    const area = output || name === "DIODE" ? "ANTENNADIFFAREA 0.4" : "ANTENNAGATEAREA 0.126";
    const rect = `${fixed(0.12 + 0.46 * index)} 0.7 ${fixed(0.34 + 0.46 * index)} 2.0`;
    return `PIN ${pin} DIRECTION ${output ? "OUTPUT" : "INPUT"} ; ${area} ; PORT LAYER li1 ; RECT ${rect} ; END END ${pin}`;
  });
  return `MACRO ${name} CLASS CORE ${cell.subclass ?? ""} ; SIZE ${width} BY 2.72 ; SYMMETRY X Y ; SITE core ;
    ${pins.join("\n")}
    PIN VDD USE POWER ; PORT LAYER met1 ; RECT 0 2.48 ${width} 2.96 ; END END VDD
    PIN VSS USE GROUND ; PORT LAYER met1 ; RECT 0 -0.24 ${width} 0.24 ; END END VSS
  END ${name}`;
}

export function writeToyLibrary(folder) {
  const cells = Object.entries(CELLS);
  const lef = ["SITE core SIZE 0.46 BY 2.72 ; END core", ...cells.map(([name, cell]) => macro(name, cell))];
  writeFileSync(join(folder, "toy.lef"), lef.join("\n"));

  // Supplies first and pins backwards, unlike the LEF.
  const cdl = cells.map(([name, cell]) => `.SUBCKT ${name} VSS VDD ${pinsOf(cell).reverse().join(" ")}\n.ENDS\n`);
  writeFileSync(join(folder, "toy.cdl"), cdl.join(""));

  const liberty = cells.map(([name, cell]) => {
    const pins = Object.entries(cell.outputs).map(
      ([pin, logic]) =>
        `pin (${pin}) { direction : output; function : "${logic}"; ${name === "TRI" ? 'three_state : "!E";' : ""} }`,
    );
    return `cell (${name}) { ${pins.join(" ")} }`;
  });
  writeFileSync(join(folder, "toy.lib"), `library (toy) {\n${liberty.join("\n")}\n}\n`);

  const layouts = cells.map(([name, cell]) => {
    const right = Math.round(1000 * widthOf(cell));
    const pins = pinsOf(cell).map((_, index) =>
      box([67, 20], { x0: 120 + 460 * index, y0: 700, x1: 340 + 460 * index, y1: 2000 }),
    );
    const rails = [0, 2720].map((y) => box([68, 20], { x0: 0, y0: y - 240, x1: right, y1: y + 240 }));
    return { name, elements: [box([235, 4], { x0: 0, y0: 0, x1: right, y1: 2720 }), ...pins, ...rails] };
  });
  writeFileSync(join(folder, "toy.gds"), Buffer.concat([...writeGds("toy", layouts, 1000)]));
  return folder;
}

/** A seeded netlist in which each gate listens to recent nets, as real logic does. */
export function randomNetlist(gates, random, cells = { two: "NAND", one: "INV" }) {
  const nets = ["a", "b", "c"];
  const pick = () => nets[Math.max(0, nets.length - 1 - Math.floor(random() ** 2 * 30))];
  const lines = Array.from({ length: gates }, (_, gate) => {
    const pins =
      random() < 0.7 ? `${cells.two} g${gate} (.A(${pick()}), .B(${pick()})` : `${cells.one} g${gate} (.A(${pick()})`;
    nets.push(gate === gates - 1 ? "y" : `n${gate}`);
    return `  ${pins}, .Y(${nets.at(-1)}));`;
  });
  return `module top (input a, b, c, output y);\n${lines.join("\n")}\nendmodule\n`;
}
