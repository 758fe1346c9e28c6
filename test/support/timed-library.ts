// A made-up library whose delays are straight lines, so that a test can work out its slacks by hand.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadLibrary } from "../../compiler/library.js";
import { readIntent } from "../../compiler/timing/intent.js";
import { Timer } from "../../compiler/timing/timer.js";
import { describeTiming } from "../../compiler/timing/timing-report.js";
import { writeLiberty } from "../../formats/liberty-writer.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { folderWith, mapCase } from "./project.js";

const line = (base, perLoad = 0) => ({
  rows: [0, 1],
  columns: [0, 1],
  values: [0, 1].map(() => [base, base + perLoad]),
});
const delays = (rise, fall = rise, perLoad = 0) => ({
  cell_rise: line(rise, perLoad),
  cell_fall: line(fall, perLoad),
  rise_transition: line(0),
  fall_transition: line(0),
});
const margin = (from, type, value) => ({
  from,
  type,
  tables: { rise_constraint: line(value), fall_constraint: line(value) },
});
const input = (name, ...arcs) => ({ name, direction: "input", capacitance: 0.01, arcs });
const output = (name, logic, ...arcs) => ({ name, direction: "output", function: logic, arcs });
const through = (from, sense, tables) => ({ from, type: "combinational", sense: `${sense}_unate`, tables });
const checks = (edge) => [margin("C", `setup_${edge}`, 0.2), margin("C", `hold_${edge}`, 0.1)];
const launch = (edge) => ({ from: "C", type: `${edge}_edge`, tables: delays(0.5) });

/** Clock to Q takes 0.5, setup 0.2 and hold 0.1. */
const CELLS = {
  BUF: [input("A"), output("X", "A", through("A", "positive", delays(1)))],
  INV: [input("A"), output("Y", "!A", through("A", "negative", delays(0.4, 0.3, 10)))],
  AND: [
    input("A"),
    input("B"),
    output("X", "A B", through("A", "positive", delays(1)), through("B", "positive", delays(1))),
  ],
  FF: [input("C"), input("D", ...checks("rising")), output("Q", "IQ", launch("rising"))],
  FFN: [input("C"), input("D", ...checks("falling")), output("Q", "IQ", launch("falling"))],
  FFR: [
    input("C"),
    input("R", margin("C", "recovery_rising", 0.3), margin("C", "removal_rising", 0.7)),
    output("Q", "IQ", launch("rising")),
  ],
  LATCH: [
    input("C"),
    input("D", ...checks("falling")),
    output("Q", "IQ", launch("rising"), through("D", "positive", delays(0.25))),
  ],
};

const folder = folderWith();
const rails =
  "PIN VDD USE POWER ; PORT LAYER met1 ; RECT 0 2.48 2.3 2.96 ; END END VDD PIN VSS USE GROUND ; PORT LAYER met1 ; RECT 0 -0.24 2.3 0.24 ; END END VSS";
const macros = Object.entries(CELLS).map(([name, pins]) => {
  const own = pins.map((pin) => `PIN ${pin.name} PORT LAYER li1 ; RECT 0 0 1 1 ; END END ${pin.name}`);
  return `MACRO ${name} CLASS CORE ; SIZE 2.3 BY 2.72 ; SITE core ; ${own.join(" ")} ${rails} END ${name}`;
});
writeFileSync(join(folder, "lines.lef"), ["SITE core SIZE 0.46 BY 2.72 ; END core", ...macros].join("\n"));
writeFileSync(
  join(folder, "lines.lib"),
  [
    ...writeLiberty(
      "lines",
      Object.entries(CELLS).map(([name, pins]) => ({ name, area: 1, pins })),
    ),
  ].join(""),
);
const kit = loadLibrary([{ value: folder }], undefined, new Diagnostics());

/** Times `module top (input clk, other, a, output y, input [1:0] d)` with that body, and wires that count for nothing. */
export function timeCase(body, sdc) {
  const files = {
    "top.v": `module top (input clk, other, a, output y, input [1:0] d);\n${body}\nendmodule\n`,
    "top.sdc": sdc,
    "top.yaml": "sdc: top.sdc",
  };
  const mapped = mapCase(files, kit);
  const intent = readIntent(mapped, mapped.constraints, undefined);
  const timer = new Timer(mapped.design, intent, {
    resistance: 0,
    capacitance: 0,
    pinResistance: 0,
    pinCapacitance: 0,
  });
  const { figures, violations } = describeTiming(timer);
  const warnings = mapped.diagnostics.all.map(({ line, message }) => `${line}: ${message}`);
  return { ...figures, slacks: [figures.setup?.worst, figures.hold?.worst], violations, intent, warnings };
}
