// lcomp's own checks, held against outside tools and the foundry's cells.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { BUILT, compareCapacitances, EXTRACTED, shareWithin } from "../../bench/magic-capacitance.mjs";
import { KINDS, LAYOUTS, plantFault } from "../../bench/seeded-faults.mjs";
import { drc, lvs } from "../../compiler/checks/commands.js";
import { readLayout } from "../../compiler/checks/layout-input.js";
import { readSchematic } from "../../compiler/checks/schematic.js";
import { Verification } from "../../compiler/checks/verification.js";
import { build } from "../../compiler/index.js";
import { readDeck } from "../../formats/spice-deck.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { lacks, lacksAnalogSignoff, lacksSignoff, SKY130_HD, signoff } from "../support/outside.js";
import { folderWith } from "../support/project.js";

test.skipIf(lacks("shared"))("every foundry cell passes DRC, and LVS against its CDL", async () => {
  const gds = `${SKY130_HD}/sky130_fd_sc_hd.gds`;
  const { report } = await drc(gds, { out: folderWith() });
  expect(report).toMatchObject({ violations: [], figures: { "top cells": expect.toSatisfy((count) => count > 400) } });
  const diagnostics = new Diagnostics();
  const { cells, rules, technology } = readLayout(gds, undefined, diagnostics);
  const deck = readDeck(
    [{ path: "", text: readFileSync(`${SKY130_HD}/sky130hd.cdl`, "utf8") }],
    () => undefined,
    diagnostics,
  );
  const mismatches = cells.flatMap(
    ({ name }) =>
      new Verification(cells, name, rules, {}, diagnostics).lvs(
        readSchematic(deck, name, { technology, rules, diagnostics }),
      ).violations,
  );
  expect(mismatches).toEqual([]);
});

describe.each(LAYOUTS)("$name", ({ name, netlist, library, analog }) => {
  const out = folderWith();
  const built = () => build({ netlists: [netlist], library, out });

  test.skipIf(analog ? lacksAnalogSignoff() : lacksSignoff())(
    "no seeded fault passes lcomp and fails sign-off",
    async () => {
      await built();
      const verdicts = [];
      for (const seed of KINDS.keys()) {
        const gds = `${folderWith()}/${name}.gds`;
        const { text } = plantFault(`${out}/${name}.gds`, gds, 5000 + seed);
        const results = [
          await drc(gds, { out, top: name }),
          await lvs(gds, [`${out}/${name}.cdl`], { out, top: name }),
        ];
        const isFound = results.some(({ report }) => report.status !== "clean");
        verdicts.push(isFound ? "found" : `${text}: ${signoff(gds, undefined, "--cdl", `${out}/${name}.cdl`)}`);
      }
      expect(verdicts.filter((verdict) => verdict.includes("FAILED"))).toEqual([]);
      expect(verdicts.filter((verdict) => verdict === "found").length).toBeGreaterThan(3);
    },
  );

  test.skipIf(lacksAnalogSignoff() || name === "every_device")(
    "nine nets in ten have Magic's capacitance, to a quarter",
    async () => {
      await built();
      const totals = compareCapacitances(`${out}/${name}`, name, folderWith());
      for (const ours of [BUILT, EXTRACTED]) expect(shareWithin(totals, 0.25, ours)).toBeGreaterThanOrEqual(0.9);
    },
  );
});
