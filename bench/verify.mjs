// Times DRC and LVS on spim and on copies of it side by side, and compares capacitances with Magic's.
// Usage: node bench/verify.mjs, after `npm run bench -- spim`, `npm run bench:timing -- gcd` and `npm run bench:analog`. Needs ../shared and $MAGIC.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { readGds } from "../dist/formats/gds-reader.js";
import { writeGds } from "../dist/formats/gds-writer.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { BUILT, compareCapacitances, EXTRACTED, shareWithin } from "./magic-capacitance.mjs";
import { root, run } from "./support.mjs";

const out = `${root}/build/bench/verify`;
const CAPACITANCE_CASES = [
  "timed-gcd",
  "ota5t_buffer",
  "opamp_miller",
  "strongarm",
  "comparator_latch",
  "dac_r2r",
  "dac_cap10",
  "bandgap",
];
const topOf = (name) =>
  readdirSync(`${root}/build/bench/${name}`)
    .find((file) => file.endsWith(".gds"))
    .slice(0, -4);
const stemOf = (name) => `${root}/build/bench/${name}/${topOf(name)}`;

console.log("| design | nets | within 25% of Magic: build | lcomp extract |\n|---|---|---|---|");
for (const name of CAPACITANCE_CASES) {
  const totals = compareCapacitances(stemOf(name), topOf(name), `${out}/${name}`);
  const shares = [BUILT, EXTRACTED].map((ours) => `${Math.round(100 * shareWithin(totals, 0.25, ours))}%`);
  console.log(`| ${[name, totals.size, ...shares].join(" | ")} |`);
}

/** The copies lie at odd offsets, so that no two tiles are alike, and share only their ground. */
function writeCopies(count) {
  const [top, stem] = [topOf("spim"), stemOf("spim")];
  const { width } = JSON.parse(readFileSync(`${stem}.report.json`, "utf8")).area;
  const cells = readGds(readFileSync(`${stem}.gds`), stem, 1000, new Diagnostics());
  const cdl = readFileSync(`${stem}.cdl`, "utf8");
  const ports = cdl.replaceAll("\n+", "").match(`\\.subckt ${top} (.*)`)[1].split(" ");
  const named = (text, copy) => (/^(VGND|vss)/.test(text) ? text : `c${copy}_${text}`);
  const copies = Array.from({ length: count }, (_, copy) => copy);
  const elements = copies.flatMap((copy) =>
    cells.at(-1).elements.map((element) => ({
      ...element,
      xy: element.xy.map((value, at) => value + copy * (at % 2 ? 1235 : Math.ceil(width) * 1000 + 7305)),
      text: element.text && named(element.text, copy),
    })),
  );
  const lines = copies.map((copy) => ports.map((port) => named(port, copy)));
  writeFileSync(
    `${out}/copies.gds`,
    Buffer.concat([...writeGds("copies", [...cells.slice(0, -1), { name: "copies", elements }], 1000)]),
  );
  const instances = lines.map((nets, copy) => `X${copy} ${nets.join(" ")} ${top}\n`);
  writeFileSync(
    `${out}/copies.cdl`,
    `${cdl}.subckt copies ${[...new Set(lines.flat())].join(" ")}\n${instances.join("")}.ends\n`,
  );
}

function timed(...words) {
  const start = performance.now();
  const { stdout, stderr, status } = run(
    process.execPath,
    `${root}/dist/compiler/cli.js`,
    ...words,
    "--json",
    "--out",
    out,
  );
  if (status !== 0) throw new Error(stderr);
  return [((performance.now() - start) / 1000).toFixed(1), JSON.parse(stdout).stages.at(-1).peakMemoryMb];
}

console.log("\n| copies of spim | drc, s | MB | lvs, s | MB |\n|---|---|---|---|---|");
for (const count of [1, 2, 4]) {
  writeCopies(count);
  const grounds = ["--global", "VGND", "--global", "vss*"];
  console.log(
    `| ${[count, ...timed("drc", `${out}/copies.gds`), ...timed("lvs", `${out}/copies.gds`, `${out}/copies.cdl`, ...grounds)].join(" | ")} |`,
  );
}
