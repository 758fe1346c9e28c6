// What the benchmarks share: running a build as a user would, judging it, and printing a table.
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { parseArgs } from "node:util";

export const root = resolve(import.meta.dirname, "..");
export const shared = resolve(root, "../shared");
export const library = `${shared}/pdk/sky130hd`;

export const run = (command, ...words) => spawnSync(command, words, { encoding: "utf8", maxBuffer: 1 << 28 });

/** `signoffFlags` is false or undefined to leave the layout unjudged. */
export function buildAndJudge(name, netlist, flags, signoffFlags, { fresh = true } = {}) {
  const out = `${root}/build/bench/${name}`;
  const start = performance.now();
  const built = run(
    process.execPath,
    `${root}/dist/compiler/cli.js`,
    "build",
    netlist,
    "--out",
    out,
    "--json",
    ...(fresh ? ["--fresh"] : []),
    ...flags,
  );
  const seconds = (performance.now() - start) / 1000;
  if (built.status > 1) throw new Error(built.stderr);
  const report = JSON.parse(built.stdout);
  const stem = `${out}/${report.top}`;
  // Sign-off reads gates, so RTL is judged against the netlist that it became.
  const source = report.stages.some((stage) => stage.name === "synthesise") ? `${stem}.v` : netlist;
  const judged =
    signoffFlags && run("python3", `${shared}/signoff/signoff`, `${stem}.gds`, "--source", source, ...signoffFlags);
  if (built.status !== 0 || judged?.status) process.exitCode = 1;
  const result = judged ? judged.stdout.trim().split(": ").at(-1) : report.status;
  return { report, stem, figures: { seconds: seconds.toFixed(1), "peak MB": report.peakMemoryMb, result } };
}

/** One row for each case on the command line, or else for each of `names`. */
export function printTable(names, measure) {
  const { values, positionals } = parseArgs({ options: { signoff: { type: "boolean" } }, allowPositionals: true });
  for (const [index, name] of (positionals.length > 0 ? positionals : names).entries()) {
    const row = measure(name, values.signoff);
    if (index === 0) console.log(`| ${Object.keys(row).join(" | ")} |\n${"|---".repeat(Object.keys(row).length)}|`);
    console.log(`| ${Object.values(row).join(" | ")} |`);
  }
}
