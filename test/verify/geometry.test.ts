// Regions are held against the plainest model there is: a test of each sample point.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findGaps } from "../../verify/geometry/edge-pairs.js";
import {
  and,
  grown,
  holes,
  not,
  or,
  regionOf,
  shrunk,
  touching,
  turned,
  wide,
  xor,
} from "../../verify/geometry/operations.js";
import { Region } from "../../verify/geometry/region.js";
import { Scanline } from "../../verify/geometry/scanline.js";

const box = (x0, y0, x1, y1) => ({ x0, y0, x1, y1 });
const polygon = (...xy) => xy.flatMap((x, at) => (at % 2 ? [] : { x, y: xy[at + 1] }));
const fromPolygons = (polygons) =>
  new Region(polygons.reduce((scanline, corners) => scanline.addPolygon(corners), new Scanline()).run());
const areaOf = ({ polygons }) => polygons.reduce((sum, { area }) => sum + area, 0);

/** Rectangles with their corners cut at 45 degrees, in either winding. */
const octagon = fc
  .tuple(
    fc.nat(14),
    fc.nat(14),
    fc.integer({ min: 1, max: 12 }),
    fc.integer({ min: 1, max: 12 }),
    fc.nat(6),
    fc.boolean(),
  )
  .map(([x, y, width, height, wanted, backwards]) => {
    const [cut, right, top] = [Math.min(wanted, width >> 1, height >> 1), x + width, y + height];
    const corners = polygon(
      x + cut,
      y,
      right - cut,
      y,
      right,
      y + cut,
      right,
      top - cut,
      right - cut,
      top,
      x + cut,
      top,
      x,
      top - cut,
      x,
      y + cut,
    );
    const holds = (px, py) => {
      const [dx, dy] = [Math.min(px - x, right - px), Math.min(py - y, top - py)];
      return dx > 0 && dy > 0 && dx + dy > cut;
    };
    return { corners: backwards ? corners.reverse() : corners, holds };
  });
const shapes = fc.array(octagon, { maxLength: 20 }).map((all) => ({
  region: fromPolygons(all.map(({ corners }) => corners)),
  holds: (x, y) => all.some(({ holds }) => holds(x, y)),
}));
/** One in each of the four triangles that diagonals cut a unit square into. */
const SAMPLES = Array.from({ length: 26 * 26 }).flatMap((_, cell) =>
  [
    [0.5, 0.2],
    [0.5, 0.8],
    [0.2, 0.5],
    [0.8, 0.5],
  ].map(([dx, dy]) => [(cell % 26) + dx, Math.floor(cell / 26) + dy]),
);
const check = (property) => fc.assert(property, { seed: 1, numRuns: 60 });

describe("booleans with 45-degree edges", () => {
  test.each([
    ["or", or, (a, b) => a || b],
    ["and", and, (a, b) => a && b],
    ["not", not, (a, b) => a && !b],
    ["xor", xor, (a, b) => a !== b],
  ])("%s holds just the right points, and has their area", (_, operation, rule) =>
    check(
      fc.property(shapes, shapes, (a, b) => {
        const result = operation(a.region, b.region);
        const wanted = SAMPLES.map(([x, y]) => rule(a.holds(x, y), b.holds(x, y)));
        expect(SAMPLES.filter(([x, y], index) => result.holds(x, y) !== wanted[index])).toEqual([]);
        expect(areaOf(result)).toBeCloseTo(wanted.filter(Boolean).length / 4);
      }),
    ),
  );

  test("equal sets of points are equal pieces, however they were made", () =>
    check(
      fc.property(shapes, shapes, ({ region: a }, { region: b }) => {
        const rebuilt = or(and(a, b), not(a, b));
        const turnedBack = Region.merged(turned(turned(a.pieces, "W").pieces, "E").pieces);
        for (const other of [rebuilt, turnedBack])
          expect([...other.pieces].map((value) => value + 0)).toEqual([...a.pieces].map((value) => value + 0));
      }),
    ));
});

describe("sizing and selection", () => {
  const ring = not(regionOf(box(0, 0, 30, 30)), regionOf(box(10, 10, 20, 20)));

  test("growing fills a hole of twice the distance, and shrinking removes a wall of it", () => {
    expect([4, 5].map((by) => areaOf(grown(ring, by)))).toEqual([38 * 38 - 4, 40 * 40]);
    expect([4, 5].map((by) => areaOf(shrunk(ring, by)))).toEqual([22 * 22 - 18 * 18, 0]);
  });

  test("a diamond grows into an octagon", () => {
    expect(areaOf(grown(fromPolygons([polygon(10, 0, 20, 10, 10, 20, 0, 10)]), 3))).toBe(26 * 26 - 200);
  });

  test("only what is enclosed is a hole", () => {
    expect(areaOf(holes(ring))).toBe(100);
    expect(holes(not(ring, regionOf(box(12, 0, 14, 10)))).count).toBe(0);
  });

  test("the wide part of a shape leaves out its stub", () => {
    const shape = regionOf(box(0, 0, 12, 12), box(12, 2, 40, 6));
    expect([10, 12].map((side) => areaOf(wide(shape, side)))).toEqual([144, 0]);
  });

  test("an edge in common is touching, and a corner is not", () => {
    const others = [box(30, 5, 35, 8), box(30, 30, 35, 35)].map((rect) => touching(ring, regionOf(rect)).count);
    expect(others).toEqual([ring.count, 0]);
  });
});

describe("gaps between edges", () => {
  const distances = (region, facing, limit) => [
    ...new Set(findGaps([region, facing], [region, facing], limit).map(({ distance }) => Number(distance.toFixed(3)))),
  ];

  test("corners are as far apart as a ruler says", () => {
    const corners = regionOf(box(0, 0, 10, 10), box(13, 14, 20, 20));
    expect([5, 6].map((limit) => distances(corners, 1, limit))).toEqual([[], [5]]);
  });

  test("a diagonal wire is measured across", () => {
    const wire = fromPolygons([polygon(0, 0, 10, 0, 60, 50, 50, 50)]);
    expect(distances(wire, -1, 8)).toContain(7.071);
    expect(distances(wire, -1, 7)).not.toContain(7.071);
  });
});
