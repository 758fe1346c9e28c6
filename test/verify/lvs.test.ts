import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findIsomorphism } from "../../verify/lvs/partition.js";
import { label, lvsOf, messages, nfet, place, rect, tap } from "../support/layouts.js";
import { errorsOf } from "../support/project.js";

const netlist = (ports, ...lines) => `.subckt top ${ports}\n${lines.join("\n")}\n.ends\n`;
const ground = [...tap(0), label("li1", "vss", 0, -2)];

/** Two transistors in series from x to y, with the gates a and b. */
const link = rect("li1", 1.15, 0.15, 3.25, 0.35);
const names = { x: [0.25, 0.25], y: [4.15, 0.25], a: [0.7, -0.5], b: [3.7, -0.5] };
const labels = (renamed = {}) => Object.entries(names).map(([name, at]) => label("li1", renamed[name] ?? name, ...at));
const devices = [...nfet(0), ...nfet(3, 2), ...ground];
const STACK = netlist("a b x y vss", "M1 x a mid vss nfet_01v8 w=1 l=0.15", "M2 y b mid vss nfet_01v8 w=2 l=0.15");
const told = async (cells, spice = STACK, options = {}) => messages(await lvsOf(cells, spice, options));

describe("what matches", () => {
  test("drain and source may change places, and sizes may be off by a hundredth", async () => {
    expect(await told([...devices, link, ...labels()], STACK.replace("w=2", "w=2.015u"))).toEqual([]);
  });

  test("hierarchy on either side is flattened", async () => {
    const spice = `.subckt half d g s b size=1\nM1 d g s b nfet_01v8 w={size} l=0.15\n.ends\n${netlist("a b x y vss", "X1 x a mid vss half", "X2 y b mid vss half size=2")}`;
    const top = [
      place("narrow", 0, 0),
      place("broad", 4.4, 0, { mirrored: true, angle: 180 }),
      ...ground,
      link,
      ...labels(),
    ];
    expect(await told({ narrow: nfet(0), broad: nfet(0, 2), top }, spice)).toEqual([]);
  });

  test("fingers are one transistor", async () => {
    const straps = [
      rect("li1", 0.7, -0.6, 3.7, -0.4),
      rect("li1", 0.15, 0.25, 0.35, 3),
      rect("li1", 0.15, 2.8, 4.25, 3),
      rect("li1", 4.05, 0.25, 4.25, 3),
    ];
    const layout = [
      ...devices,
      link,
      ...straps,
      label("li1", "s", 2, 0.25),
      label("li1", "d", 2, 2.9),
      label("li1", "g", 2, -0.5),
    ];
    const written = (sizes) => told(layout, netlist("d g s vss", `M1 d g s vss nfet_01v8 l=0.15 ${sizes}`));
    expect([await written("w=3"), await written("w=0.75 m=4 mult=4")]).toEqual([[], []]);
    expect(await written("w=3 m=2")).toHaveLength(1);
  });

  test("resistors merge in series and in parallel", async () => {
    const bodies = [1, 4].map((x) => rect("met1res", x, 0, x + 2, 0.5));
    const layout = [rect("met1", 0, 0, 7, 0.5), ...bodies, label("met1", "p", 0.5, 0.2), label("met1", "n", 6.5, 0.2)];
    const written = (...lengths) =>
      told(
        layout,
        netlist("p n", ...lengths.map((l, index) => `R${index} n p sky130_fd_pr__res_generic_m1 w=0.5 l=${l}`)),
      );
    expect([await written(4), await written(6, 12)]).toEqual([[], []]);
    expect(await written(2)).toEqual([
      "R0 at (2, 0.25) has W 0.5 um and L 4 um in the layout, but W 0.5 um and L 2 um in the netlist",
    ]);
  });

  test("a dummy that the netlist leaves out is noted, and one that it has counts", async () => {
    const dummy = [...nfet(-3), rect("li1", -2.9, -2.1, 0, -0.4), rect("li1", -2.9, -1, -1.7, 0.4)];
    const layout = [...devices, link, ...labels(), ...dummy];
    const report = await lvsOf(layout, STACK);
    expect([report.status, report.diagnostics.map(({ code }) => code)]).toEqual(["clean", ["dummies"]]);
    const withDummy = STACK.replace(".ends", "M3 vss vss vss vss nfet_01v8 w=5 l=0.15\n.ends");
    expect(await told(layout, withDummy)).toHaveLength(1);
    expect(await told(layout, withDummy, { ignoreDummies: true })).toEqual([]);
  });
});

describe("a mismatch is told in a designer's words", () => {
  test("a short, with its place", async () => {
    const bridge = [
      rect("li1", 0.7, -1.2, 0.9, -0.5),
      rect("li1", 0.7, -1.2, 3.7, -1),
      rect("li1", 3.5, -1.2, 3.7, -0.5),
    ];
    expect(await told([...devices, link, ...labels(), ...bridge])).toEqual([
      "nets a and b are shorted on li1 at (2.2, -1.1)",
    ]);
  });

  test("an open, with both its ends", async () => {
    expect(await told([...devices, ...labels()])).toEqual([
      expect.stringMatching(/^net mid is open: no wire joins M[12].source at \(.*\) to M[12].source at/),
    ]);
  });

  test("a size", async () => {
    expect(await told([...devices, link, ...labels()], STACK.replace("w=2", "w=2.1"))).toEqual([
      "M2 at (3.7, 1) has W 2 um and L 0.15 um in the layout, but W 2.1 um and L 0.15 um in the netlist",
    ]);
  });

  test("a model", async () => {
    expect(await told([...devices, link, ...labels(), rect("lvtn", -1, -1, 2, 2)])).toEqual([
      "M1 at (0.7, 0.5) is a sky130_fd_pr__nfet_01v8_lvt in the layout, but a sky130_fd_pr__nfet_01v8 in the netlist",
    ]);
  });

  test("swapped labels", async () => {
    expect((await told([...devices, link, ...labels({ a: "x", x: "a" })])).sort()).toEqual([
      "the label a at (0.25, 0.25) is on the net that should be x",
      "the label x at (0.7, -0.5) is on the net that should be a",
    ]);
  });

  test("a missing label, a missing device and an extra one", async () => {
    const layout = [...devices, link, ...labels()];
    expect(await told(layout.slice(0, -1))).toEqual(["no wire of the layout has the label of port b"]);
    expect(await told(layout, STACK.replace(".ends", "M3 x b y vss nfet_01v8 w=1 l=1\n.ends"))).toEqual([
      "the layout lacks M3, a sky130_fd_pr__nfet_01v8 with drain on x, gate on b, source on y, bulk on vss",
    ]);
    expect(await told([...layout, ...nfet(8)])).toEqual([
      expect.stringMatching(/^the netlist lacks the sky130_fd_pr__nfet_01v8 at \(8.7, 0.5\)/),
    ]);
  });

  test("a net that only the substrate holds together, unless its label is global", async () => {
    const layout = [
      ...nfet(0),
      ...ground,
      ...tap(2),
      rect("li1", 1.05, -2.1, 1.25, 0.25),
      rect("li1", 1.05, -2.1, 2, -1.9),
      ...labels().filter(({ xy }) => xy[0] < 1000),
    ];
    const spice = netlist("a x vss", "M1 x a vss vss nfet_01v8 w=1 l=0.15");
    expect(await told(layout, spice)).toEqual([
      expect.stringMatching(/^net vss holds together only through the substrate/),
    ]);
    expect(await told([...layout, label("li1", "vss", 2, -2)], spice, { global: ["vss"] })).toEqual([]);
  });

  test("a fault inside a cell is found, and so is a wire that reaches into one", async () => {
    const spice = `.subckt pair a b x y vss\n${STACK.split("\n").slice(1, 3).join("\n")}\n.ends\n${netlist("a b x y vss", "X1 a b x y vss pair")}`;
    const top = [place("pair", 0, 0), ...labels(), label("li1", "vss", 0, -2)];
    const pair = [...devices, link, ...labels()];
    expect(await lvsOf({ pair, top }, spice)).toMatchObject({ status: "clean", figures: { "in the netlist": 1 } });
    expect(await told({ pair: pair.filter((element) => element !== link), top }, spice)).toEqual([
      expect.stringMatching(/^net X1\/mid is open/),
    ]);
    expect(await told({ pair, top: [...top, rect("li1", 0.25, 0.2, 1.2, 0.3)] }, spice)).toEqual([
      expect.stringMatching(/^nets (x and X1\/mid|X1\/mid and x) are shorted/),
    ]);
  });
});

test("a model that cannot be extracted is bad input, with its line", async () => {
  expect(await errorsOf(() => told(devices, STACK.replace("nfet_01v8 w=2", "nch w=2")))).toEqual([
    expect.stringMatching(/^3:16 M2 uses nch/),
  ]);
});

describe("graph matching", () => {
  const pairOf = (half, first, second) => ({
    half,
    colours: Array(2 * half).fill(0),
    edges: [...first.flat(), ...second.flatMap(([a, b, role]) => [a + half, b + half, role])],
  });
  const rings = (...lengths) => {
    let first = 0;
    return lengths.flatMap((length) => {
      first += length;
      return Array.from({ length }, (_, step) => [first - length + step, first - length + ((step + 1) % length), 0]);
    });
  };

  test("graphs that look alike from every vertex are still told apart", () => {
    expect(findIsomorphism(pairOf(6, rings(6), rings(3, 3)))).toBeUndefined();
    expect(findIsomorphism(pairOf(18, rings(6, 3, 3, 6), rings(3, 6, 6, 3)))).toBeDefined();
  });

  test("a renumbered graph is matched edge for edge", () => {
    const SIZE = 12;
    const edges = fc.array(fc.tuple(fc.nat(SIZE - 1), fc.nat(SIZE - 1), fc.nat(1)), { maxLength: 20 });
    const order = fc.shuffledSubarray([...Array(SIZE).keys()], { minLength: SIZE });
    const canonical = (all, to) => all.map(([a, b, role]) => `${[to(a), to(b)].sort()} ${role}`).sort();
    fc.assert(
      fc.property(edges, order, (first, renumbered) => {
        const second = first.map(([a, b, role]) => [renumbered[a], renumbered[b], role]);
        const partners = findIsomorphism(pairOf(SIZE, first, second));
        expect(canonical(first, (vertex) => partners[vertex] - SIZE)).toEqual(canonical(second, (vertex) => vertex));
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});
