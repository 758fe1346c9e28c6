import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../model/numbers.js";
import { assign } from "../../placer/assignment.js";
import { Hypergraph } from "../../placer/hypergraph.js";
import { abacus } from "../../placer/legalise.js";
import { PoissonSolver } from "../../placer/poisson.js";
import { SmoothWirelength } from "../../placer/wirelength.js";
import { checkPlacement } from "../../verify/constraint-checks.js";
import { layOut } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

test("a cosine of charge gives the sine of field that Poisson's equation says", () => {
  const [columns, rows, width, height] = [8, 4, 16, 6];
  const [u, v] = [(3 * Math.PI) / width, Math.PI / height];
  const at = (bin) => [
    ((bin % columns) + 0.5) * (width / columns),
    (Math.floor(bin / columns) + 0.5) * (height / rows),
  ];
  const solver = new PoissonSolver(columns, rows, width, height);
  solver.solve(
    Float64Array.from(
      { length: columns * rows },
      (_, bin) => 5 + Math.cos(u * at(bin)[0]) * Math.cos(v * at(bin)[1]) + Math.cos(u * at(bin)[0]),
    ),
  );
  for (let bin = 0; bin < columns * rows; bin++) {
    const [x, y] = at(bin);
    expect(solver.fieldX[bin]).toBeCloseTo(
      (u * Math.sin(u * x) * Math.cos(v * y)) / (u * u + v * v) + Math.sin(u * x) / u,
      9,
    );
    expect(solver.fieldY[bin]).toBeCloseTo((v * Math.cos(u * x) * Math.sin(v * y)) / (u * u + v * v), 9);
  }
});

test("with little smoothing, the gradient is that of the half-perimeter", () => {
  const graph = new Hypergraph(layOut({ "top.v": randomNetlist(12, seededRandom(1)) }, { stopAfter: "place" }).design);
  const random = seededRandom(2);
  for (let node = 0; node < graph.nodes; node++) graph.x[node] = 1e6 * random();
  const model = new SmoothWirelength(graph);
  const before = model.update(1);
  const slope = model.gradientX[3];
  graph.x[3] += 1;
  expect(slope).not.toBe(0);
  expect(model.update(1) - before).toBeCloseTo(slope, 4);
});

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
  graph.netWeight.fill(1);
  // Laid out as the mesh itself, each net spans one cell across and one row up.
  expect(new SmoothWirelength(graph).update(1) / (side * side * (1840 + 2720))).toBeLessThan(1.2);
});
