// Builds the reference designs as a user would and prints their figures.
// Usage: node bench/digital.mjs [--signoff] [CASE...]. Needs ../shared; the layouts stay in build/bench/.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";

const root = resolve(import.meta.dirname, "..");
const shared = resolve(root, "../shared");
const library = `${shared}/pdk/sky130hd`;
const CASES = {
  gcd: { netlist: "netlist.v.gz" },
  pll: { netlist: "as-published.v.gz" },
  uart: { netlist: "as-published.v.gz" },
  spim: { netlist: "netlist.v.gz", floorplan: true },
  aes: { netlist: "netlist.v.gz" },
};

const run = (command, ...words) => spawnSync(command, words, { encoding: "utf8", maxBuffer: 1 << 28 });

function measure(name, { netlist, floorplan }, signoff) {
  const folder = `${shared}/designs/digital/${name}_sky130hd`;
  const { top, reference } = JSON.parse(readFileSync(`${folder}/case.json`, "utf8"));
  const out = `${root}/build/bench/${name}`;
  const flags = floorplan ? ["--floorplan", `${folder}/floorplan.def`, "--keep-netlist"] : [];
  const start = performance.now();
  const built = run(
    process.execPath,
    `${root}/dist/compiler/cli.js`,
    "build",
    `${folder}/${netlist}`,
    "--library",
    library,
    "--out",
    out,
    "--json",
    ...flags,
  );
  const seconds = (performance.now() - start) / 1000;
  if (built.status > 1) throw new Error(built.stderr);
  const report = JSON.parse(built.stdout);
  const lefs = [`${library}/sky130_fd_sc_hd.tlef`, `${library}/sky130_fd_sc_hd_merged.lef`];
  const def = JSON.parse(
    run(process.execPath, `${shared}/signoff/measure-def.mjs`, `${out}/${top}.def`, ...lefs).stdout,
  );
  const judged =
    signoff && run("python3", `${shared}/signoff/signoff`, `${out}/${top}.gds`, "--source", `${folder}/${netlist}`);
  if (built.status !== 0 || judged?.status) process.exitCode = 1;
  return {
    design: name,
    cells: def.logic_cells,
    utilisation: `${Math.round(100 * def.utilisation)}%`,
    "wire, um": Math.round(def.wirelength_um),
    // Only a design on the reference's own floorplan is the same work.
    "of reference": floorplan ? (def.wirelength_um / reference.wirelength_um).toFixed(3) : "",
    vias: def.vias,
    seconds: seconds.toFixed(1),
    "peak MB": report.peakMemoryMb,
    result: judged ? judged.stdout.trim().split(": ").at(-1) : report.status,
  };
}

const { values, positionals } = parseArgs({ options: { signoff: { type: "boolean" } }, allowPositionals: true });
for (const [index, name] of (positionals.length > 0 ? positionals : Object.keys(CASES)).entries()) {
  const row = measure(name, CASES[name], values.signoff);
  if (index === 0) console.log(`| ${Object.keys(row).join(" | ")} |\n${"|---".repeat(Object.keys(row).length)}|`);
  console.log(`| ${Object.values(row).join(" | ")} |`);
}
