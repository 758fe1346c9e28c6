// Whole builds on the foundry's cells, judged by tools that share no code with lcomp.
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { lacks, lacksSignoff, PASSES, ROOT, run, SHARED, SKY130_HD, signoff } from "../support/outside.js";
import { buildCase, defSection, folderWith } from "../support/project.js";

const DESIGNS = `${SHARED}/designs/digital`;
const LEFS = [`${SKY130_HD}/sky130_fd_sc_hd.tlef`, `${SKY130_HD}/sky130_fd_sc_hd_merged.lef`];

async function signedOff(source, options = {}) {
  const built = await buildCase({}, { netlists: [source], library: [SKY130_HD], ...options });
  expect(built.report.status).toBe("clean");
  expect(signoff(built.path("gds"), source)).toMatch(PASSES);
  return built;
}

describe.skipIf(lacksSignoff())("sign-off", () => {
  test("the half adder", () => signedOff(`${ROOT}/examples/half-adder.v`));
  test("gcd", () => signedOff(`${DESIGNS}/gcd_sky130hd/netlist.v.gz`));
  test("a published netlist with its supplies, fill and tristate drivers", () =>
    signedOff(`${DESIGNS}/pll_sky130hd/as-published.v.gz`));

  test("tie cells are kept from the gates whose masks leave a notch beside theirs", async () => {
    const stages = Array.from({ length: 30 }, (_, at) => [
      `sky130_fd_sc_hd__conb_1 t${at} (.HI(h${at}));`,
      `sky130_fd_sc_hd__${at % 2 ? "and3_1" : "o21ai_0"} g${at} ${
        at % 2
          ? `(.A(h${at}), .B(n${at}), .C(n${at}), .X(n${at + 1}))`
          : `(.A1(h${at}), .A2(n${at}), .B1(n${at}), .Y(n${at + 1}))`
      };`,
    ]);
    const folder = folderWith({
      "ties.v": `module ties (input n0, output n30);\n${stages.flat().join("\n")}\nendmodule`,
    });
    await signedOff(join(folder, "ties.v"));
  });

  test("ties, port buffers, odd names, blockages and a long wire", async () => {
    const folder = folderWith({
      "odd.v": `module odd (input [0:0] one, input \\in.a$b , idle, output copy, y, z, output [1:0] k);
        assign copy = one, z = y, k = 2'b01;
        sky130_fd_sc_hd__nand2_1 \\u/g[0] (.A(\\in.a$b ), .B(1'b1), .Y(N));
        sky130_fd_sc_hd__dfrtp_1 f (.CLK(one), .D(N), .RESET_B(N), .Q(n));
        sky130_fd_sc_hd__inv_1 h (.A(n), .Y(y));
      endmodule`,
      "odd.yaml": `floorplan: { width: 130, height: 22 }
pins: [{ names: one, side: left }]
place: [{ instance: f, at: [110.4, 5.44] }]
blockages: [{ box: [30, 6, 30.5, 10] }, { box: [60, 8, 66, 13], layers: [met1, met2] }]`,
    });
    const { report } = await signedOff(join(folder, "odd.v"), { constraints: join(folder, "odd.yaml") });
    expect(report.antennaJumps).toBeGreaterThan(0);
  });

  describe("the accumulator example", () => {
    let built: Awaited<ReturnType<typeof signedOff>>;
    let def = "";
    beforeAll(async () => {
      built = await signedOff(`${ROOT}/examples/accumulator.v`, { constraints: `${ROOT}/examples/accumulator.yaml` });
      def = built.text("def");
    });
    const pin = (name) => {
      const [, layer, ...numbers] = /LAYER (\w+) \( (\S+) (\S+) \) \( (\S+) (\S+) \) \+ PLACED \( (\d+) (\d+)/.exec(
        defSection(def, "PINS").get(name),
      );
      const [x0, y0, x1, y1, x, y] = numbers.map(Number);
      return { layer, x0: x + x0, y0: y + y0, x1: x + x1, y1: y + y1 };
    };
    const bus = (name) => Array.from({ length: 8 }, (_, bit) => `${name}[${bit}]`);
    const rises = (values) => values.every((value, index) => index === 0 || value > values[index - 1]);

    test("has its pins on their sides, in order", () => {
      const [left, right, top] = [bus("din"), [...bus("total"), "overflow"], ["clk", "clear"]].map((names) =>
        names.map(pin),
      );
      expect(left.map(({ layer, x0, y0, y1 }) => [layer, x0, y1 - y0])).toEqual(left.map(() => ["met3", 0, 400]));
      expect(new Set([...right.map(({ x1 }) => x1), ...top.map(({ y1 }) => y1)])).toEqual(new Set([40000, 27200]));
      expect([left.map(({ y0 }) => y0), right.map(({ y0 }) => y0), top.map(({ x0 }) => x0)].map(rises)).toEqual([
        true,
        true,
        true,
      ]);
    });

    test("has the adder, and nothing else, in its fence", () => {
      expect(defSection(def, "REGIONS").get("alu")).toBe("alu ( 0 0 ) ( 20000 19100 ) + TYPE FENCE ;");
      const logic = [...defSection(def, "COMPONENTS")].filter(([, entry]) => !entry.includes("SOURCE DIST"));
      const inside = logic.filter(([, entry]) => {
        const [x, y] = /\( (\d+) (\d+) \)/.exec(entry).slice(1).map(Number);
        return x + (entry.includes("__fa_1") ? 7360 : 0) <= 20000 && y + 2720 <= 19100;
      });
      expect(inside.map(([name]) => name)).toEqual(Array.from({ length: 8 }, (_, bit) => `alu/bit${bit}`));
    });

    test("has a wide clock on its layers, but for necks at the pins", () => {
      const entry = defSection(def, "NETS").get("clock");
      const rule = /NONDEFAULTRULE (\w+)/.exec(entry)[1];
      expect(defSection(def, "NONDEFAULTRULES").get(rule)).toContain(
        "+ LAYER met2 WIDTH 500 SPACING 300 + LAYER met3 WIDTH 500",
      );
      const wires = [...entry.matchAll(/(met\d)( TAPER)? \( (\d+) (\d+) \) \( (\S+) (\S+) \)/g)].map(
        ([, layer, taper, x0, y0, x1, y1]) => ({
          layer,
          taper,
          length: x1 === "*" ? y1 - y0 : x1 - x0,
        }),
      );
      const total = (list) => list.reduce((sum, { length }) => sum + length, 0);
      const wide = wires.filter(({ taper }) => !taper);
      expect(wide.filter(({ layer }) => layer !== "met2" && layer !== "met3")).toEqual([]);
      expect(total(wide) / total(wires)).toBeGreaterThan(0.8);
    });

    test("has the lengths and vias that its report gives", () => {
      const measured = JSON.parse(
        run(process.execPath, `${SHARED}/signoff/measure-def.mjs`, built.path("def"), ...LEFS).stdout,
      );
      expect([measured.vias, measured.unrouted_nets]).toEqual([built.report.vias.total, 0]);
      expect(measured.wirelength_um).toBeCloseTo(built.report.wirelength.total, 1);
    });

    test("has antenna areas in its abstract", () => {
      expect(/PIN clk\n[\s\S]*?END clk/.exec(built.text("lef"))[0]).toContain("ANTENNAGATEAREA 0.213 ;");
      expect(/PIN overflow\n[\s\S]*?END overflow/.exec(built.text("lef"))[0]).toContain("ANTENNADIFFAREA 0.429 ;");
    });

    test("is read by KLayout without a warning, with the same metal from the DEF as from the GDS", () => {
      const script = `${ROOT}/test/signoff/compare-views.py`;
      const variables = { stem: built.path("gds").slice(0, -4), lefs: LEFS.join(":") };
      const { stdout, stderr } = run(
        "klayout",
        "-b",
        "-r",
        script,
        ...Object.entries(variables).flatMap(([key, value]) => ["-rd", `${key}=${value}`]),
      );
      expect(stdout + stderr).toBe("abstract 40.0 x 27.2\ndiffering []\n");
    });

    test("has a Verilog netlist that is the same circuit", () => {
      expect(signoff(built.path("gds"), built.path("v"), "--only", "source")).toMatch(/passes source$/);
    });
  });
});

test.skipIf(lacks("shared", "ngspice"))("the SPICE netlist of the half adder adds, in ngspice", async () => {
  const built = await buildCase(
    {},
    { netlists: [`${ROOT}/examples/half-adder.v`], library: [SKY130_HD], stopAfter: "map" },
  );
  const device = (name, type) =>
    `.subckt sky130_fd_pr__${name} d g s b w=1 l=1 mult=1 sa=0 sb=0 sd=0\nM0 d g s b ${type}model w={w*1u} l={l*1u}\n.ends\n.model ${type}model ${type}mos vto=${type === "n" ? 0.5 : -0.5}\n`;
  const bench = `bench\n${device("nfet_01v8", "n")}${device("pfet_01v8_hvt", "p")}.include ${built.path("spice")}
V1 vdd 0 1.8\nX1 vdd 0 s1 c1 vdd 0 half_adder\nX2 vdd vdd s2 c2 vdd 0 half_adder\n.control\nop\nprint s1 c1 s2 c2\nquit\n.endc\n.end\n`;
  const { stdout } = run("ngspice", "-b", join(folderWith({ "bench.cir": bench }), "bench.cir"));
  expect([...stdout.matchAll(/^[sc]\d = (\S+)/gm)].map((match) => match[1] > 0.9)).toEqual([true, false, false, true]);
});

test.skipIf(lacks("shared"))("foundry cells connect by position as their Verilog models do", async () => {
  const text =
    "module top (input g, d, r, output y); sky130_fd_sc_hd__dlrtp_1 l (q, r, d, g); sky130_fd_sc_hd__nand2b_1 n (y, q, d); endmodule";
  const written = (await buildCase({ "top.v": text }, { library: [SKY130_HD], stopAfter: "map" })).text("v");
  expect(written.match(/\.\w+\([a-z]\)/g).sort()).toEqual([
    ".A_N(q)",
    ".B(d)",
    ".D(d)",
    ".GATE(g)",
    ".Q(q)",
    ".RESET_B(r)",
    ".Y(y)",
  ]);
});
