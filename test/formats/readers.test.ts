import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readDef } from "../../formats/def-reader.js";
import { readGds } from "../../formats/gds-reader.js";
import { writeGds } from "../../formats/gds-writer.js";
import { readLef } from "../../formats/lef-reader.js";
import { parseLiberty } from "../../formats/liberty-reader.js";
import { defName, nameFromDef, spiceNames, verilogNames } from "../../formats/spelling.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { nameOfIdentifier } from "../../model/names.js";
import { blankTechnology } from "../../tech/load.js";
import { errorsOf, toy } from "../support/project.js";

const LAYERS = `LAYER m1 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.5 0.4 ; WIDTH 0.2 ; AREA 0.1 ; THICKNESS 0.3 ;
  SPACINGTABLE PARALLELRUNLENGTH 0 1 WIDTH 0 0.2 0.2 WIDTH 2 0.2 0.5 ;
  ANTENNASIDEAREARATIO 100 ; ANTENNADIFFSIDEAREARATIO PWL ( ( 0.1 500 ) (1 900) ) ; END m1
LAYER v TYPE CUT ; SPACING 0.2 ; END v
LAYER m2 TYPE ROUTING ; DIRECTION VERTICAL ; PITCH 0.5 0.4 ; WIDTH 0.2 ; SPACING 0.2 ; END m2\n`;

function lef(text) {
  const [technology, diagnostics] = [blankTechnology("t", 1000), new Diagnostics()];
  const library = { sites: new Map(), masters: new Map() };
  readLef({ path: "x.lef", text: LAYERS + text }, technology, library, diagnostics);
  return { technology, library, diagnostics };
}

describe("LEF", () => {
  test("layers give their rules", () => {
    expect(lef("").technology.layers[0]).toMatchObject({
      horizontal: true,
      pitch: 400,
      spacing: 200,
      wideSpacing: [{ width: 2000, spacing: 500, runLength: 1000 }],
      minArea: 100000,
      antenna: [
        {
          thickness: 300,
          limit: [
            [0, 100],
            [0.1, 500],
            [1, 900],
          ],
        },
      ],
    });
  });

  test("ORIGIN moves pins, obstructions and the GDS cell alike", () => {
    const { library } = lef(`MACRO c FOREIGN g -1 0 ; ORIGIN 1 2 ; SIZE 4 BY 4 ;
      PIN a PORT LAYER m1 ; POLYGON 0 0 2 0 2 1 1 1 1 2 0 2 ; END END a OBS LAYER m2 ; WIDTH 0.4 ; PATH 0 0 1 0 ; END END c`);
    expect(library.masters.get("c")).toMatchObject({
      foreign: { name: "g", x: 0, y: 2000 },
      pins: [
        {
          shapes: [
            { x0: 1000, y0: 2000, x1: 3000, y1: 3000 },
            { x0: 1000, y0: 3000, x1: 2000, y1: 4000 },
          ],
        },
      ],
      obstructions: [{ layer: 2, x0: 800, y0: 1800, x1: 2200, y1: 2200 }],
    });
  });

  test("a generated via becomes its shapes", () => {
    const { technology } = lef(
      "VIA g VIARULE r ; CUTSIZE 0.2 0.2 ; LAYERS m1 v m2 ; CUTSPACING 0.2 0.2 ; ENCLOSURE 0.1 0 0 0.1 ; ROWCOL 1 2 ; END g",
    );
    expect(technology.vias).toMatchObject([
      { below: { x0: -400, y0: -100 }, cuts: [{ x0: -300 }, { x0: 100 }], above: { x0: -300, y0: -200 } },
    ]);
  });

  test("a rule that is not honoured gets a warning, and faults come all at once", () => {
    const { diagnostics } = lef(
      "LAYER m2 MINSTEP 0.1 ; END m2\nMACRO c SIZE 1 BY 1.0004 ;\nOBS LAYER m3 ; RECT 0 0 1 1 ; END END c",
    );
    expect(diagnostics.all.map(({ line, code }) => `${line} ${code}`)).toEqual([
      "6 rule-not-honoured",
      "7 lef-syntax",
      "8 lef-syntax",
      "7 lef-syntax",
    ]);
  });
});

describe("DEF", () => {
  const def = (text) => readDef({ path: "x.def", text }, toy.technology, new Diagnostics());

  test("other units and bus characters are converted, and pins are turned into place", () => {
    const file = def(`BUSBITCHARS "<>" ; UNITS DISTANCE MICRONS 100 ; DIEAREA ( 0 0 ) ( 500 400 ) ;
      PINS 1 ; - d<1> + NET d<1> + DIRECTION INPUT + LAYER met2 ( -10 0 ) ( 10 50 ) + PLACED ( 200 400 ) S ; END PINS END DESIGN`);
    expect(file.die).toEqual({ x0: 0, y0: 0, x1: 5000, y1: 4000 });
    expect(file.pins).toMatchObject([
      { name: "d[1]", direction: "input", shapes: [{ x0: 1900, y0: 3500, x1: 2100, y1: 4000 }] },
    ]);
  });

  test("a file that is cut short says so", async () => {
    expect(await errorsOf(() => def("DESIGN a ;\nCOMPONENTS 1 ;\n- g INV"))).toEqual([
      "3:5 the file ends in the middle of a statement (it may have been cut short)",
    ]);
  });
});

test("Liberty keeps the groups that are wanted and passes over the rest", () => {
  const text =
    'library (l) { /* } */ unit (1, pf);\n cell ("a") { area : 2\n timing () { values ("}", \\\n "1"); } pin (y) { function : "!a"; } } }';
  const [{ attributes, groups }] = parseLiberty(
    { path: "x", text },
    new Set(["library", "cell", "pin"]),
    new Diagnostics(),
  );
  expect(attributes.get("unit")).toBe("1,pf");
  expect([groups[0].attributes.get("area"), groups[0].groups.map((group) => group.attributes.get("function"))]).toEqual(
    ["2", ["!a"]],
  );
});

describe("GDS", () => {
  const placement = { mirrored: true, angle: 270, magnification: 0.25 };
  const cells = [
    {
      name: "odd",
      elements: [
        { kind: "polygon", layer: 1, datatype: 2, xy: [0, 0, 4, 0, 0, -6] },
        { kind: "path", layer: 3, datatype: 0, xy: [0, 0, 8, 0], width: 2, ends: 4, extensions: [2, 4] },
        { kind: "label", layer: 4, datatype: 5, xy: [2, 2], text: "é", presentation: 5, ...placement },
        { kind: "reference", cell: "other", xy: [0, 0, 8, 0, 0, 6], array: { columns: 2, rows: 3 }, ...placement },
      ],
    },
  ];
  const bytes = Buffer.concat([...writeGds("l", cells, 1000)]);

  test("every kind of element survives a round trip, padding and all", () => {
    expect(readGds(Buffer.concat([bytes, Buffer.alloc(100)]), "x", 1000, new Diagnostics())).toEqual(cells);
  });

  test("other units are rescaled exactly or refused", async () => {
    expect(readGds(bytes, "x", 500, new Diagnostics())[0].elements[0].xy).toEqual([0, 0, 2, 0, 0, -3]);
    expect((await errorsOf(() => readGds(bytes, "x", 100, new Diagnostics())))[0]).toContain(
      "falls between the technology's database units",
    );
  });

  test("a file cut short anywhere gives an error", async () => {
    for (let size = 0; size < bytes.length; size++) {
      expect(await errorsOf(() => readGds(bytes.subarray(0, size), "x", 1000, new Diagnostics()))).toHaveLength(1);
    }
  });
});

test("distinct names stay distinct in every format, and DEF's spelling is reversible", () => {
  const identifier = fc
    .string({ unit: fc.constantFrom(..."aA0/[]\\;#%=$*"), minLength: 1, maxLength: 3 })
    .map(nameOfIdentifier);
  const name = fc
    .tuple(fc.array(identifier, { minLength: 1, maxLength: 2 }), fc.constantFrom("", "[0]"))
    .map(([path, bit]) => path.join("/") + bit);
  const property = fc.property(fc.uniqueArray(name, { maxLength: 40 }), (names) => {
    expect(new Set(spiceNames(names).map((text) => text.toLowerCase())).size).toBe(names.length);
    expect(new Set(verilogNames(names)).size).toBe(names.length);
    expect(names.map((text) => nameFromDef(defName(text), "[]", "/"))).toEqual(names);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
