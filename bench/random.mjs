// Builds seeded random circuits, in turn on each process and on the foundry's and the built-in cells.
// Usage: node bench/random.mjs [--signoff] analog|digital FIRST LAST. Needs ../shared; the layouts stay in build/bench/.
import { mkdirSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { build } from "../dist/compiler/index.js";
import { loadLibrary } from "../dist/compiler/library.js";
import { loadTechnology } from "../dist/compiler/technologies.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { randomAnalog, randomDigital } from "./random-designs.mjs";
import { root, run, shared } from "./support.mjs";

/** Below 2.82 um, no legal pattern of cuts satisfies Magic's reading of MIM.e for every size; see docs/analog.md. */
const PROCESSES = [
  { tech: "sky130", cells: `${shared}/pdk/sky130hd` },
  { tech: "sg13g2", cells: `${shared}/pdk/sg13g2`, leastPlate: 2.82 },
];

function caseOf(kind, seed) {
  const { tech, cells, leastPlate } = PROCESSES[seed % 2];
  if (kind === "analog")
    return {
      tech,
      files: { "in.spice": randomAnalog(loadTechnology({ value: tech }, new Diagnostics()), seed, { leastPlate }) },
    };
  const library = seed % 4 < 2 ? [cells] : [];
  const { verilog, yaml } = randomDigital(
    loadLibrary(
      library.map((value) => ({ value })),
      { value: tech },
      new Diagnostics(),
    ).library,
    seed,
  );
  return { tech, library, files: { "in.v": verilog, "in.yaml": yaml } };
}

async function faultOf(kind, seed, signoff) {
  const { tech, library, files } = caseOf(kind, seed);
  const out = `${root}/build/bench/random-${kind}-${seed}`;
  mkdirSync(out, { recursive: true });
  const [netlist, constraints] = Object.keys(files).map((name) => `${out}/${name}`);
  for (const [name, text] of Object.entries(files)) writeFileSync(`${out}/${name}`, text);
  const { report } = await build({ netlists: [netlist], constraints, tech, library, out, fresh: true, threads: 1 });
  if (report.status !== "clean") return `${report.violations.length} violations: ${report.violations[0].message}`;
  const judged =
    signoff &&
    run("python3", `${shared}/signoff/signoff`, `${out}/${report.top}.gds`, "--source", netlist, "--process", tech);
  return judged && judged.status !== 0 ? judged.stdout + judged.stderr : undefined;
}

const { values, positionals } = parseArgs({ options: { signoff: { type: "boolean" } }, allowPositionals: true });
const [kind = "analog", first = 1, last = 100] = positionals;
let passed = 0;
for (let seed = Number(first); seed <= last; seed++) {
  const fault = await faultOf(kind, seed, values.signoff).catch((error) => error.message);
  if (fault) console.log(`${kind} ${seed}: ${fault.trim()}`);
  else passed++;
}
console.log(`${passed} of ${last - first + 1} ${kind} circuits ${values.signoff ? "sign off" : "are clean"}`);
process.exitCode = passed > last - first ? 0 : 1;
