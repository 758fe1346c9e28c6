import { describe, expect, test } from "vitest";
import { buildCase, connections, defSection, errorsOf, mapCase } from "../support/project.js";

const cells = (text, files = {}) => connections(mapCase({ "top.v": text, ...files }).design);
const errors = (text) => errorsOf(() => mapCase({ "top.v": text }));
const PLAIN = ["g NAND A=a B=b Y=n", "h INV A=n Y=y"];

describe("forms that give the plain netlist", () => {
  test("directives, attributes and comments", () => {
    const text = `\`timescale 1ns / 1ps
\`default_nettype none
\`include "inc/defs.vh"
(* top = 1, src = "a*)b" *) module /* here */ top (
\`ifdef USE_POWER_PINS
  inout VDD, inout VSS,
\`endif
  input a, // and here
  input b, (* keep *) output y);
  wire n;
\`ifndef GATE
  nonsense;
\`elsif OTHER
  more nonsense;
\`else
  \`GATE g (.A(a), .B(b), .Y(n));
\`endif
  \`INVERT(h, n, y)
endmodule`;
    const include = "`define GATE NAND // the gate\n`define INVERT(name, i, o) INV name (.A(i), \\\n .Y(o));\n";
    expect(cells(text, { "inc/defs.vh": include })).toEqual(PLAIN);
  });

  test("old-style ports and implicit nets", () => {
    expect(
      cells(
        "module top (a, b, y); input a, b; output y; wire y; NAND g (.A(a), .B(b), .Y(n)); INV h (.A(n), .Y(y)); endmodule",
      ),
    ).toEqual(PLAIN);
  });

  test("positions, in the order of the cell's declared module", () => {
    const stubs =
      "module NAND (Y, A, B); output Y; input A, B; assign Y = ~(A & B); endmodule module INV (output Y, input A); not (Y, A); endmodule";
    expect(cells(`${stubs} module top (input a, b, output y); NAND g (n, a, b); INV h (y, n); endmodule`)).toEqual(
      PLAIN,
    );
  });

  test("fill, taps, diodes and supply pins of an earlier layout", () => {
    const { design } = mapCase({
      "top.v": `module top (inout p, q, input a, b, output y);
        NAND g (.VDD(p), .VSS(q), .A(a), .B(b), .Y(n)); INV h (.A(n), .Y(y));
        FILL f (.VDD(p), .VSS(q)); TAP t (); DIODE d (.D(a)); sky130_ef_sc_hd__decap_40_12 unknown (.VPWR(p));
      endmodule`,
    });
    expect(connections(design)).toEqual(PLAIN);
    expect(design.ports.map(({ name, net }) => `${name} ${design.nets[net].use}`)).toEqual([
      "p power",
      "q ground",
      "a signal",
      "b signal",
      "y signal",
    ]);
  });
});

test("hierarchy flattens, with parameters, positions, empty connections and arrays", () => {
  const text = `module row #(parameter N = 1) (input [N-1:0] i, output spare, output [N-1:0] o); INV x [N-1:0] (.A(i), .Y(o)); endmodule
    module top (input [1:0] a, input e, output [1:0] y);
      wire [1:0] m;
      row #(.N(2)) u (a, , m);
      NAND g [1:0] (.A(m), .B(e), .Y(y));
      PAIR p (.D(a), .Y());
    endmodule`;
  expect(cells(text)).toEqual([
    "u/x[0] INV A=a[0] Y=m[0]",
    "u/x[1] INV A=a[1] Y=m[1]",
    "g[0] NAND A=m[0] B=e Y=y[0]",
    "g[1] NAND A=m[1] B=e Y=y[1]",
    "p PAIR D[0]=a[0] D[1]=a[1]",
  ]);
});

test("ranges, slices, concatenation and replication join bit by bit, and the outputs keep the ranges", async () => {
  const text = `module top (input [0:3] a, output [4:1] y);
    wire [5:0] w;
    assign {w[5:4], w[0 +: 2], w[3:2]} = {a[0:1], {2{a[3]}}, a[2], a[2]};
    INV g4 (.A(w[5]), .Y(y[4])), g3 (.A(w[4]), .Y(y[3])), g2 (.A(w[1]), .Y(y[2])), g1 (.A(w[2]), .Y(y[1]));
  endmodule`;
  expect(cells(text)).toEqual([
    "g4 INV A=a[0] Y=y[4]",
    "g3 INV A=a[1] Y=y[3]",
    "g2 INV A=a[3] Y=y[2]",
    "g1 INV A=a[2] Y=y[1]",
  ]);
  expect((await buildCase({ "top.v": text }, { stopAfter: "map" })).text("v")).toContain(
    "input [0:3] a,\n  output [4:1] y\n",
  );
});

test("constants and supply nets become tie cells", () => {
  const text =
    "module top (output [1:0] k, output y); supply1 one; assign k = 2'b10; NAND g (.A(one), .B(1'b0), .Y(y)); endmodule";
  expect(cells(text).sort()).toEqual([
    "g NAND A=tied_0 B=tied_1 Y=y",
    "tie_0 TIE HI=k[1]",
    "tie_1 TIE LO=k[0]",
    "tie_2 TIE HI=tied_0",
    "tie_3 TIE LO=tied_1",
  ]);
});

test("buffers part ports that share a net, and an unused port keeps its pin", async () => {
  const text =
    "module top (output copy, input a, idle, output y, z); assign copy = a, z = y; INV g (.A(a), .Y(y)); endmodule";
  expect(cells(text)).toEqual(["port_buffer_0 BUF A=a X=copy", "port_buffer_1 BUF A=y X=z", "g INV A=a Y=y"]);
  const built = await buildCase({ "top.v": text });
  expect(built.report.status).toBe("clean");
  expect(defSection(built.text("def"), "PINS").get("idle")).toMatch(/LAYER met\d .* PLACED/);
});

test("escaped names keep one identity in every format, and survive being read again", async () => {
  const text = `module top (input [1:0] a, output \\y.z$ );
    wire \\a[0] , N, n;
    INV \\u/g[0] (.A(a[0]), .Y(\\a[0] ));
    INV \\<b>&;=(  (.A(\\a[0] ), .Y(N));
    INV \\wire (.A(N), .Y(n));
    NAND PIN (.A(n), .B(a[1]), .Y(\\y.z$ ));
  endmodule`;
  const built = await buildCase({ "top.v": text });
  expect([...defSection(built.text("def"), "NETS").keys()]).toEqual(["a[1]", "a[0]", "y.z$", "a\\[0\\]", "N", "n"]);
  expect(built.text("cdl")).toContain(
    "Xu/g[0] VSS VDD a%5b0%5d a[0] INV\nX<b>&%3b%3d%28 VSS VDD %4e a%5b0%5d INV\nXwire VSS VDD n %4e INV\n",
  );
  expect(cells(built.text("v"))).toEqual(cells(text));
  const again = await buildCase({ "top.def": built.text("def") }, { stopAfter: "map" });
  expect(cells(again.text("v"))).toEqual(cells(text));
});

test("tristate outputs may share a net", () => {
  expect(
    cells("module top (input a, e, output y); TRI s (.A(a), .E(e), .Z(y)), t (.A(e), .E(a), .Z(y)); endmodule"),
  ).toHaveLength(2);
});

describe("faults", () => {
  const inTop = (body) => `module top (input a, input [1:0] v, output y);\n${body}\nendmodule`;
  test.each([
    ["INV g (.A(a), .Y(y));\nINV h (.A(a), .Y(y));", "3:5 net y has 2 drivers: g.Y, h.Y"],
    ["INV g (.A(y), .Y(a));", "2:5 net a has 2 drivers: input a, g.Y"],
    ["INV g (.A(n), .Y(y));", "2:5 input A of g is on net n, which nothing drives"],
    ["NAND g (.A(a), .B(), .Y(y));", "2:6 input B of g is not connected"],
    ["NANDD g (.A(a));", "2:1 there is no cell or module NANDD (did you mean NAND?)"],
    ["INV g (.A(a), .Q(y));", "2:16 INV has no pin Q (its pins are A, Y, VDD, VSS)"],
    ["INV g (.A(v[2]), .Y(y));", "2:11 v has no bit 2 (it is declared [1:0])"],
    ["INV g (y, a);", "2:5 g is connected by position, but the port order of INV is not known"],
    ["top again (a, v, y);", "2:1 module top contains itself: top > top"],
    ["assign y = 1'b0, y = 1'b1;", "2:18 net y is given both 1'b0 and 1'b1"],
    ["INV g (.A(`X), .Y(y));", "2:11 `X is not defined"],
    ["`define X `X\n`X", "3:1 `X lies more than 32 deep"],
  ])("%s", async (body, message) => expect((await errors(inTop(body)))[0]).toContain(message));

  test("ports that differ by case are refused with both names", async () => {
    expect(await errors("module top (input p, output P); INV g (.A(p), .Y(P)); endmodule")).toEqual([
      "1:29 ports p and P are one name in SPICE, which ignores case (rename one of them)",
    ]);
  });

  test("all of a file's syntax errors come at once", async () => {
    expect(await errors("module top (input a);\n  INV g (.A(a) .Y(y));\n  wire [3:0 w;\n  INV h (.A(a));\n")).toEqual([
      '2:16 expected "," or ")" but found "."',
      '3:13 expected "]" but found "w"',
      '4:16 expected "endmodule" but found the end of the file',
    ]);
  });

  test("an error in an included file names that file", () => {
    const files = { "top.v": 'module top (input a);\n`include "body.v"\nendmodule', "body.v": "\n\nNOPE g ();" };
    expect(() => mapCase(files)).toThrow(/body\.v:3:1: error: there is no cell or module NOPE/);
  });

  test("two possible tops need --top", async () => {
    expect(
      await errors("module a (input i); INV g (.A(i)); endmodule module b (input i); INV g (.A(i)); endmodule"),
    ).toEqual(["several modules could be the top: a, b (choose one with --top NAME)"]);
  });
});
