import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadLibrary } from "../../compiler/library.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { loadSolver } from "../../model/linear-programme.js";
import { drawPcell, THIN_OXIDE } from "../../pcells/canvas.js";
import { breaksIn, chainDevices, orientRow } from "../../pcells/fingers.js";
import { masterOf } from "../../pcells/master.js";
import { mosfet } from "../../pcells/mosfet.js";
import { commonCentroid, FILLER, interdigitated } from "../../pcells/patterns.js";
import { resistor } from "../../pcells/resistor.js";
import { viaArray } from "../../pcells/via-array.js";

const { technology } = loadLibrary([], undefined, new Diagnostics(), true);
const model = (alias) => technology.devices.find(({ aliases }) => aliases.includes(alias));
const on = (canvas, name) => canvas.shapes.filter(({ layer }) => technology.layers[layer].name === name);
const solver = await loadSolver();

describe("parameters", () => {
  test("default to the model's least size", () => {
    expect(drawPcell(mosfet, technology, model("pfet_01v8_lvt"), {}).devices).toEqual([
      {
        name: "device",
        model: "sky130_fd_pr__pfet_01v8_lvt",
        nets: ["drain", "gate", "source", "bulk"],
        parameters: [
          ["w", "0.42"],
          ["l", "0.35"],
          ["nf", "1"],
        ],
      },
    ]);
  });

  test.each([
    [{ length: 100 }, "length of mosfet must be from 0.15 um to 100 um"],
    [{ width: 1001 }, "width of mosfet must be a multiple of 0.005 um"],
    [{ fingers: 1.5 }, "fingers of mosfet must be a multiple of 1"],
    [{ matched: 1 }, "matched of mosfet must be true or false"],
    [{ colour: 1 }, "mosfet has no parameter colour"],
  ])("%j is refused", (given, message) =>
    expect(() => drawPcell(mosfet, technology, model("nfet_01v8"), given)).toThrow(message),
  );
});

test("fingers share one diffusion, and each net is one pin", () => {
  const canvas = drawPcell(mosfet, technology, model("nfet_01v8"), { width: 1000, length: 200, fingers: 5 });
  expect(on(canvas, "diff").map(({ x0, y0, x1, y1 }) => [x1 - x0, y1 - y0])).toEqual([[5 * 200 + 6 * 290, 1000]]);
  const { master, nets } = masterOf("cell", canvas);
  expect(nets.toSorted()).toEqual(["drain", "gate", "source"]);
  expect(master.pins[nets.indexOf("gate")].gateArea).toBeCloseTo(1);
});

test("a folded resistor's segments are in series", () => {
  const { devices } = drawPcell(resistor, technology, model("res_high_po_0p69"), { length: 5000, segments: 3 });
  expect(devices.map(({ nets }) => nets.slice(0, 2).join())).toEqual(["a,joint1", "joint2,joint1", "joint2,b"]);
});

test("a via array has as many cuts as its area holds", () => {
  const canvas = drawPcell(viaArray, technology, THIN_OXIDE, { from: 1, to: 3, width: 1000, height: 600 });
  expect([on(canvas, "via").length, on(canvas, "via2").length]).toEqual([6, 2]);
});

describe("finger order", () => {
  const finger = (device, source, drain) => ({ device, gate: "g", nodes: [source, drain], length: 1, flipped: false });
  const [a, b] = [finger("a", "s", "da"), finger("b", "s", "db")];
  test("turning fingers avoids every break that it can", () => {
    expect(breaksIn(orientRow([a, b, b, a]))).toEqual([]);
    expect(breaksIn(orientRow([a, b, a, b]))).toHaveLength(1);
  });

  test("transistors in series chain without a break, in whatever order they come", () => {
    const row = chainDevices([[finger("2", "y", "z")], [finger("0", "w", "x")], [finger("1", "y", "x")]]);
    expect([breaksIn(row), row[1].device]).toEqual([[], "1"]);
  });
});

describe("patterns", () => {
  const moments = (pattern, device) => {
    const cells = pattern.flatMap((row, y) =>
      row.flatMap((own, x) => (own === device ? [[2 * x + 1 - row.length, 2 * y + 1 - pattern.length]] : [])),
    );
    return [cells.length, ...[0, 1].map((axis) => cells.reduce((sum, cell) => sum + cell[axis], 0))];
  };

  test("two and two make a cross", () => {
    expect(commonCentroid({ counts: [2, 2], rows: 2, columns: 2 }, solver)).toEqual([
      [0, 1],
      [1, 0],
    ]);
  });

  test("odd counts balance where they can, though no two cells are opposite", () => {
    const pattern = commonCentroid({ counts: [3, 3, 3], rows: 1, columns: 9 }, solver);
    expect([0, 1, 2].map((device) => moments(pattern, device))).toEqual(new Array(3).fill([3, 0, 0]));
  });

  test("even counts always have an exact centroid, and any counts are all placed", () => {
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1, maxLength: 9 }),
        fc.integer({ min: 1, max: 6 }),
        (counts, rows) => {
          const total = counts.reduce((sum, count) => sum + count);
          const any = commonCentroid({ counts, rows, columns: Math.ceil(total / rows) }, solver);
          expect(counts.map((_, device) => moments(any, device)[0])).toEqual(counts);
          expect(moments(any, FILLER)[0]).toBe(any.flat().length - total);
          const even = commonCentroid(
            { counts: counts.map((count) => 2 * count), rows, columns: Math.ceil((2 * total) / rows) },
            solver,
          );
          expect(counts.map((_, device) => moments(even, device))).toEqual(counts.map((count) => [2 * count, 0, 0]));
        },
      ),
      { seed: 3, numRuns: 60 },
    );
  });

  test("interdigitated devices take turns by their ratio", () => {
    expect(interdigitated([2, 4], 1).join("")).toBe("101101");
  });
});
