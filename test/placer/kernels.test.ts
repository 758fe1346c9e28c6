import { expect, test } from "vitest";
import { seededRandom } from "../../model/numbers.js";
import { DensityField } from "../../placer/density-field.js";
import { Descent } from "../../placer/descent.js";
import { Hypergraph } from "../../placer/hypergraph.js";
import { KernelHost } from "../../placer/kernel-host.js";
import { layOut } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

test("a cosine of charge gives the sine of field that Poisson's equation says", () => {
  const [columns, rows, width, height] = [16, 8, 32, 12];
  const box = { x0: 0, y0: 0, x1: width, y1: height };
  const host = new KernelHost();
  const field = Object.assign(new DensityField(box, [box], 3), { firstFiller: 1, end: 1 });
  const { grids, analyse, solve, synthesise } = field.layOut(host, host.struct({}));
  const [u, v] = [(3 * Math.PI) / width, Math.PI / height];
  const bins = Array.from({ length: columns * rows }, (_, bin) => {
    const [column, row] = [bin % columns, Math.floor(bin / columns)];
    return { at: row * (columns + 4) + column, x: (column + 0.5) * 2, y: (row + 0.5) * 1.5 };
  });
  for (const { at, x, y } of bins) grids.slices[at] = 5 + Math.cos(u * x) * Math.cos(v * y) + Math.cos(u * x);
  for (const jobs of [analyse, solve, synthesise]) host.run(host.step(jobs));
  for (const { at, x, y } of bins) {
    const square = u * u + v * v;
    expect(grids.fieldX[at]).toBeCloseTo((u * Math.sin(u * x) * Math.cos(v * y)) / square + Math.sin(u * x) / u, 4);
    expect(grids.fieldY[at]).toBeCloseTo((v * Math.cos(u * x) * Math.sin(v * y)) / square, 4);
  }
});

function scattered() {
  const graph = new Hypergraph(layOut({ "top.v": randomNetlist(30, seededRandom(1)) }, { stopAfter: "place" }).design);
  const box = { x0: 0, y0: 0, x1: 1e5, y1: 1e5 };
  const ids = [...Array(graph.firstPort).keys()];
  const field = Object.assign(new DensityField(box, [box], 1e4), { firstFiller: ids.length, end: ids.length });
  const descent = new Descent(new KernelHost(), graph, ids, Array(ids.length).fill(box), [field]);
  const random = seededRandom(2);
  descent.size.fill(50);
  descent.now.position.set(ids.flatMap(() => [1e5 * random(), 1e5 * random()]));
  descent.writeGraph();
  const length = () => [...graph.netWeight].reduce((sum, weight, net) => sum + weight * graph.halfPerimeter(net), 0);
  return { graph, descent, length };
}

test("with little smoothing, length and gradient are those of the half-perimeter", () => {
  const { graph, descent, length } = scattered();
  descent.evaluate();
  expect(descent.length / length()).toBeCloseTo(1, 5);
  const slopes = [...graph.x.subarray(0, graph.firstPort).keys()].map((cell) => {
    const before = length();
    graph.x[cell] += 1;
    const slope = length() - before;
    graph.x[cell] -= 1;
    return [slope, descent.now.gradient[2 * cell] * descent.pull[cell]];
  });
  // The gradient is scaled by the smoothing length.
  const [slope, gradient] = slopes.find(([each]) => Math.abs(each) >= 1);
  const agreeing = slopes.filter(([own, other]) => Math.abs(other / (gradient / slope) - own) < 0.01);
  expect([gradient / slope > 0, agreeing.length > 0.9 * slopes.length]).toEqual([true, true]);
});

test("sorting the charges changes neither places nor length", () => {
  const { graph, descent } = scattered();
  descent.evaluate();
  const [places, { length }, order] = [[...graph.x], descent, [...descent.now.position]];
  descent.sortByPlace();
  descent.evaluate();
  descent.writeGraph();
  expect([...descent.now.position]).not.toEqual(order);
  expect([...graph.x]).toEqual(places);
  expect(descent.length / length).toBeCloseTo(1, 5);
});
