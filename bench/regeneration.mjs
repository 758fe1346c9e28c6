// Builds a design, edits its netlist, and builds again into the same folder.
// Usage: node bench/regeneration.mjs [--signoff] [CASE...]. Needs ../shared; the layouts stay in build/bench/.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { seededRandom } from "../dist/model/numbers.js";
import { editGates, renumber } from "./netlist-edits.mjs";
import { buildAndJudge, library, printTable, root, shared } from "./support.mjs";

const CASES = {
  "uart, 5 gates": { design: "uart", edits: 1, count: 5 },
  "spim, 5 gates": { design: "spim", edits: 1, count: 5, floorplan: true },
  "uart, 30 edits in a row": { design: "uart", edits: 30, count: 1 },
};

function measure(name, signoff) {
  const { design, edits, count, floorplan } = CASES[name];
  const [folder, out] = [`${shared}/designs/digital/${design}_sky130hd`, `${design}-${edits}x${count}`];
  const flags = ["--library", library, ...(floorplan ? ["--floorplan", `${folder}/floorplan.def`] : [])];
  const lef = readFileSync(`${library}/sky130_fd_sc_hd_merged.lef`, "utf8");
  const cells = new Set([...lef.matchAll(/^MACRO (\S+)/gm)].map(([, cell]) => cell));
  const [random, netlist] = [seededRandom(1), `${root}/build/bench/${out}.v`];
  let text = gunzipSync(readFileSync(`${folder}/netlist.v.gz`)).toString();
  mkdirSync(`${root}/build/bench`, { recursive: true });
  writeFileSync(netlist, text);
  let last = buildAndJudge(out, netlist, flags);
  let afresh = 0;
  for (let edit = 0; edit < edits; edit++) {
    text = renumber(editGates(text, { count, random, cells, firstKind: edit }), random);
    writeFileSync(netlist, text);
    last = buildAndJudge(out, netlist, flags, signoff && edit === edits - 1 && [], { fresh: false });
    afresh += Number(last.report.regeneration.outcome === "afresh");
  }
  const full = buildAndJudge(`${out}-fresh`, netlist, flags);
  const share = ({ kept, total } = { kept: 0, total: 1 }) => `${((100 * kept) / total).toFixed(2)}%`;
  return {
    change: name,
    "cells kept": share(last.report.regeneration.instances),
    "nets kept": share(last.report.regeneration.nets),
    "built afresh": afresh,
    "wire, of fresh": (last.report.wirelength.total / full.report.wirelength.total).toFixed(3),
    "rebuild, s": last.figures.seconds,
    "full build, s": full.figures.seconds,
    result: last.figures.result,
  };
}

printTable(Object.keys(CASES), measure);
