// Timing closure on the foundry's cells, judged by OpenSTA.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openSta } from "../../bench/opensta.mjs";
import { lacks, lacksSignoff, PASSES, SHARED, SKY130_HD, signoff } from "../support/outside.js";
import { defSection, project } from "../support/project.js";

const GCD = `${SHARED}/designs/digital/gcd_sky130hd`;
const cell = (type, name, pins) =>
  `sky130_fd_sc_hd__${type} ${name} (${Object.entries(pins).map(([pin, net]) => `.${pin}(${net})`)});`;
const shifter = (name, clock, length, type = "dfrtp_1") =>
  Array.from({ length }, (_, bit) =>
    cell(type, `${name}${bit}`, {
      [type === "dfrtn_1" ? "CLK_N" : "CLK"]: clock,
      D: bit === 0 ? "d" : `${name}q[${bit - 1}]`,
      RESET_B: "rst_n",
      Q: `${name}q[${bit}]`,
    }),
  );
const DOMAINS = `module top (input clk, rst_n, enable, d, output y);
wire [69:0] aq, bq, cq, eq;
${[
  cell("dlclkp_1", "gate", { CLK: "clk", GATE: "enable", GCLK: "gated" }),
  cell("dfrtp_1", "divider", { CLK: "clk", D: "other", RESET_B: "rst_n", Q: "half" }),
  cell("inv_1", "turn", { A: "half", Y: "other" }),
  ...shifter("a", "clk", 40),
  ...shifter("b", "gated", 70),
  ...shifter("c", "half", 40),
  ...shifter("e", "clk", 3, "dfrtn_1"),
  cell("nand4_1", "last", { A: "aq[39]", B: "bq[69]", C: "cq[39]", D: "eq[2]", Y: "y" }),
].join("\n")}
endmodule`;
const DOMAINS_SDC = `create_clock -name clk -period 6 [get_ports clk]
create_generated_clock -name half -source [get_ports clk] -divide_by 2 [get_pins divider/Q]
set_input_delay 0.5 -clock clk [get_ports {d enable rst_n}]
set_output_delay 0.5 -clock clk [all_outputs]
set_driving_cell -lib_cell sky130_fd_sc_hd__buf_2 [get_ports {d enable rst_n}]
set_load 0.05 [all_outputs]
set_clock_uncertainty -hold 0.4 [all_clocks]
set_max_fanout 20 [current_design]`;

function judged(built, sdc) {
  const verdict = openSta(built.path("v").slice(0, -2), built.report.top, `${SKY130_HD}/sky130hd_tt.lib.gz`, sdc);
  expect(verdict.complaints).toBe("");
  for (const check of ["setup", "hold"])
    expect(Math.abs(verdict[check] - built.report.timing[check].worst)).toBeLessThan(0.05);
  return verdict;
}

describe.skipIf(lacks("sta") || lacksSignoff())("timing", () => {
  test("hold is repaired where a ripple counter's bit is both a clock and data", async () => {
    const stages = [0, 1, 2, 3].flatMap((bit) => [
      cell("dfxtp_1", `f${bit}`, { CLK: bit === 0 ? "clk" : `q${bit - 1}`, D: `n${bit}`, Q: `q${bit}` }),
      cell("inv_1", `i${bit}`, { A: `q${bit}`, Y: `n${bit}` }),
    ]);
    const sampler = cell("dfxtp_1", "late", { CLK: "q3", D: "q0", Q: "y" });
    const verilog = `module top (input clk, output y);\n${[...stages, sampler].join("\n")}\nendmodule`;
    const { report } = await project(["top.v"], { library: [SKY130_HD] })({ "top.v": verilog });
    expect(report.status).toBe("clean");
    expect(report.cells.buffers.hold).toBeGreaterThan(0);
  });

  test("gcd misses its clock as it stands, and meets it with repair", async () => {
    const build = project([], { netlists: [`${GCD}/netlist.v.gz`], library: [SKY130_HD], sdc: `${GCD}/clock.sdc` });
    const kept = await build({}, { keepNetlist: true });
    expect(judged(kept, `${GCD}/clock.sdc`).setup).toBeLessThan(0);
    expect([kept.report.status, kept.report.cells.logic]).toEqual(["violations", 249]);
    const repaired = await build();
    const { setup, hold, slewViolations } = judged(repaired, `${GCD}/clock.sdc`);
    expect([repaired.report.status, setup >= 0, hold >= 0, slewViolations]).toEqual(["clean", true, true, 0]);
    expect(signoff(repaired.path("gds"), `${GCD}/netlist.v.gz`)).toMatch(PASSES);
    expect((await build()).bytes).toEqual(repaired.bytes);
  });

  test("a gated and a divided clock are balanced, hold is repaired, and an update keeps the trees", async () => {
    const build = project(["top.v"], { library: [SKY130_HD] });
    const sdc = `${DOMAINS_SDC}\nset_dont_use [get_lib_cells */*dlygate4sd3*]`;
    const built = await build({
      "top.v": DOMAINS,
      "top.sdc": sdc,
      "judge.sdc": DOMAINS_SDC,
      "top.yaml": "sdc: top.sdc\nfloorplan: { utilization: 0.6 }",
    });
    const { status, timing, cells } = built.report;
    expect([status, timing.beyondLimits]).toEqual(["clean", []]);
    const latencies = timing.clocks.flatMap(({ latency }) => latency);
    expect(Math.max(...latencies) - Math.min(...latencies)).toBeLessThan(0.25);
    expect(cells.buffers.hold).toBeGreaterThan(100);
    expect(built.text("v")).not.toContain("dlygate4sd3");
    expect(judged(built, join(build.folder, "judge.sdc")).hold).toBeGreaterThanOrEqual(0);

    const extra = cell("dfrtp_1", "more", { CLK: "gated", D: "bq[69]", RESET_B: "rst_n", Q: "bq70" });
    const edited = await build({
      "top.v": DOMAINS.replace(".B(bq[69])", ".B(bq70)").replace("endmodule", `${extra}\nendmodule`),
    });
    const treeOf = (each) =>
      [...defSection(each.text("def"), "COMPONENTS").values()].filter((entry) => entry.startsWith("clock_buffer"));
    expect([edited.report.status, edited.change.outcome]).toEqual(["clean", "updated"]);
    expect(treeOf(edited).filter((entry) => treeOf(built).includes(entry)).length).toBeGreaterThan(
      0.8 * treeOf(built).length,
    );
    expect(edited.text("v")).toMatch(/ more \([^;]*\.CLK\(clock_net/);
    expect(signoff(edited.path("gds"), join(build.folder, "top.v"))).toMatch(PASSES);
  });

  test("with no constraints the clocks are found and get their trees", async () => {
    const { report } = await project(["top.v"], { library: [SKY130_HD] })({ "top.v": DOMAINS });
    expect(report.timing.clocks).toMatchObject([
      { name: "clk", registers: 114 },
      { name: "half", master: "clk", registers: 40 },
    ]);
    expect([report.status, report.timing.setup, report.timing.hold.missed]).toEqual(["clean", undefined, 0]);
    expect(report.cells.buffers.clock).toBeGreaterThan(4);
  });
});
