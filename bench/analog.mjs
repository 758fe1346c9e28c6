// Builds the published circuits as a user would and prints their figures.
// Usage: node bench/analog.mjs [--signoff] [CASE...]. Needs ../shared; the layouts stay in build/bench/.
import { readdirSync, readFileSync } from "node:fs";
import { buildAndJudge, library, printTable, shared } from "./support.mjs";

const folder = `${shared}/designs/analog`;
const caseOf = (name) => JSON.parse(readFileSync(`${folder}/${name}/case.json`, "utf8"));
const ratios = [];

function measure(name, signoff) {
  const { devices, reference, process: tech } = caseOf(name);
  const files = readdirSync(`${folder}/${name}`).map((file) => `${folder}/${name}/${file}`);
  const constraints = files.find((file) => file.endsWith(".yaml"));
  const flags = [
    ...(constraints ? ["--constraints", constraints] : []),
    ...(Object.keys(devices).some((model) => model.includes("_sc_")) ? ["--library", library] : []),
  ];
  const netlist = files.find((file) => /netlist\.\w+$/.test(file));
  const { report, figures } = buildAndJudge(
    name,
    netlist,
    flags,
    signoff && ["--process", tech, ...(constraints ? ["--width-per-finger"] : [])],
  );
  const ratio = reference && report.area.die / reference.area_um2;
  if (tech === "sky130") ratios.push(ratio);
  return {
    circuit: name,
    "devices and cells": Object.values(devices).reduce((sum, count) => sum + count),
    groups: report.groups?.length ?? 0,
    "die, um2": Math.round(report.area.die),
    "of reference": ratio?.toFixed(2) ?? "",
    ...figures,
  };
}

printTable(readdirSync(folder), measure);
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
console.log(
  `\nOn SKY130, area over the references': geometric mean ${mean.toFixed(2)}, largest ${Math.max(...ratios).toFixed(2)}.`,
);
