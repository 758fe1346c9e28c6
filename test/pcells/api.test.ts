import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { difference, intersection, offset, plot, union, xor } from "../../compiler/pcells/api.js";
import { loadTechnology } from "../../compiler/technologies.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { Canvas } from "../../pcells/canvas.js";
import { flatGds } from "../support/gds.js";
import { lcomp, ROOT } from "../support/outside.js";
import { folderWith } from "../support/project.js";

const technology = loadTechnology(undefined, new Diagnostics());
const rect = (x0, y0, x1, y1) => ({ x0, y0, x1, y1 });
const bar = {
  name: "bar",
  parameters: () => ({}),
  draw(canvas) {
    canvas.draw("strap", rect(0, 0, 1000, 200), { net: "a" });
    canvas.port("a", "strap", rect(0, 0, 200, 200), "left");
    canvas.anchors.set("tip", { x: 1000, y: 100 });
  },
};

test("booleans and offsets", () => {
  const [a, b] = [[rect(0, 0, 20, 10)], [rect(10, 0, 30, 10)]];
  expect([union, intersection, difference, xor].map((operation) => operation(a, b))).toMatchObject([
    [rect(0, 0, 30, 10)],
    [rect(10, 0, 20, 10)],
    [rect(0, 0, 10, 10)],
    [rect(0, 0, 10, 10), rect(20, 0, 30, 10)],
  ]);
  expect([offset(a, 2), offset(a, -2), offset(a, -5)]).toEqual([[rect(-2, -2, 22, 12)], [rect(2, 2, 18, 8)], []]);
  const triangle = [
    { x: 0, y: 0 },
    { x: 20, y: 0 },
    { x: 0, y: 20 },
  ];
  expect(intersection([triangle], a)).toEqual([
    [
      { x: 0, y: 0 },
      { x: 20, y: 0 },
      { x: 10, y: 10 },
      { x: 0, y: 10 },
    ],
  ]);
});

test("a path is rectangles while it is square, and a polygon once it slants", () => {
  const canvas = new Canvas(technology);
  canvas.path(
    "poly",
    [
      { x: 0, y: 0 },
      { x: 500, y: 0 },
      { x: 500, y: 300 },
    ],
    200,
  );
  expect(canvas.shapes).toMatchObject([rect(-100, -100, 600, 100), rect(400, -100, 600, 400)]);
  canvas.path(
    "poly",
    [
      { x: 0, y: 0 },
      { x: 500, y: 500 },
    ],
    200,
  );
  expect(canvas.slanted.map(({ corners }) => corners.length)).toEqual([4]);
});

test("parts are aligned by anchors, turned to meet a port, and set in arrays", () => {
  const canvas = new Canvas(technology);
  const drawing = canvas.make(bar);
  const first = canvas.put(drawing, { orientation: "W", anchor: "top-left", at: { x: 50, y: 5000 } });
  expect([first.bounds, first.anchor("tip"), first.port("a").facing]).toEqual([
    rect(50, 4000, 250, 5000),
    { x: 150, y: 5000 },
    "down",
  ]);
  const second = canvas.put(drawing, { connect: ["a", first.port("a")] });
  expect([second.bounds, second.port("a").net]).toEqual([rect(50, 3000, 250, 4000), first.port("a").net]);
  const grid = canvas.array(drawing, { columns: 2, rows: 2, step: { x: 2000, y: 500 } });
  expect(grid.map((part) => part.anchor("bottom-left"))).toEqual([
    { x: 0, y: 0 },
    { x: 2000, y: 0 },
    { x: 0, y: 500 },
    { x: 2000, y: 500 },
  ]);
  expect(new Set(grid.map((part) => part.port("a").net)).size).toBe(4);
  expect(() => first.port("b")).toThrow("there is no port b, only a");
  expect(plot(bar)).toMatch(/^<svg[\s\S]*met1/);
});

describe("lcomp cell", () => {
  test("draws a labelled sweep", () => {
    const out = folderWith();
    expect(lcomp("cell", "pfet_01v8", "width=1,2.5u", "length=0.5", "--out", out).status).toBe(0);
    const gds = flatGds(`${out}/pfet_01v8.gds`);
    expect(gds.on("65/20").map(({ y0, y1 }) => y1 - y0)).toEqual([1000, 2500]);
    expect(gds.labels.map(({ text }) => text)).toEqual(expect.arrayContaining(["width=1", "width=2.5u", "gate"]));
  });

  test.each([
    [["mosfet", "width=0.1"], "width of mosfet must be from 0.42 um to"],
    [["mosfet", "widht=1"], "did you mean width?"],
    [["mosfet", "model=cap_mim_m3_1"], "cap_mim_m3_1 is no model for the pcell mosfet"],
    [["mosfit"], "did you mean mosfet?"],
  ])("refuses %j", (words, message) => {
    expect(lcomp("cell", ...words, "--out", folderWith())).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });

  test("lcomp cells lists defaults and limits", () => {
    expect(lcomp("cells").stdout).toMatch(/^resistor.*\n.*\n {2}width +0\.33 +0\.33 to 100 um/m);
  });
});

describe("a user's pcell", () => {
  const buildWith = (module, spice, yaml = "") => {
    const folder = folderWith({
      "own.mjs": module,
      "top.spice": spice,
      "top.yaml": `pcells: { own: own.mjs }\n${yaml}`,
    });
    return { folder, ...lcomp("build", `${folder}/top.spice`, "--constraints", `${folder}/top.yaml`, "--out", folder) };
  };

  test("that puts transistors is clean, with them in the CDL", () => {
    const [, module] = /```js\n([\s\S]*?)\nplot\(/.exec(readFileSync(`${ROOT}/docs/pcells.md`, "utf8"));
    const { status, stderr, folder } = buildWith(
      module,
      ".subckt top o b i vdd vss\nX1 o b i vss vss own w=2u\nM2 o b vdd vdd pfet_01v8 w=1 l=0.15\n.ends",
    );
    expect(status, stderr).toBe(0);
    expect(readFileSync(`${folder}/top.cdl`, "utf8").match(/nfet_01v8 w=2 /g)).toHaveLength(2);
  });

  test("stands for ideal elements, is drawn once for equal values, and may be mirrored", () => {
    const yaml = `map: { instances: { "C*": { model: own, parameters: { fingers: 6, length: 3 } } } }\nsymmetry: [{ pairs: [[C1, C2]] }]`;
    const { status, stderr, folder } = buildWith(
      readFileSync(`${ROOT}/examples/finger-capacitor.mjs`),
      ".subckt top p n c\nC1 p c 1f\nC2 n c 1f\n.ends",
      yaml,
    );
    expect(status, stderr).toBe(0);
    const masters = readFileSync(`${folder}/top.def`, "utf8").match(/(?<=- C\d )\S+/g);
    expect([masters.length, new Set(masters).size]).toEqual([2, 1]);
  });

  const head = 'export default { name: "own", terminals: ["a"], parameters: () => ({}),\n';
  test.each([
    [
      `${head}draw(canvas) { canvas.drow(); } };`,
      /X1 cannot be drawn: canvas.drow is not a function[\s\S]*own.mjs:2:\d+: note/,
    ],
    [`${head}draw(canvas) { ) } };`, /own.mjs:2:16: error: .* cannot be loaded/],
    [
      `${head}draw(c) { c.draw("poly", { x0: 0, y0: 0, x1: 500, y1: 500 }); } };`,
      /own draws no metal on its terminal a/,
    ],
    ["export const nothing = 1;", /top.yaml:1:\d+: error: .* exports no pcell/],
  ])("that is faulty gets a message with its place", (module, message) => {
    expect(buildWith(module, ".subckt top a\nX1 a own\n.ends")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
