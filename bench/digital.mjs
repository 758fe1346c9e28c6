// Builds the reference designs as a user would and prints their figures.
// Usage: node bench/digital.mjs [--signoff] [CASE...]. Needs ../shared; the layouts stay in build/bench/.
import { readFileSync } from "node:fs";
import { buildAndJudge, library, printTable, run, shared } from "./support.mjs";

const CASES = {
  gcd: { netlist: "netlist.v.gz" },
  pll: { netlist: "as-published.v.gz" },
  uart: { netlist: "as-published.v.gz" },
  spim: { netlist: "netlist.v.gz", floorplan: true },
  aes: { netlist: "netlist.v.gz" },
};

function measure(name, signoff) {
  const { netlist, floorplan } = CASES[name];
  const folder = `${shared}/designs/digital/${name}_sky130hd`;
  const { reference } = JSON.parse(readFileSync(`${folder}/case.json`, "utf8"));
  const flags = [
    "--library",
    library,
    ...(floorplan ? ["--floorplan", `${folder}/floorplan.def`, "--keep-netlist"] : []),
  ];
  const { stem, figures } = buildAndJudge(name, `${folder}/${netlist}`, flags, signoff && []);
  const lefs = [`${library}/sky130_fd_sc_hd.tlef`, `${library}/sky130_fd_sc_hd_merged.lef`];
  const def = JSON.parse(run(process.execPath, `${shared}/signoff/measure-def.mjs`, `${stem}.def`, ...lefs).stdout);
  return {
    design: name,
    cells: def.logic_cells,
    utilisation: `${Math.round(100 * def.utilisation)}%`,
    "wire, um": Math.round(def.wirelength_um),
    // Only a design on the reference's own floorplan is the same work.
    "of reference": floorplan ? (def.wirelength_um / reference.wirelength_um).toFixed(3) : "",
    vias: def.vias,
    ...figures,
  };
}

printTable(Object.keys(CASES), measure);
