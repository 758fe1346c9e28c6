// Builds the published blocks on their own floorplans and netlists, and qflow's cases beside qflow, and prints their figures.
// Usage: node bench/digital.mjs [--signoff] [CASE...]. Needs ../shared, and for the osu018 cases Debian's
// `qflow qflow-tech-osu018 tcsh time`. The layouts stay in build/bench/.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { buildAndJudge, library, printTable, root, run, shared } from "./support.mjs";

const OSU018 = "/usr/share/qflow/tech/osu018";
const STAGES = {
  place: ["floorplan", "place"],
  route: ["global-route", "route"],
  timing: ["repair", "timing"],
  checks: ["check", "extract", "lvs", "drc"],
};
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const measureDef = (def, lefs) =>
  JSON.parse(run(process.execPath, `${shared}/signoff/measure-def.mjs`, def, ...lefs).stdout);

function published(name, signoff) {
  const folder = `${shared}/designs/digital/${name}_sky130hd`;
  const flags = ["--library", library, "--floorplan", `${folder}/floorplan.def`, "--keep-netlist"];
  return {
    ...buildAndJudge(name, `${folder}/netlist.v.gz`, flags, signoff && []),
    lefs: [`${library}/sky130_fd_sc_hd.tlef`, `${library}/sky130_fd_sc_hd_merged.lef`],
    reference: readJson(`${folder}/case.json`).reference,
  };
}

/** With `utilization`, qflow is run too. */
const ofQflow = (utilization) => (name) => {
  const [folder, work] = [`${shared}/designs/qflow/${name}`, `${root}/build/bench/${name}-qflow`];
  const lefs = [`${OSU018}/osu018_stdcells.lef`];
  mkdirSync(work, { recursive: true });
  writeFileSync(`${work}/lcomp.yaml`, utilization ? `floorplan: { utilization: ${utilization} }\n` : "");
  const built = buildAndJudge(name, `${folder}/netlist.v`, [
    "--library",
    OSU018,
    "--constraints",
    `${work}/lcomp.yaml`,
  ]);
  if (!utilization) return { ...built, lefs };
  run("bash", `${shared}/designs/qflow/run-qflow`, folder, work);
  const secondsOf = (tool) => Number(/wall_s=(\S+)/.exec(readFileSync(`${work}/${tool}.time`, "utf8"))[1]);
  const reference = measureDef(`${work}/layout/${built.report.top}_route.def`, lefs);
  return { ...built, lefs, reference, seconds: secondsOf("graywolf") + secondsOf("qrouter") };
};

const CASES = {
  pll: published,
  uart: published,
  lut4ab: published,
  spim: published,
  dffram: published,
  pcpi_div: ofQflow(0.95),
  riscv32i: ofQflow(),
};

function measure(name, signoff) {
  const { report, stem, figures, lefs, reference, seconds } = CASES[name](name, signoff);
  const def = measureDef(`${stem}.def`, lefs);
  const withRatio = (key) =>
    `${Math.round(def[key])}${reference ? ` (${(def[key] / reference[key]).toFixed(2)})` : ""}`;
  const costOf = (names) => {
    const stages = report.stages.filter((stage) => names.includes(stage.name));
    return `${stages.reduce((sum, stage) => sum + stage.seconds, 0).toFixed(1)} / ${Math.max(0, ...stages.map((stage) => stage.peakMemoryMb))}`;
  };
  return {
    design: name,
    cells: def.logic_cells,
    utilisation: `${Math.round(100 * def.utilisation)}%`,
    "wire, um (of reference)": withRatio("wirelength_um"),
    "vias (of reference)": withRatio("vias"),
    ...Object.fromEntries(Object.entries(STAGES).map(([title, names]) => [`${title}, s / MB`, costOf(names)])),
    "times as fast as qflow": seconds ? (seconds / figures.seconds).toFixed(1) : "",
    ...figures,
  };
}

printTable(Object.keys(CASES), measure);
