import fc from "fast-check";
import { expect, test } from "vitest";
import {
  areaOf,
  closerThan,
  overlaps,
  polygonToRects,
  subtract,
  transformPoint,
  unionArea,
} from "../../model/geometry.js";
import { compareNaturally, matchesWildcard, splitBusBit } from "../../model/names.js";
import { antennaLimit } from "../../model/technology.js";

const small = fc.integer({ min: 0, max: 8 });
const rects = fc
  .tuple(small, small, small, small)
  .map(([x0, y0, w, h]) => ({ x0, y0, x1: x0 + w + 1, y1: y0 + h + 1 }));
const pixels = ({ x0, y0, x1, y1 }) =>
  Array.from({ length: (x1 - x0) * (y1 - y0) }, (_, i) => `${x0 + (i % (x1 - x0))},${y0 + Math.floor(i / (x1 - x0))}`);

test("subtraction and union area agree with counting pixels", () => {
  const property = fc.property(rects, fc.array(rects, { maxLength: 5 }), (rect, holes) => {
    const covered = new Set(holes.flatMap(pixels));
    expect(subtract(rect, holes).flatMap(pixels).sort()).toEqual(
      pixels(rect)
        .filter((pixel) => !covered.has(pixel))
        .sort(),
    );
    expect(unionArea(holes)).toBe(covered.size);
  });
  fc.assert(property, { seed: 1 });
});

test("distance is Euclidean, and touching is not overlapping", () => {
  const [a, b] = [
    { x0: 0, y0: 0, x1: 1, y1: 1 },
    { x0: 4, y0: 5, x1: 9, y1: 9 },
  ];
  expect([closerThan(a, b, 5), closerThan(a, b, 6)]).toEqual([false, true]);
  expect(overlaps(a, { ...a, x0: 1, x1: 2 })).toBe(false);
});

test("a U shape becomes rectangles of its area, and a slanted polygon none", () => {
  const points = (...xy) => xy.flatMap((x, i) => (i % 2 === 0 ? [{ x, y: xy[i + 1] }] : []));
  expect(polygonToRects(points(0, 0, 3, 0, 3, 2, 2, 2, 2, 1, 1, 1, 1, 2, 0, 2)).map(areaOf)).toEqual([3, 1, 1]);
  expect(polygonToRects(points(0, 0, 2, 0, 0, 2))).toBeUndefined();
});

test.each([
  ["N", 2, 1],
  ["W", -1, 2],
  ["S", -2, -1],
  ["E", 1, -2],
  ["FN", -2, 1],
  ["FS", 2, -1],
  ["FW", 1, 2],
  ["FE", -1, -2],
])("orientation %s takes (2, 1) to (%i, %i)", (orientation, x, y) =>
  expect(transformPoint({ x: 2, y: 1 }, { x: 0, y: 0, orientation })).toEqual({ x, y }),
);

test("wildcards treat brackets as letters, and escaped brackets are no bus bit", () => {
  expect(["d[12]", "d1", "xd[1]"].map((name) => matchesWildcard("d[*]", name))).toEqual([true, false, false]);
  expect(matchesWildcard("a*a", "a")).toBe(false);
  expect([splitBusBit("a[3]"), splitBusBit("a\\[3\\]")]).toEqual([{ bus: "a", index: 3 }, undefined]);
  expect(["d[10]", "d[2]"].sort(compareNaturally)).toEqual(["d[2]", "d[10]"]);
});

test("an antenna limit is linear between its points and level beyond them", () => {
  const rule = {
    cumulative: false,
    limit: [
      [0, 100],
      [1, 300],
    ],
  };
  expect([0, 0.25, 5].map((area) => antennaLimit(rule, area))).toEqual([100, 150, 300]);
});
