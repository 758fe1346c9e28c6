import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../model/numbers.js";
import { assign } from "../../placer/assignment.js";
import { Hypergraph } from "../../placer/hypergraph.js";
import { abacus } from "../../placer/legalise.js";
import { checkPlacement } from "../../verify/constraint-checks.js";
import { layOut } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

test("Abacus shares the movement between cells that collide, and keeps to the row", () => {
  expect(abacus([4, 4], [2, 2], 0, 20)).toEqual([3, 5]);
  expect(abacus([0, 0, 19], [3, 2, 4], 0, 20)).toEqual([0, 3, 16]);
});

test("assignment costs no more than any other", () => {
  const best = (costs, used = []) =>
    used.length === costs.length
      ? 0
      : Math.min(
          ...costs[used.length].map((cost, slot) =>
            used.includes(slot) ? Infinity : cost + best(costs, [...used, slot]),
          ),
        );
  const matrix = fc.array(fc.array(fc.integer({ min: 0, max: 9 }), { minLength: 5, maxLength: 5 }), {
    minLength: 1,
    maxLength: 5,
  });
  const property = fc.property(matrix, (costs) => {
    const slots = [...assign(costs.length, 5, (item, slot) => costs[item][slot])];
    expect(new Set(slots).size).toBe(costs.length);
    expect(slots.reduce((sum, slot, item) => sum + costs[item][slot], 0)).toBe(best(costs));
  });
  fc.assert(property, { seed: 1 });
});

test.each([0.3, 0.8, 0.96])(
  "placement is legal at %d utilisation, with a tap within reach of every site",
  (utilization) => {
    const { design } = layOut(
      { "top.v": randomNetlist(500, seededRandom(4)), "top.yaml": `floorplan: { utilization: ${utilization} }` },
      { stopAfter: "place" },
    );
    expect(checkPlacement(design)).toEqual([]);
    for (const row of design.floorplan.rows) {
      const taps = design.instances.filter(({ master, y }) => master.name === "TAP" && y === row.y);
      for (let site = 0; site < row.sites; site++)
        expect(Math.min(...taps.map(({ x }) => Math.abs(x - row.x - 460 * site)))).toBeLessThanOrEqual(14000);
    }
  },
);

test("a mesh comes out near its ideal length", () => {
  const side = 16;
  const net = (x, y) => (x < 0 || y < 0 ? "a" : `n${x}_${y}`);
  const gates = Array.from({ length: side * side }, (_, i) => [i % side, Math.floor(i / side)]).map(
    ([x, y]) => `NAND g${x}_${y} (.A(${net(x - 1, y)}), .B(${net(x, y - 1)}), .Y(${net(x, y)}));`,
  );
  const graph = new Hypergraph(
    layOut({ "top.v": `module top (input a);${gates.join("\n")} endmodule` }, { stopAfter: "place" }).design,
  );
  const length = graph.sources.reduce((sum, _, net) => sum + graph.halfPerimeter(net), 0);
  // Laid out as the mesh itself, each net spans one cell across and one row up.
  expect(length / (side * side * (1840 + 2720))).toBeLessThan(1.2);
});
