// Builds the published blocks on their own floorplans, qflow's cases beside qflow, and generated blocks, and prints their figures.
// Usage: node bench/digital.mjs [--signoff] [CASE...]. Needs ../shared, and for the osu018 cases Debian's
// `qflow qflow-tech-osu018 tcsh time`. The layouts stay in build/bench/.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { generatedDesign } from "./generated-design.mjs";
import { buildAndJudge, library, printTable, root, run, shared } from "./support.mjs";

const OSU018 = "/usr/share/qflow/tech/osu018";
const SKY130_LEFS = [`${library}/sky130_fd_sc_hd.tlef`, `${library}/sky130_fd_sc_hd_merged.lef`];
const SG13G2_LEFS = ["tech", "stdcell"].map((part) => `${shared}/pdk/sg13g2/sg13g2_${part}.lef`);
/** Magic would take hours over more. */
const MOST_CELLS_SIGNED_OFF = 25_000;
const STAGES = {
  place: ["floorplan", "place"],
  "global route": ["global-route"],
  route: ["route"],
  timing: ["repair", "timing"],
  checks: ["check", "extract", "lvs", "drc"],
};
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const measureDef = (def, lefs) =>
  JSON.parse(run(process.execPath, `${shared}/signoff/measure-def.mjs`, def, ...lefs).stdout);

const published = (pdk, lefs, tech) => (name, signoff) => {
  const folder = `${shared}/designs/digital/${name.replace(`-${pdk}`, "")}_${pdk}`;
  const flags = ["--library", `${shared}/pdk/${pdk}`, "--floorplan", `${folder}/floorplan.def`, "--keep-netlist"];
  return {
    ...buildAndJudge(name, `${folder}/netlist.v.gz`, flags, signoff && ["--process", tech]),
    lefs,
    reference: readJson(`${folder}/case.json`).reference,
  };
};
const onSky130 = published("sky130hd", SKY130_LEFS, "sky130");
const onSg13g2 = published("sg13g2", SG13G2_LEFS, "sg13g2");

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

const generated =
  (cells, ...flags) =>
  (name, signoff) => {
    const netlist = `${root}/build/bench/generated-${cells}.v`;
    mkdirSync(`${root}/build/bench`, { recursive: true });
    writeFileSync(netlist, generatedDesign(cells));
    const judged = signoff && cells <= MOST_CELLS_SIGNED_OFF && flags.length === 0 && [];
    return { ...buildAndJudge(name, netlist, ["--library", library, ...flags], judged), lefs: SKY130_LEFS };
  };

const CASES = {
  pll: onSky130,
  uart: onSky130,
  lut4ab: onSky130,
  spim: onSky130,
  dffram: onSky130,
  "wio-sg13g2": onSg13g2,
  "lut4ab-sg13g2": onSg13g2,
  pcpi_div: ofQflow(0.95),
  riscv32i: ofQflow(),
  "20k-1-thread": generated(20_000, "--threads", "1"),
  "20k-4-threads": generated(20_000, "--threads", "4"),
  "20k": generated(20_000),
  "200k": generated(200_000),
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
    "DEF digest": createHash("sha1")
      .update(readFileSync(`${stem}.def`))
      .digest("hex")
      .slice(0, 6),
    ...figures,
  };
}

printTable(Object.keys(CASES), measure);
