import fc from "fast-check";
import { expect, test } from "vitest";
import { closerThan } from "../../model/geometry.js";
import { lowerBound } from "../../model/numbers.js";
import { Frontier } from "../../router/frontier.js";
import { Ruler } from "../../router/ruler.js";
import { followPlan, planJobs } from "../../router/schedule.js";
import { ANY_NET, heldShape, ShapeBins } from "../../router/shape-bins.js";
import { SharedHeap } from "../../router/shared-heap.js";

const seeded = { seed: 1 };
const upTo = (max) => fc.integer({ min: 0, max });

test("bins find each near shape once, whatever has come and gone", () => {
  const shape = fc
    .tuple(upTo(110), upTo(110), upTo(40), upTo(40), upTo(3), upTo(25))
    .map(([x, y, width, height, net, spacing]) =>
      heldShape({ layer: 1, x0: x - 10, y0: y - 10, x1: x + width, y1: y + height }, net, spacing, net === 0),
    );
  fc.assert(
    fc.property(fc.array(shape, { size: "medium" }), shape, (shapes, { x0, y0, x1, y1, spacing }) => {
      const bins = new ShapeBins({ x0: 0, y0: 0, x1: 100, y1: 100 }, 16, 1, Int32Array.of(4));
      for (const each of shapes) bins.enter(each, true);
      for (const each of shapes.filter(({ net }) => net === 3)) bins.enter(each, false);
      const found = bins.found.slice(0, bins.search(1, x0, y0, x1, y1, spacing, ANY_NET));
      const near = shapes.filter(
        (each) => each.net !== 3 && closerThan(each, { x0, y0, x1, y1 }, Math.max(1, spacing, each.spacing)),
      );
      expect(found.map((each) => JSON.stringify(each)).sort()).toEqual(near.map((each) => JSON.stringify(each)).sort());
    }),
    seeded,
  );
});

test("the frontier gives its least key", () => {
  fc.assert(
    fc.property(fc.array(fc.option(upTo(50), { freq: 3 }), { size: "large", maxLength: 3000 }), (steps) => {
      const [frontier, held] = [new Frontier(), []];
      for (const key of steps) {
        if (key !== null) frontier.push(key, held.push(key) && key);
        else if (held.length > 0 && frontier.pop() !== held.sort((a, b) => b - a).pop()) return false;
      }
      return frontier.isEmpty === (held.length === 0);
    }),
    { ...seeded, numRuns: 30 },
  );
});

test("a ruler agrees with a binary search", () => {
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.integer({ min: -500, max: 500 })),
      fc.integer({ min: -600, max: 600 }),
      (list, at) => {
        const positions = Int32Array.from(list).sort();
        expect(new Ruler(positions).firstFrom(at)).toBe(lowerBound(positions, at));
      },
    ),
    seeded,
  );
});

test("the heap keeps its blocks apart as it grows, in every view of it", () => {
  const heap = new SharedHeap();
  const other = new SharedHeap(heap.buffer);
  const blocks = [5, 100_000, 15, 16, 700_000].map((length, index) => {
    const block = heap.allocate(length);
    heap.words.fill(index + 1, block, block + length);
    return { block, length };
  });
  other.refresh();
  expect(blocks.map(({ block, length }) => [...new Set(other.words.subarray(block, block + length))])).toEqual([
    [1],
    [2],
    [3],
    [4],
    [5],
  ]);
});

test("while a job runs, another thread may take only those that share no cell with it or with any that wait", () => {
  const heap = new SharedHeap();
  const claims = [[0, 1], [1, 2], [3], [2], [3, 4]];
  const plan = planJobs(heap, 0, { jobs: 5, cells: 5 }, (job, take) => claims[job].forEach(take));
  const order = [];
  // The second thread is played from inside job 0, and leaves by throwing before it would have to wait.
  const second = (job) => {
    order.push(job);
    if (job === 4) throw new Error("leaving");
  };
  followPlan(heap.words, plan, (job) => {
    if (job === 0) expect(() => followPlan(heap.words, plan, second)).toThrow("leaving");
    order.push(job);
  });
  expect(order).toEqual([2, 4, 0, 1, 3]);
});
