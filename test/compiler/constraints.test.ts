import { describe, expect, test } from "vitest";
import { seededRandom } from "../../model/numbers.js";
import { buildCase, defSection, errorsOf } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

const NETLIST = randomNetlist(60, seededRandom(1));
const built = async (yaml) => {
  const result = await buildCase({ "top.v": NETLIST, "top.yaml": yaml });
  expect(result.report.violations).toEqual([]);
  return { ...result, def: result.text("def") };
};
const places = (def, pattern) =>
  [...defSection(def, "COMPONENTS").values()]
    .filter((entry) => pattern.test(entry))
    .map((entry) => /\( (\d+) (\d+) \)/.exec(entry).slice(1).map(Number));

test("width, height and margin give the die and its rows", async () => {
  const { def } = await built("floorplan: { width: 30, height: 20, margin: 2 }");
  expect(def).toContain("DIEAREA ( 0 0 ) ( 30000 20000 ) ;\nROW ROW_0 core 2000 2000 N DO 56 BY 1 STEP 460 0 ;");
});

test("utilisation and aspect size the rows", async () => {
  const { report } = await built("floorplan: { utilization: 0.3, aspect: 2, margin: 1 }");
  expect(report.utilization).toBeCloseTo(0.3, 1);
  expect((report.area.height - 2) / (report.area.width - 2)).toBeGreaterThan(1.7);
});

test("a fixed instance stays put, and a blockage stays empty", async () => {
  const { def } = await built(`floorplan: { width: 30, height: 25 }
place: [{ instance: g7, at: [4.6, 5.44], orientation: MX }]
blockages: [{ box: [15, 8.16, 22, 16.32] }]`);
  expect(defSection(def, "COMPONENTS").get("g7")).toContain("+ FIXED ( 4600 5440 ) FS");
  expect(places(def, /./).filter(([x, y]) => x >= 15000 && x < 22000 && y >= 8160 && y < 16320)).toEqual([]);
});

test("a guide draws its cells to it", async () => {
  const { def } = await built(
    'floorplan: { width: 60, height: 60 }\nregions: [{ name: r, instances: "g1*", box: [0, 0, 15, 15], type: guide }]',
  );
  expect(places(def, /^g1/).every(([x, y]) => x < 17000 && y < 17000)).toBe(true);
  expect(defSection(def, "REGIONS").get("r")).toBe("r ( 0 0 ) ( 15000 15000 ) + TYPE GUIDE ;");
});

test("routing layers bound all wires and the straps", async () => {
  const { def, report } = await built("routing: { layers: [met1, met2] }");
  expect(Object.keys(report.wirelength.byLayer)).toEqual(["met1", "met2"]);
  expect(defSection(def, "PINS").get("VDD")).toContain("LAYER met2");
});

test("of two nets that pull at a cell, the heavier gets shorter", async () => {
  const placeOf = async (heavy) => {
    const { text } = await buildCase({
      "top.v": "module top (input a, output y); INV g (.A(a), .Y(y)); endmodule",
      "top.yaml": `floorplan: { width: 40, height: 10 }
pins: [{ names: a, side: left }, { names: y, side: right }]
nets: [{ names: ${heavy}, weight: 3 }]`,
    });
    return places(text("def"), /^g /)[0][0];
  };
  expect(await placeOf("a")).toBeLessThan(5000);
  expect(await placeOf("y")).toBeGreaterThan(33000);
});

test("the supplies take the user's names", async () => {
  const { def } = await built("supplies: { power: [vcc], ground: gnd }");
  expect([...defSection(def, "SPECIALNETS").keys()]).toEqual(["vcc", "gnd"]);
});

test("a floorplan's supply pin that no strap reaches is wired to the grid", async () => {
  const floorplan = `UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 30000 30000 ) ;
    PINS 1 ; - VDD + NET VDD + USE POWER + LAYER met3 ( 0 0 ) ( 2000 1000 ) + FIXED ( 0 14000 ) N ; END PINS END DESIGN`;
  const { report, text } = await buildCase({ "top.v": NETLIST, "floorplan.def": floorplan });
  expect(report.violations).toEqual([]);
  expect(defSection(text("def"), "PINS").get("VDD")).toContain(
    "+ PORT + LAYER met3 ( -1000 -500 ) ( 1000 500 ) + FIXED ( 1000 14500 ) N ;",
  );
});

describe("faults", () => {
  test.each([
    ["floorplan: { utilisation: 0.5 }", '1:14 unknown key "utilisation" (did you mean utilization?)'],
    ["floorplan: { utilization: 70 }", "1:27 floorplan.utilization must be <= 1"],
    ["pins:\n  - { names: [d[0]], side: left }", "in quotes"],
    ["nets:\n  - { names: [*_clk] }", "in quotes"],
    ["pins: [{ names: [a], side: west }]", "1:28 pins[0].side must be one of left, right, bottom, top"],
    ["pins: [{ names: [aa], side: left }]", "1:18 this entry names aa, which top does not have (did you mean a?)"],
    ["pins: [{ names: a, layer: met3, width: 0.1 }]", "1:40 pins on met3 must be at least 0.3 wide"],
    ["nets: [{ names: a, layers: [m2] }]", "1:29 sky130 has no routing layer m2"],
    ["floorplan: { width: 12, height: 12 }", "but the rows have only"],
    ['regions: [{ name: r, instances: "g*", box: [0, 0, 8, 8] }]', 'the rows in "r" have only'],
    [
      "place: [{ instance: g1, at: [4.6, 2.72], orientation: MX }]",
      "would have its supplies the wrong way up; that row takes R0",
    ],
    ["place: [{ instance: g1, at: [4.6, 2.72] }, { instance: g2, at: [4.6, 2.72] }]", "g2 at (4.6, 2.72) overlaps g1"],
  ])("%s", async (yaml, message) => {
    expect((await errorsOf(() => buildCase({ "top.v": NETLIST, "top.yaml": yaml })))[0]).toContain(message);
  });

  test("all of a file's faults come at once", async () => {
    expect(
      await errorsOf(() => buildCase({ "top.v": NETLIST, "top.yaml": "tpo: a\nrouting: { layers: 3 }\npins: [{}]" })),
    ).toHaveLength(3);
  });
});
