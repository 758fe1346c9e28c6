// Closes timing on the reference designs and the example CPU, and holds lcomp's slacks against OpenSTA's.
// Usage: node bench/timing.mjs [--signoff] [CASE...]. Needs ../shared and `sta`; the layouts stay in build/bench/.
import { mkdirSync, writeFileSync } from "node:fs";
import { openSta } from "./opensta.mjs";
import { buildAndJudge, library, printTable, root, shared } from "./support.mjs";

const reference = (name) => ({
  netlist: `${shared}/designs/digital/${name}_sky130hd/netlist.v.gz`,
  sdc: `${shared}/designs/digital/${name}_sky130hd/clock.sdc`,
});
const CASES = {
  gcd: reference("gcd"),
  uart: { netlist: reference("uart").netlist, period: 5 },
  cpu: { netlist: `${root}/examples/cpu.v`, period: 9 },
  "cpu, kept": { netlist: `${root}/examples/cpu.v`, period: 9, kept: true },
  aes: reference("aes"),
  "aes, kept": { ...reference("aes"), kept: true },
};

function measure(name, signoff) {
  const { netlist, period, kept, sdc = `${root}/build/bench/clock-${period}.sdc` } = CASES[name];
  mkdirSync(`${root}/build/bench`, { recursive: true });
  if (period) writeFileSync(sdc, `create_clock -name clk -period ${period} [get_ports clk]\n`);
  const flags = ["--library", library, "--sdc", sdc, ...(kept ? ["--keep-netlist"] : [])];
  const { report, stem, figures } = buildAndJudge(
    `timed-${name.replace(", ", "-")}`,
    netlist,
    flags,
    signoff && !kept && [],
  );
  // Without a tree, the fair view is an ideal clock.
  const judge = openSta(stem, report.top, `${library}/sky130hd_tt.lib.gz`, sdc, { ideal: kept });
  const { clocks, setup, hold, beyondLimits } = report.timing;
  const pair = (theirs, ours) => `${theirs.toFixed(3)}${kept ? "" : ` (${ours.toFixed(3)})`}`;
  return {
    design: name,
    "period, ns": clocks[0].period,
    "setup (lcomp's)": pair(judge.setup, setup.worst),
    "hold (lcomp's)": pair(judge.hold, hold.worst),
    skew: judge.skew.toFixed(3),
    "beyond limits": Math.max(judge.slewViolations, beyondLimits.length),
    warnings: judge.complaints.split("\n").filter(Boolean).length,
    cells: report.cells.logic,
    ...figures,
  };
}

printTable(Object.keys(CASES), measure);
