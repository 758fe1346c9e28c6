import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { drc } from "../../compiler/checks/commands.js";
import { checkTechnology } from "../../compiler/tech-check.js";
import { loadRuleDeck, loadTechnology } from "../../compiler/technologies.js";
import { readMasks } from "../../formats/layout-reader.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { OTA } from "../support/circuits.js";
import { lcomp, ROOT } from "../support/outside.js";
import { buildCase, buildCircuit, errorsOf, folderWith } from "../support/project.js";

const BIRCH = `${ROOT}/test/tech/birch`;
const BIRCH_OTA = OTA.replaceAll("fet_01v8", "ch").replace(/([wl]=[\d.]+)/g, "$1u");
const over = (base, tech, rules = undefined) =>
  folderWith({
    "tech.yaml": `formatVersion: 1\nname: mine\nextends: ${base}\n${tech}`,
    ...(rules ? { "rules.yaml": `formatVersion: 1\n${rules}` } : {}),
  });

describe("a made-up technology", () => {
  function expectCleanInBirch({ report, path }) {
    expect([report.status, report.checks]).toEqual(["clean", expect.arrayContaining(["drc", "lvs"])]);
    const shapes = readMasks(readFileSync(path("gds")), "gds", 2000, new Diagnostics())
      .flatMap(({ elements }) => elements)
      .filter(({ kind }) => kind === "polygon");
    expect(shapes.filter(({ layer, xy }) => layer < 99 || layer > 117 || xy.some((at) => at % 20 !== 0))).toEqual([]);
    const contacts = shapes.filter(({ layer }) => layer === 110);
    expect(new Set(contacts.map(({ xy }) => xy[4] - xy[0]))).toEqual(new Set([560]));
  }

  test("has an OTA built and checked, which stricter rules then refuse", async () => {
    const built = await buildCircuit(BIRCH_OTA, undefined, { tech: BIRCH });
    expectCleanInBirch(built);
    const tech = over(BIRCH, "", "rules: [{ name: G2, extension: 0.9 }]");
    const { report } = await drc(built.path("gds"), { tech, out: folderWith() });
    expect(Object.keys(report.counts)).toEqual(["G2"]);
  });

  test("has a counter built and checked, on cells generated for it", async () => {
    expectCleanInBirch(await buildCase({}, { netlists: [`${ROOT}/examples/counter.v`], library: [], tech: BIRCH }));
  });
});

describe("a technology that extends another", () => {
  test("changes what it names and keeps the rest", () => {
    const tech = over("sky130", "layers: [{ name: met2, spacing: 0.2 }]");
    const technology = loadTechnology({ value: tech }, new Diagnostics());
    expect(technology.layers.find(({ name }) => name === "met2")).toMatchObject({ spacing: 200, width: 140 });
    expect(loadRuleDeck(technology, new Diagnostics()).devices.length).toBeGreaterThan(10);
  });

  test.each([
    ["layers: [{ name: AL2, pitch: 0.5 }]", "the pitch of AL2 is less than its width and spacing, 0.72"],
    ["layers: [{ name: AL2, spacing: 0.355 }]", "the spacing of AL2 is off the grid of 0.01"],
    ["layers: [{ name: V23, kind: other }]", "no via leads from AL2 to AL3"],
    ["layers: [{ name: AL3, gds: { drawing: [113, 0] } }]", "AL3 has the GDS numbers of AL2"],
    ["routingLayers: [AL2, AL5]", "there is no routing layer AL5"],
    ["pcells: { rules: { gateEndCap: 0 } }", "the pcell mosfet needs the rule gateEndCap"],
    ["devices: [{ model: nch, length: [0.2, 5] }]", "the least length of nch is less than the width of PO"],
    ["devices: [{ model: nlv, pcell: mosfet, width: [1, 9], length: [1, 9] }]", "how to extract the mosfet nlv"],
  ])("with %s is refused", async (change, message) => {
    expect(await errorsOf(() => checkTechnology(over(BIRCH, change), folderWith()))).toContainEqual(
      expect.stringContaining(message),
    );
  });

  test("may not extend itself", async () => {
    expect(await errorsOf(() => checkTechnology(over(".", ""), folderWith()))).toEqual([
      expect.stringMatching(/^3:1 .* extends itself/),
    ]);
  });
});

describe("lcomp tech check", () => {
  test.each(["sky130", "sg13g2"])("passes %s", (tech) => {
    expect(lcomp("tech", "check", tech, "--out", folderWith())).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/capacitor .* 0 violations/),
    });
  });

  test("exits 1 where the pcells' rules fall short of the deck's", () => {
    const tech = over(BIRCH, "pcells: { rules: { wellAroundActive: 0.2 } }");
    const { status, stdout, stderr } = lcomp("tech", "check", tech, "--out", folderWith());
    expect([status, stdout + stderr]).toEqual([1, expect.stringMatching(/T[13]: /)]);
  });
});
