// Updates, blocks, hard macros and mixed signal, judged by outside tools.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { editGates, renumber } from "../../bench/netlist-edits.mjs";
import { seededRandom } from "../../model/numbers.js";
import { lacksAnalogSignoff, lacksSignoff, PASSES, ROOT, SHARED, SKY130_HD, signoff } from "../support/outside.js";
import { defSection, errorsOf, project } from "../support/project.js";

const example = (name) => readFileSync(`${ROOT}/examples/${name}`, "utf8");
const outcomes = ({ report }) => Object.fromEntries(report.blocks.map(({ name, outcome }) => [name, outcome]));

function expectClean(built) {
  expect(built.report.violations).toEqual([]);
  const checks = ["drc", "antenna", ...(process.env.SKY130_KLAYOUT_DECK ? ["tapeout"] : []), "lvs"];
  expect(signoff(built.path("gds"), undefined, "--only", ...checks)).toMatch(
    new RegExp(`: passes ${checks.join(", ")}$`),
  );
}

const PAIR = `module top (input clk, rst_n, enable, load, input [7:0] value, output [15:0] count, output full);
  wire carry, last;
  counter low (.clk(clk), .rst_n(rst_n), .enable(enable), .load(load), .value(value), .count(count[7:0]), .full(carry));
  counter high (.clk(clk), .rst_n(rst_n), .enable(enable & carry), .load(load), .value(~value), .count(count[15:8]), .full(last));
  assign full = carry & last;
endmodule`;

describe.skipIf(lacksSignoff())("cells", () => {
  test("gcd signs off after edits in a row, with most of it in place", async () => {
    const build = project(["top.v"], { library: [SKY130_HD] });
    const cells = new Set(readFileSync(`${SKY130_HD}/sky130_fd_sc_hd_merged.lef`, "utf8").match(/(?<=^MACRO )\S+/gm));
    const random = seededRandom(2);
    let text = gunzipSync(readFileSync(`${SHARED}/designs/digital/gcd_sky130hd/netlist.v.gz`)).toString();
    let built = await build({ "top.v": text });
    for (let firstKind = 0; firstKind < 5; firstKind++) {
      text = renumber(editGates(text, { count: 1, random, cells, firstKind }), random);
      built = await build({ "top.v": text });
      expect(built.change.instances.kept).toBeGreaterThan(0.9 * built.change.instances.total);
    }
    expect(signoff(built.path("gds"), join(build.folder, "top.v"))).toMatch(PASSES);
  });

  test("two hard macros, one placed by hand", async () => {
    const macro = await project(["counter.v"])({ "counter.v": example("counter.v") });
    const build = project(["top.v"], { library: ["lef", "gds", "cdl"].map(macro.path) });
    const built = await build({
      "top.v": PAIR,
      "top.yaml": "place: [{ instance: low, at: [12, 10], orientation: MY }]",
    });
    expect(built.report.cells.macros).toBe(2);
    expect(defSection(built.text("def"), "COMPONENTS").get("low")).toContain("FIXED ( 12000 10000 ) FN");
    expectClean(built);
    const edited = await build({ "top.v": PAIR.replace("carry & last", "carry | last") });
    expect(edited.change.instances.moved).not.toContain("high");
  });

  test("macros of foundry cells from LEF and GDS alone", async () => {
    const macro = await project(["counter.v"], { library: [SKY130_HD] })({ "counter.v": example("counter.v") });
    expectClean(
      await project(["top.v"], { library: [SKY130_HD, ...["lef", "gds"].map(macro.path)] })({ "top.v": PAIR }),
    );
  });

  test("a module as a block is built once, and again only when it changes", async () => {
    const build = project(["top.v", "counter.v"]);
    const first = await build({
      "top.v": PAIR,
      "counter.v": example("counter.v"),
      "top.yaml": "blocks: { counter: {} }",
    });
    expect([outcomes(first), first.report.cells.macros]).toEqual([{ counter: "built" }, 2]);
    expect((await build()).bytes).toEqual(first.bytes);
    expect(outcomes(await build({ "top.v": PAIR.replace("~value", "value") }))).toEqual({ counter: "reused" });
    const changed = await build({ "counter.v": example("counter.v").replace("&count", "&count[6:0]") });
    expect(outcomes(changed).counter).not.toBe("reused");
    expectClean(changed);
    expect((await errorsOf(() => build({ "top.yaml": "blocks: { countr: {} }" }))).join()).toMatch(
      /no module or subcircuit countr \(did you mean counter/,
    );
  });
});

describe.skipIf(lacksAnalogSignoff())("devices", () => {
  test("the SAR ADC, whose analog blocks stay as they are when its RTL changes", async () => {
    const files = Object.fromEntries(
      readdirSync(`${ROOT}/examples/sar`).map((name) => [name.replace("sar.yaml", "top.yaml"), example(`sar/${name}`)]),
    );
    const build = project(["sar.v", "analog.spice"]);
    const first = await build(files);
    expectClean(first);
    expect([...defSection(first.text("def"), "PINS").keys()]).toEqual(
      expect.arrayContaining(["avdd", "avss", "VPWR", "VGND"]),
    );
    const edited = await build({ "sar.v": files["sar.v"].replace("above && !below", "above") });
    expect(outcomes(edited)).toEqual({ dac: "reused", comparator: "reused" });
    expectClean(edited);
  });

  test("SPICE on top of a subcircuit block and a Verilog module", async () => {
    const build = project(["top.spice", "divider.v"]);
    const built = await build({
      "divider.v": "module divider (input clk, output reg half);\n  always @(posedge clk) half <= !half;\nendmodule\n",
      "top.spice": `${example("ota.spice")}
.subckt divider clk half VPWR VGND
.ends
.subckt top in clk out ibias vdd vss dvdd dvss
Xdivide clk half dvdd dvss divider
Xfirst in middle middle ibias vdd vss ota
Xsecond held out out ibias vdd vss ota
XM1 middle half held vss sky130_fd_pr__nfet_01v8 W=2 L=0.15
XC1 held vss sky130_fd_pr__cap_mim_m3_1 W=8 L=8
.ends
`,
      "top.yaml": "blocks: { ota: {} }",
    });
    expect(outcomes(built)).toEqual({ divider: "built", ota: "built" });
    expectClean(built);
    expect((await build()).bytes).toEqual(built.bytes);
  });

  test("opamp_miller keeps its arrangement when a transistor grows by a quarter", async () => {
    const build = project(["top.spice"]);
    const text = readFileSync(`${SHARED}/designs/analog/opamp_miller/netlist.spc`, "utf8");
    const arrangement = (built) =>
      JSON.parse(built.text("lock")).blocks.map(({ parts, ranks, pattern }) => ({ parts, ranks, pattern }));
    const before = arrangement(await build({ "top.spice": text }));
    const grown = await build({
      "top.spice": text.replace(/^(XM6 .*\bW=)([\d.]+)/im, (_, head, width) => head + 1.25 * width),
    });
    expect(grown.change.instances.resized).toEqual(["XM6"]);
    expect(arrangement(grown)).toEqual(before);
    expect(signoff(grown.path("gds"), join(build.folder, "top.spice"))).toMatch(PASSES);
  });
});
