import { describe, expect, test } from "vitest";
import { buildCase, errorsOf } from "../support/project.js";

const synthesise = (text, files = {}, options = {}) =>
  buildCase({ "top.v": text, ...files }, { library: undefined, stopAfter: "map", ...options });
const cellsOf = ({ text }) =>
  [...text("v").matchAll(/lc_(\w+)_\d+ \\?(\S+)/g)].map(([, kind, name]) => ({ kind, name }));
const kindsOf = (built) =>
  cellsOf(built)
    .map(({ kind }) => kind)
    .sort();
const remarksOf = ({ report }) =>
  report.diagnostics.map(({ severity, line, message }) => `${severity} ${line} ${message}`);

describe("synthesis", () => {
  test("maps gate primitives, beside cells placed by hand and a test bench", async () => {
    const built = await synthesise(`module top (input a, b, output y, z);
        nand #2 (y, a, b);
        lc_inv_8 mine (z, a);
        // synopsys translate_off
        initial fork join
        // synopsys translate_on
      endmodule
      module bench; reg a; top dut (a, a); initial forever #3 a = ~a; endmodule`);
    expect(kindsOf(built)).toEqual(["inv", "nand2"]);
    expect(built.text("v")).toContain("lc_inv_8 mine");
  });

  test("names registers after their variables, and reads SystemVerilog in a .v file", async () => {
    const built = await synthesise(`module top (input logic clk, input logic [1:0] d, output logic [1:0] q);
        for (genvar i = 0; i < 2; i++) begin : bit_ stage s (.clk, .d(d[i]), .held(q[i])); end
      endmodule
      module stage (input logic clk, d, output logic held); always_ff @(posedge clk) held <= d; endmodule`);
    expect(
      cellsOf(built)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(["bit_[0].s/held_reg", "bit_[1].s/held_reg"]);
  });

  test("tells of latches and of initial values, and maps tristates", async () => {
    const built = await synthesise(`module top (input g, d, output reg q, output reg r = 1, output z);
        always @* if (g) q = d;
        always @(posedge g) r <= d;
        assign z = g ? 1'bz : d;
      endmodule`);
    expect(kindsOf(built)).toEqual(expect.arrayContaining(["dfxtp", "dlxtp", "ebufn"]));
    expect(remarksOf(built).sort()).toEqual([
      "note 2 q becomes a latch",
      "warning 1 the initial value of r is not built",
    ]);
  });

  test("reads a ROM from a file beside the design", async () => {
    const text =
      'module top (input [1:0] a, output y); reg m [0:3]; initial $readmemb("rom", m); assign y = m[a]; endmodule';
    expect(kindsOf(await synthesise(text, { rom: "0\n1\n1\n0\n" }))).toEqual(["xor2"]);
  });

  test("keeps the instances that a region names", async () => {
    const text = `module top (input a, b, c, output y); wire n; part p (a, b, n); assign y = ~(n & c); endmodule
      module part (input a, b, output y); assign y = a & b; endmodule`;
    const yaml = 'regions: [{ name: r, instances: ["p/*"], box: [0, 0, 9, 9] }]';
    expect(cellsOf(await synthesise(text, { "top.yaml": yaml }))).toContainEqual({ kind: "and2", name: "p/gate_0" });
  });
});

describe("faults in RTL", () => {
  const inTop = (body) => `\`include "macros.vh"\nmodule top (input c, a, output reg y);\n${body}\nendmodule`;
  test.each([
    ["always @* begin y = a\nend", '4:1 syntax error, unexpected "end"'],
    ["always @* y = `BAD;", "3:1 syntax error"],
    ["wire n = ~a;\nlc_imv_1 u (.A(n));", "4:1 there is no cell or module lc_imv_1 (did you mean lc_inv_1?)"],
    [
      "wire n = ~a;\nlc_inv_1 u (.B(n));",
      "4:10 module lc_inv_1 referenced in module top in cell u does not have a port",
    ],
    ["always @(posedge c) y <= a;\nalways @(posedge a) y <= c;", "net y has 2 drivers"],
    ["wire n;\nalways @* y = a & n;", "3:6 n is used, but nothing drives it"],
    ["\nalways @(posedge c or negedge c) y <= a;", "4:1 multiple edge sensitive events"],
  ])("%s", async (body, message) => {
    const files = { "macros.vh": "// Two lines\n`define BAD a +* c\n" };
    expect((await errorsOf(() => synthesise(inTop(body), files)))[0]).toContain(message);
  });

  test("a library without Liberty", async () => {
    const [error] = await errorsOf(() =>
      buildCase({ "top.v": "module top (input a, output y); assign y = ~a; endmodule" }),
    );
    expect(error).toMatch(/^top needs synthesis, but/);
  });
});
