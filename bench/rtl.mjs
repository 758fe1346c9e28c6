// Builds the RTL examples as a user would and prints their figures, then the time that --help takes.
// Usage: node bench/rtl.mjs [--signoff] [CASE...]. The layouts stay in build/bench/.
import { buildAndJudge, library, printTable, root, run } from "./support.mjs";

const CASES = ["counter", "uart", "cpu", "uart-sky130hd", "uart-sg13g2"];
const HELP_RUNS = 9;

printTable(CASES, (name, signoff) => {
  const [example, variant] = name.split("-");
  const tech = variant === "sg13g2" ? variant : "sky130";
  const flags = variant === "sky130hd" ? ["--library", library] : ["--tech", tech];
  const { report, figures } = buildAndJudge(
    `rtl-${name}`,
    `${root}/examples/${example}.v`,
    flags,
    signoff && ["--process", tech],
  );
  return {
    design: name,
    cells: report.cells.logic,
    "die, um2": Math.round(report.area.die),
    utilisation: `${Math.round(100 * report.utilization)}%`,
    "wire, um": Math.round(report.wirelength.total),
    ...figures,
  };
});

const times = Array.from({ length: HELP_RUNS }, () => {
  const start = performance.now();
  run(process.execPath, `${root}/dist/compiler/cli.js`, "--help");
  return (performance.now() - start) / 1000;
});
console.log(`\nlcomp --help: ${times.sort((a, b) => a - b)[HELP_RUNS >> 1].toFixed(2)} s, the median of ${HELP_RUNS}`);
