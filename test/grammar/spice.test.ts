import fc from "fast-check";
import { expect, test } from "vitest";
import { readSubcircuits } from "../../formats/spice-reader.js";
import { parseSpice } from "../../grammar/spice.js";
import { Diagnostics } from "../../model/diagnostics.js";

test("continuations, comments, spaced assignments and CDL's marks are read", () => {
  const text = `* a title
.SUBCKT inv a y vdd! 0 k = 2
*.PININFO a:I y:O
MM1 y a 0 0 nch w = 1u $ a remark
* between the lines
+ l={k * 0.1} ad='w * 2' ; another
XI0 a d<3> / buf
RR0 a y $[poly] $W=1
.ENDS`;
  expect(readSubcircuits({ path: "x", text }, new Diagnostics())).toEqual([
    {
      name: "inv",
      ports: ["a", "y", "vdd!", "0"],
      parameters: [["k", "2"]],
      elements: [
        {
          name: "MM1",
          nets: ["y", "a", "0", "0"],
          model: "nch",
          parameters: [
            ["w", "1u"],
            ["l", "{k * 0.1}"],
            ["ad", "'w * 2'"],
          ],
        },
        { name: "XI0", nets: ["a", "d<3>"], model: "buf", parameters: [] },
        { name: "RR0", nets: ["a", "y"], model: "poly", parameters: [["$W", "1"]] },
      ],
    },
  ]);
});

test("a subcircuit that never ends is named with its line", () => {
  const diagnostics = new Diagnostics();
  readSubcircuits({ path: "x", text: "\n.subckt a b\n" }, diagnostics);
  expect(diagnostics.all).toMatchObject([{ line: 2, message: "subcircuit a has no .ends" }]);
});

test("any text parses", () => {
  const piece = fc.constantFrom(..."a1 =+*$;'\"{}()\n\t.", "**.subckt", ".control", ".endc");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => Array.isArray(parseSpice(pieces.join("")))),
    { seed: 1, numRuns: 2000 },
  );
});
