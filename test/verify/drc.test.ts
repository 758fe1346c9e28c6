import { describe, expect, test } from "vitest";
import { array, drcOf, messages, nfet, place, polygon, rect, tap } from "../support/layouts.js";
import { errorsOf } from "../support/project.js";

const rulesOf = async (cells, options) => Object.keys((await drcOf(cells, options)).counts);
const via = (enclosure, ends) => [
  rect("via", 0, 0, 0.15, 0.15),
  rect("met1", -ends, -enclosure, 0.6, 0.15 + enclosure),
  rect("met2", -0.1, -0.1, 0.25, 0.25),
];
const transistor = [...nfet(0), ...tap(0)];
/** So many micrometres of met1 on a gate of 0.15 um2. */
const antenna = (length) => [
  ...transistor,
  rect("mcon", 0.615, -0.585, 0.785, -0.415),
  rect("met1", 0.5, -0.65, 0.5 + length, -0.35),
];

describe("each kind of rule holds at its limit and breaks one step beyond", () => {
  test.each([
    ["met1.width", (less) => [rect("met1", 0, 0, 0.14 - less, 1)]],
    ["met1.spacing", (less) => [rect("met1", 0, 0, 1, 1), rect("met1", 1.14 - less, 0, 2, 1)]],
    ["met1.spacing", (less) => [rect("met1", 0, 0, 1, 1), rect("met1", 1.1 - less, 1.1, 2, 2)]],
    ["met1.spacing", (less) => [polygon("met1", 0, 0, 2, 0, 2, 2, 1.14 - less, 2, 1.14 - less, 1, 1, 1, 1, 2, 0, 2)]],
    [
      "met1.spacing",
      (less) => [polygon("met1", 0, 0, 1, 0, 1, 0.5, 0.5, 1, 0, 1), rect("met1", 0.85 - less, 0.85, 2, 2)],
    ],
    ["met1.wideSpacing", (less) => [rect("met1", 0, 0, 3.1, 3.1), rect("met1", 3.38 - less, 0, 4, 1)]],
    ["met1.area", (less) => [rect("met1", 0, 0, 0.2, 0.415 - less)]],
    [
      "met1.hole",
      (less) => [
        rect("met1", 0, 0, 2, 0.5),
        rect("met1", 0, 0.9, 2, 2),
        rect("met1", 0, 0, 0.5, 2),
        rect("met1", 0.85 - less, 0, 2, 2),
      ],
    ],
    ["met1.grid", (less) => [rect("met1", 0, 0, 1 - less / 5, 1)]],
    ["met1.angle", (less) => [polygon("met1", 0, 0, 1, 0, 1, 0.5 - less, 0.5, 1, 0, 1)]],
    // The ends are measured along the whole pad, which now falls short too.
    ["via.below via.belowEnds", (less) => via(0.055 - less, 0.085)],
    ["via.belowEnds", (less) => via(0.055, 0.085 - less)],
    ["via.size", (less) => via(0.085, 0.085).with(0, rect("via", 0, 0, 0.15 - less, 0.15))],
    ["poly.8", (less) => transistor.with(2, rect("poly", 0.625, -0.4, 0.775, 1.13 - less))],
    ["difftap.9", (less) => [...transistor, rect("nwell", 1.74 - less, 0, 4, 2), ...nWellTap(3, 1)]],
    ["LU.2", (less) => [...nfet(0), ...tap(-13.6 - less)]],
    ["met1.antenna", (less) => antenna(83.03 + less)],
  ])("%s", async (rule, layoutOf) => {
    expect(await rulesOf(layoutOf(0))).toEqual([]);
    expect(await rulesOf(layoutOf(0.005))).toEqual(rule.split(" "));
  });
});

function nWellTap(x, y) {
  const around = (layer, half) => rect(layer, x - half, y - half, x + half, y + half);
  return [around("tap", 0.21), around("nsdm", 0.34), around("licon1", 0.085), around("li1", 0.17)];
}

test("diffusion that is joined in time drains an antenna", async () => {
  const toDrain = [rect("mcon", 1.065, 0.165, 1.235, 0.335), rect("met1", 1, -0.5, 1.3, 0.4)];
  expect(await rulesOf([...antenna(100), ...toDrain])).toEqual([]);
});

describe("hierarchy", () => {
  const cell = transistor;

  test("two cells that are each clean can break a rule together", async () => {
    const apart = (gap) => ({ cell, top: [place("cell", 0, 0), place("cell", 1.4 + gap, 0)] });
    expect(await rulesOf(apart(0.25))).toEqual(expect.arrayContaining(["difftap.3"]));
    expect(await rulesOf(apart(0.7))).toEqual([]);
  });

  test("what a cell lacks, its parent can bring", async () => {
    const [implant] = cell.slice(1, 2);
    const bare = cell.filter((element) => element !== implant);
    expect(await rulesOf({ bare, top: [place("bare", 0, 0)] })).toContain("nsd.5");
    expect(await rulesOf({ bare, top: [place("bare", 0, 0), implant] })).toEqual([]);
  });

  test("a parent's poly over a cell's diffusion is a gate", async () => {
    expect(await rulesOf({ cell, top: [place("cell", 0, 0), rect("poly", 0.1, 0.6, 0.25, 1.5)] })).toContain("poly.7");
  });

  test("a cell's own fault is told once, with the number of its copies", async () => {
    const faulty = cell.with(2, rect("poly", 0.625, -0.4, 0.775, 1.1));
    const { violations } = await drcOf({ faulty, top: [array("faulty", 40, 30, 5, 5)] });
    expect(violations).toMatchObject([{ rule: "poly.8", cell: "faulty", copies: 1200 }]);
  });

  test("a fault across many tiles is one violation, and one in an array of like tiles is not lost", async () => {
    const wires = [rect("met2", 0, 0, 500, 0.1), rect("met3", 301, 202, 301.2, 204)];
    const { violations } = await drcOf({ cell, top: [array("cell", 100, 100, 5, 5), ...wires] });
    expect(violations.map(({ rule, box }) => [rule, box])).toEqual([
      ["met2.width", [0, 0, 500, 0.1]],
      ["met3.width", [301, 202, 301.2, 204]],
    ]);
  });

  test("the result is the same on any number of threads", async () => {
    const stray = Array.from({ length: 60 }, (_, index) =>
      rect("li1", 9.35 * index, 7.1 * index, 9.35 * index + 1, 7.1 * index + 0.2),
    );
    const cells = { cell, top: [array("cell", 120, 100, 5, 5), ...stray] };
    const [one, three] = [await drcOf(cells, { threads: 1 }), await drcOf(cells, { threads: 3 })];
    expect(one.violations.length).toBeGreaterThan(5);
    expect(three.violations).toEqual(one.violations);
  });

  test("every top cell is checked, unless one is named", async () => {
    const cells = { good: [rect("met1", 0, 0, 1, 1)], bad: [rect("met1", 0, 0, 0.1, 1)] };
    expect(messages(await drcOf(cells))).toEqual(["bad: met1.width: met1 is narrower than 0.14 um at (0.05, 0.5)"]);
    expect(await rulesOf(cells, { top: "good" })).toEqual([]);
  });
});

test.each([
  [{ top: [place("gone", 0, 0), ...tap(0)] }, /top places gone, which the layout does not define/],
  [{ top: [place("a", 0, 0)], a: [place("b", 0, 0), ...tap(0)], b: [place("a", 0, 0)] }, /cell a contains itself/],
  [{ cell: tap(0), top: [array("cell", 30_000, 30_000, 1, 1)] }, /expands to 900000000/],
  [[{ ...rect("met1", 0, 0, 1, 1), layer: 208, datatype: 0 }], /layers that no shipped technology has: 208\/0.*--tech/],
  [[], /has no shapes/],
])("a layout that cannot be checked is refused, never passed (%#)", async (cells, message) => {
  expect(await errorsOf(() => drcOf(cells))).toEqual([expect.stringMatching(message)]);
});

test("a wide wire's spacing holds only along more than its run length", async () => {
  const box = (x0, y0, x1, y1) => ({ ...rect("met1", x0, y0, x1, y1), layer: 10, datatype: 0 });
  const beside = (run) => rulesOf([box(0, 0, 1, 5), box(1.22, 1, 1.52, 1 + run)], { tech: "sg13g2" });
  expect([await beside(0.9), await beside(1.1)]).toEqual([[], ["Metal2.wideSpacing"]]);
});
