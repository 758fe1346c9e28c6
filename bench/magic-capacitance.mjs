// Each net's total capacitance in a build's parasitics and in Magic's, for bench/verify.mjs and the tests.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { readLayout } from "../dist/compiler/checks/layout-input.js";
import { Verification } from "../dist/compiler/checks/verification.js";
import { writeGds } from "../dist/formats/gds-writer.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { centreOf } from "../dist/model/geometry.js";
import { shared } from "./support.mjs";

const [FEMTO, ATTO] = [1e-15, 1e-18];
const add = (totals, net, farads) => totals.set(net, (totals.get(net) ?? 0) + farads);

/** A capacitor counts for both its nets. */
function totalsOfSpice(text) {
  const totals = new Map();
  for (const [, a, b, farads] of text.matchAll(/^C[gc]\d+ ([^\s.]+)\S* ([^\s.]+)\S* (\S+)/gm))
    for (const net of [a, b]) add(totals, net, Number(farads));
  return totals;
}

/** From one cell's .ext file: its own nodes, their couplings, and what it corrects in the cells that it places. */
function totalsOfMagic(text) {
  const rows = text.split("\n").map((line) => line.replaceAll('"', "").split(" "));
  const parents = new Map();
  const netOf = (node) => (parents.has(node) ? netOf(parents.get(node)) : node);
  for (const [, ...names] of rows.filter(([keyword]) => keyword === "merge" || keyword === "equiv")) {
    const [a, b] = names.slice(0, 2).map(netOf);
    if (a !== b) parents.set(...(/^n\d+$/.test(a) ? [b, a] : [a, b]));
  }
  const totals = new Map();
  for (const [keyword, a, b, c = 0] of rows) {
    const nets = { node: [a], subcap: [a], merge: [a], cap: netOf(a) === netOf(b) ? [] : [a, b] }[keyword] ?? [];
    for (const net of nets) add(totals, netOf(net), (keyword === "subcap" ? b : c) * ATTO);
  }
  return totals;
}

function totalsOfSpef(text) {
  const names = new Map(
    [...text.matchAll(/^(\*\d+) (\S+)$/gm)].map(([, index, name]) => [index, name.replaceAll("\\", "")]),
  );
  return new Map(
    [...text.matchAll(/^\*D_NET (\S+) (\S+)/gm)].map(([, index, total]) => [names.get(index), total * FEMTO]),
  );
}

/** The build's own SPEF, by extracted net. The lock tells where each net's first wire starts. */
function totalsOfBuild(stem, extraction, { layers }) {
  const totals = totalsOfSpef(readFileSync(`${stem}.spef`, "utf8"));
  return new Map(
    JSON.parse(readFileSync(`${stem}.lock`, "utf8")).nets.flatMap(({ name, wiring: [word, x, y] }) => {
      const [layer, datatype] = layers.find((each) => word?.startsWith(`wire ${each.name} `))?.gds.drawing ?? [];
      const node = layer && extraction.nodeUnder({ layer, datatype }, { x, y });
      return node ? [[`n${extraction.netOf(node)}`, totals.get(name.replaceAll("\\", ""))]] : [];
    }),
  );
}

/**
 * Capacitances in farads, by net, as [lcomp extract's, Magic's, the build's]. The nets on wells and the substrate are
 * left out. A build of devices extracts as the command does.
 */
export function compareCapacitances(stem, top, folder) {
  const diagnostics = new Diagnostics();
  const { cells, rules, technology } = readLayout(`${stem}.gds`, undefined, diagnostics);
  const verification = new Verification(cells, top, rules, {}, diagnostics);
  const { isDigital } = verification;
  const extraction = isDigital ? verification.cellExtraction : verification.flatExtraction;

  // Both tools get the same name for each net from a label on one of its wires.
  const [labels, supplies] = [new Map(), new Set([extraction.netOf(0)])];
  for (let node = 1; node < extraction.firstNode.at(-1); node++) {
    const [net, purpose] = [
      extraction.netOf(node),
      rules.labels.find(({ layers }) => layers[0] === extraction.layerOf(node)),
    ];
    const xy = Object.values(centreOf(extraction.boxOf(node))).map(Math.round);
    const style = { presentation: 0, mirrored: false, angle: 0, magnification: 0.1 };
    if (!extraction.isWire(node)) supplies.add(net);
    else if (purpose && node >= extraction.firstNode[extraction.loose])
      labels.set(net, {
        kind: "label",
        layer: purpose.gds[0],
        datatype: purpose.gds[1],
        xy,
        text: `n${net}`,
        ...style,
      });
  }
  const own = cells.find(({ name }) => name === top);
  own.elements = [
    ...own.elements.filter(({ kind, datatype }) => kind !== "label" && datatype !== 16),
    ...labels.values(),
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/named.gds`, Buffer.concat([...writeGds(top, cells, 1000)]));

  const run = (command, ...words) => spawnSync(command, words, { cwd: folder, encoding: "utf8", stdio: "ignore" });
  // SPEF leaves what is inside the cells to their library, as Magic's file for the top cell does.
  const script = `drc off; cif istyle sky130(vendor); gds read named.gds; load ${top}; select top cell; expand
    ${isDigital ? "" : "flatten flat; load flat"}
    extract do local; extract all; quit -noprompt\n`;
  writeFileSync(`${folder}/extract.tcl`, script);
  run(process.env.MAGIC, "-dnull", "-noconsole", "-T", `${shared}/signoff/rules/sky130A.tech`, "extract.tcl");
  const theirs = totalsOfMagic(readFileSync(`${folder}/${isDigital ? top : "flat"}.ext`, "utf8"));

  run(process.execPath, `${import.meta.dirname}/../dist/compiler/cli.js`, "extract", "named.gds", "--out", ".");
  const written = readFileSync(`${folder}/${top}.${isDigital ? "spef" : "pex.spice"}`, "utf8");
  const ours = isDigital ? totalsOfSpef(written) : totalsOfSpice(written);
  const built = existsSync(`${stem}.spef`) ? totalsOfBuild(stem, extraction, technology) : ours;
  const nets = [...labels].flatMap(([net, { text }]) => (supplies.has(net) ? [] : text));
  return new Map(nets.map((net) => [net, [ours, theirs, built].map((totals) => totals.get(net) ?? 0)]));
}

export const [EXTRACTED, BUILT] = [0, 2];

export const shareWithin = (totals, tolerance, ours) =>
  [...totals.values()].filter((row) => Math.abs(row[ours] - row[1]) <= tolerance * row[1]).length / totals.size;
