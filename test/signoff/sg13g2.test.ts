// Whole builds on SG13G2. Sign-off needs a current Magic for them; without one, lcomp's own checks are the judge.
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { randomAnalog } from "../../bench/random-designs.mjs";
import { loadTechnology } from "../../compiler/technologies.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { lacksAnalogSignoff, lacksSignoff, ROOT, SHARED, signoff } from "../support/outside.js";
import { buildCase, buildCircuit } from "../support/project.js";

function expectSignedOff({ report, path }, source) {
  expect([report.status, report.violations, report.checks]).toEqual([
    "clean",
    [],
    expect.arrayContaining(["drc", "lvs"]),
  ]);
  if (!lacksAnalogSignoff())
    expect(signoff(path("gds"), source, "--process", "sg13g2")).toMatch(/passes drc, antenna, lvs, source$/);
}

describe.skipIf(lacksSignoff())("SG13G2", () => {
  test.each(["ihp_ota5t", "ihp_inverters", "ihp_folded"])("%s, whose models tell the technology", async (name) => {
    const folder = `${SHARED}/designs/analog/${name}`;
    const netlist = `${folder}/${readdirSync(folder).find((file) => file.startsWith("netlist."))}`;
    expectSignedOff(await buildCase({}, { netlists: [netlist], library: [] }), netlist);
  });

  test("a published block on the foundry's cells and its own floorplan", async () => {
    const folder = `${SHARED}/designs/digital/wio_sg13g2`;
    const netlist = `${folder}/netlist.v.gz`;
    const options = { library: [`${SHARED}/pdk/sg13g2`], floorplan: `${folder}/floorplan.def`, keepNetlist: true };
    expectSignedOff(await buildCase({}, { netlists: [netlist], ...options }), netlist);
  });

  test("the counter on generated cells", async () => {
    const built = await buildCase({}, { netlists: [`${ROOT}/examples/counter.v`], library: [], tech: "sg13g2" });
    expectSignedOff(built, built.path("v"));
  });

  test.each([1, 3])("random circuit %i", async (seed) => {
    const technology = loadTechnology({ value: "sg13g2" }, new Diagnostics());
    const built = await buildCircuit(randomAnalog(technology, seed, { leastPlate: 2.82 }));
    expectSignedOff(built, `${built.folder}/top.spice`);
  });

  test("a small gate on a capacitor's upper plate gets a dummy against the antenna", async () => {
    const built = await buildCircuit(`.subckt top a d vss
XC g a cap_cmim w=10u l=10u
XM d g vss vss sg13_lv_nmos w=0.8u l=0.5u
.ends`);
    expect(built.text("spice")).toMatch(/antenna/);
    expectSignedOff(built, `${built.folder}/top.spice`);
  });
});
