import { describe, expect, test } from "vitest";
import { emptyWiring, wireLength, wiringShapes } from "../../model/design.js";
import { boundsOf, contains, unionArea } from "../../model/geometry.js";
import { seededRandom } from "../../model/numbers.js";
import { findAntennas } from "../../router/antenna.js";
import { traceRoute } from "../../router/earlier-routes.js";
import { NetGeometry } from "../../router/net-geometry.js";
import { fillingBetween } from "../../router/patches.js";
import { RoutingProblem } from "../../router/problem.js";
import { steinerTree } from "../../router/steiner.js";
import { checkLayout } from "../../verify/check-layout.js";
import { layOut } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

const rect = (x0, y0, x1, y1) => ({ x0, y0, x1, y1 });

test("four points of a cross meet in its middle", () => {
  const { points, edges } = steinerTree([
    { x: 0, y: 2 },
    { x: 4, y: 2 },
    { x: 2, y: 0 },
    { x: 2, y: 4 },
  ]);
  expect(
    edges.reduce((sum, [a, b]) => sum + Math.abs(points[a].x - points[b].x) + Math.abs(points[a].y - points[b].y), 0),
  ).toBe(8);
});

describe("two shapes of one net", () => {
  const between = (a, b, ...others) => fillingBetween(a, b, [a, b, ...others], { width: 14, spacing: 14 });
  const pad = rect(0, 0, 30, 30);
  test("far enough apart need nothing", () => expect(between(pad, rect(44, 0, 70, 30))).toBeUndefined());
  test("with a notch between them have it filled", () =>
    expect(between(pad, rect(35, 0, 70, 30), rect(0, 8, 70, 22))).toEqual(rect(30, 0, 35, 30)));
  test("that barely face each other get a bridge of full width", () =>
    expect(between(pad, rect(35, 25, 70, 60))).toEqual(rect(16, 11, 49, 44)));
  test("that overlap only at a corner get one too", () =>
    expect(between(pad, rect(27, 27, 60, 60))).toEqual(rect(13, 13, 44, 44)));
});

test.each([1, 2, 3, 4, 5, 6])("random logic %i routes clean, inside the die and on the grid", (seed) => {
  const { design, violations } = layOut({ "top.v": randomNetlist(10 + 40 * seed, seededRandom(seed)) }, { seed });
  expect([...violations, ...checkLayout(design)]).toEqual([]);
  const shapes = design.nets.flatMap(({ wiring }) => wiringShapes(wiring));
  expect(
    shapes.filter(
      (shape) =>
        !contains(design.floorplan.die, shape) ||
        [shape.x0, shape.y0, shape.x1, shape.y1].some((value) => value % 5 !== 0),
    ),
  ).toEqual([]);
});

test("a via stack through a layer gets the least area there", () => {
  const { design } = layOut({
    "top.v": "module top (input a); INV g (.A(a)); endmodule",
    "top.yaml":
      "floorplan: { width: 20, height: 20 }\nplace: [{ instance: g, at: [9.2, 2.72] }]\npins: [{ names: a, side: top }]\nnets: [{ names: a, layers: [met4] }]",
  });
  const metal = wiringShapes(design.nets.find(({ name }) => name === "a").wiring).filter(
    ({ layer }) => design.technology.layers[layer].name === "met3",
  );
  expect(unionArea(metal)).toBeGreaterThanOrEqual(240_000);
  expect(checkLayout(design)).toEqual([]);
});

describe("a long wire from a port to one small gate", () => {
  const route = (more) =>
    layOut({
      "top.v": "module top (input a); INV g (.A(a)); endmodule",
      "top.yaml": `floorplan: { width: 150, height: 12 }\nplace: [{ instance: g, at: [138, 2.72] }]\npins: [{ names: a, side: left }]\n${more}`,
    });
  const diodes = ({ design }) => design.instances.filter(({ master }) => master.name === "DIODE");

  test("jumps to a higher layer beside the gate", () => {
    const layout = route("");
    const { wires } = layout.design.nets.find(({ name }) => name === "a").wiring;
    const top = Math.max(...wires.map(({ layer }) => layer));
    expect(wires.filter(({ layer }) => layer === top).reduce((sum, wire) => sum + wireLength(wire), 0)).toBeLessThan(
      29_000,
    );
    expect([layout.antennaJumps > 0, diodes(layout), layout.violations]).toEqual([true, [], []]);
  });

  test("is an antenna again if metal bridges the jump", () => {
    const { design } = route("");
    const id = design.nets.findIndex(({ name }) => name === "a");
    const { wiring } = design.nets[id];
    design.nets[id].wiring = emptyWiring();
    const { grid, occupancy, nets } = new RoutingProblem(design, new Map());
    traceRoute(nets[id], wiring, grid);
    new NetGeometry(grid, occupancy, design.technology).lay(nets[id]);
    const antennas = () => findAntennas(nets[id], grid, design.technology, []).length;
    expect(antennas()).toBe(0);
    const { layer } = wiring.wires.toSorted((a, b) => wireLength(b) - wireLength(a))[0];
    nets[id].shapes.push({ layer, ...boundsOf(wiringShapes(wiring)) });
    expect(antennas()).toBe(1);
  });

  test("gets a diode where there is no layer to jump to", () => {
    const layout = route("nets: [{ names: a, layers: [met3] }]");
    expect(diodes(layout).map(({ x }) => x > 130_000)).toEqual([true]);
    expect([...layout.violations, ...checkLayout(layout.design)]).toEqual([]);
  });
});

test("a die left to lcomp grows until crowded wires fit", () => {
  const random = seededRandom(1);
  const gates = Array.from(
    { length: 300 },
    (_, gate) =>
      `NAND g${gate} (.A(n${Math.floor(300 * random())}), .B(n${Math.floor(300 * random())}), .Y(n${gate}));`,
  );
  const layout = layOut({
    "top.v": `module top (output n0);${gates.join("\n")} endmodule`,
    "top.yaml": "routing: { layers: [met1, met2] }",
  });
  expect(layout.attempts).toBeGreaterThan(1);
  expect(checkLayout(layout.design)).toEqual([]);
});

test("rows cut in two by a blockage are fed on both sides", () => {
  const { design } = layOut({
    "top.v": randomNetlist(30, seededRandom(1)),
    "top.yaml":
      "floorplan: { width: 60, height: 25 }\nblockages: [{ box: [25, 8, 32, 17], layers: [met1, met2, met3, met4] }]",
  });
  expect(checkLayout(design)).toEqual([]);
  expect(design.ports.filter(({ name }) => name.startsWith("V")).map(({ shapes }) => shapes.length)).toEqual([2, 2]);
});
