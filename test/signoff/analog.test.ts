// Whole analog builds, judged by outside tools.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { build } from "../../compiler/index.js";
import { loadLibrary } from "../../compiler/library.js";
import { writeGds } from "../../formats/gds-writer.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { Canvas, drawPcell } from "../../pcells/canvas.js";
import { guardRing, tap } from "../../pcells/taps.js";
import { viaArray } from "../../pcells/via-array.js";
import {
  lacks,
  lacksAnalogSignoff,
  lacksSignoff,
  PASSES,
  ROOT,
  run,
  SHARED,
  SKY130_HD,
  signoff,
} from "../support/outside.js";
import { buildCircuit, folderWith } from "../support/project.js";
import { circuitOf, dice, KINDS, randomCircuit, randomConstrained, randomDevice } from "../support/random-circuits.js";

const CASES = `${SHARED}/designs/analog`;
const SLOW = 300_000;

/** Without a current Magic, only the written netlist can be judged. */
async function expectSignedOff(netlist, options, ...flags) {
  const out = folderWith();
  const { report } = await build({ netlists: [netlist], out, ...options });
  const only = lacksAnalogSignoff() ? ["--only", "source"] : [];
  expect(report.status).toBe("clean");
  expect(signoff(join(out, `${report.top}.gds`), netlist, ...flags, ...only)).toMatch(
    only.length > 0 ? /passes source$/ : PASSES,
  );
  return { report, path: (extension) => join(out, `${report.top}.${extension}`) };
}

describe.skipIf(lacksSignoff())("published circuits", () => {
  const folders = existsSync(CASES) ? readdirSync(CASES) : [];
  const cases = folders.map((name) => ({ name, ...JSON.parse(readFileSync(`${CASES}/${name}/case.json`, "utf8")) }));
  test.each(cases.filter(({ process }) => process === "sky130"))(
    "$name",
    { timeout: SLOW },
    async ({ name, devices, reference }) => {
      const files = readdirSync(`${CASES}/${name}`).map((file) => `${CASES}/${name}/${file}`);
      const constraints = files.find((file) => file.endsWith(".yaml"));
      const library = Object.keys(devices).some((model) => model.includes("_sc_")) ? [SKY130_HD] : [];
      const { report } = await expectSignedOff(
        files.find((file) => /netlist\.\w+$/.test(file)),
        { constraints, library },
        ...(constraints ? ["--width-per-finger"] : []),
      );
      expect(report.area.die / reference.area_um2).toBeLessThanOrEqual(1.5);
    },
  );
});

describe.skipIf(lacksSignoff())("the examples", () => {
  test.each(["ota", "cdac"])("%s signs off, and KLayout reads its DEF and LEF", { timeout: SLOW }, async (name) => {
    const { path } = await expectSignedOff(`${ROOT}/examples/${name}.spice`, {
      constraints: `${ROOT}/examples/${name}.yaml`,
    });
    const script = join(folderWith(), "read.py");
    const lefs = JSON.stringify([`${SKY130_HD}/sky130_fd_sc_hd.tlef`, path("cells.lef"), path("lef")]);
    writeFileSync(
      script,
      `import pya\noptions = pya.LoadLayoutOptions()\nconfig = options.lefdef_config\nconfig.read_lef_with_def = False\nconfig.lef_files = ${lefs}\noptions.lefdef_config = config
layout = pya.Layout()\nlayout.read(${JSON.stringify(path("def"))}, options)\nprint(layout.cell("${name}").child_instances() > 0)`,
    );
    expect(run("klayout", "-b", "-r", script)).toEqual({ status: 0, stdout: "True\n", stderr: "" });
  });
});

test.skipIf(lacks("ngspice"))("ngspice reads the written netlist, and the mirror in it has its ratio", async () => {
  const spice =
    ".subckt top in out vss\nM1 in in vss vss nfet_01v8 w=2 l=1 nf=2\nM2 out in vss vss nfet_01v8 w=6 l=1 nf=6\n.ends";
  const { path, folder } = await buildCircuit(spice);
  const model =
    ".subckt sky130_fd_pr__nfet_01v8 d g s b w=1 l=1 nf=1\nM1 d g s b n w={w*1u} l={l*1u}\n.ends\n.model n nmos vto=0.5 kp=2e-4";
  writeFileSync(
    join(folder, "bench.cir"),
    `bench\n${model}\n.include ${path("spice")}\nX1 a b 0 top\nI1 0 a 10u\nV1 b 0 1\n.op\n.end\n`,
  );
  expect(run("ngspice", "-b", join(folder, "bench.cir")).stdout).toMatch(/v1#branch\s+-3\.000\d*e-05/);
});

describe.skipIf(lacksAnalogSignoff())("a seeded sweep", () => {
  test.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])(
    "of 21 devices is clean and extracts to its sizes (%i)",
    { timeout: SLOW },
    async (seed) => {
      const d = dice(seed);
      let nets = 0;
      const kinds = [...KINDS, ...KINDS, ...new Array(7).fill("mosfet"), "resistor", "capacitor"];
      const lines = kinds.map((kind, index) => randomDevice(`D${index}`, kind, d, () => `n${nets++}`));
      const groups = kinds.flatMap((kind, index) =>
        d.below(3) === 0 && kind !== "diode" ? [`{ devices: [XD${index}], dummies: ${d.below(3)} }`] : [],
      );
      const folder = folderWith({
        "top.spice": circuitOf(
          "top",
          Array.from({ length: nets }, (_, net) => `n${net}`),
          lines,
        ),
        "top.yaml": `recognize: false\ngroups: [${groups}]`,
      });
      await expectSignedOff(join(folder, "top.spice"), { constraints: join(folder, "top.yaml") });
    },
  );

  test.each([1, 2, 3, 4])("of connected circuits signs off (%i)", { timeout: SLOW }, async (seed) => {
    await expectSignedOff(join(folderWith({ "top.spice": randomCircuit(seed, 14) }), "top.spice"), {});
  });

  test.each([1, 2, 3, 4, 5, 6])("of groups and pairs signs off (%i)", { timeout: SLOW }, async (seed) => {
    const { spice, yaml } = randomConstrained(seed);
    const folder = folderWith({ "top.spice": spice, "top.yaml": yaml });
    await expectSignedOff(join(folder, "top.spice"), { constraints: join(folder, "top.yaml") });
  });

  test("of 45 taps, guard rings and via arrays is clean", { timeout: SLOW }, () => {
    const { technology } = loadLibrary([], undefined, new Diagnostics(), true);
    const { below, pick, size } = dice(1);
    const length = (least, most) => Math.round(1000 * size(least, most));
    const sheet = new Canvas(technology);
    for (let index = 0; index < 45; index++) {
      const flavour = { thickOxide: below(2) === 0, rules: {} };
      const from = 1 + below(3);
      const ring = pick([{ type: "n" }, { type: "p" }, { type: "p", marked: true }, { type: "p", deepWellNet: "vdd" }]);
      const [pcell, given] = [
        [tap, { type: pick(["n", "p"]), width: length(0.41, 9), height: length(0.41, 3) }],
        [guardRing, { ...ring, width: length(0.7, 9), height: length(0.7, 9) }],
        [viaArray, { from, to: from + 1 + below(4 - from), width: length(0.1, 5), height: length(0.1, 5) }],
      ][index % 3];
      sheet.copy(drawPcell(pcell, technology, flavour, given), {
        x: 25_000 * (index % 7),
        y: 25_000 * Math.floor(index / 7),
      });
    }
    const elements = sheet.shapes.map(({ layer, x0, y0, x1, y1 }) => {
      const [number, datatype] = technology.layers[layer].gds.drawing;
      return { kind: "polygon", layer: number, datatype, xy: [x0, y0, x1, y0, x1, y1, x0, y1] };
    });
    const folder = folderWith({
      "top.gds": Buffer.concat([...writeGds("top", [{ name: "top", elements }], 1000)]),
      "top.cdl": ".subckt top\n.ends\n",
    });
    expect(signoff(join(folder, "top.gds"), undefined, "--only", "drc", "tapeout")).toMatch(/: passes drc/);
  });
});
