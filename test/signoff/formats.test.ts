// The further formats, judged by the tools that they are for.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { convert } from "../../compiler/index.js";
import { flatGds } from "../support/gds.js";
import { lacks, lacksAnalogSignoff, lacksSignoff, lcomp, ROOT, run, SHARED, SKY130_HD } from "../support/outside.js";
import { errorsOf, folderWith } from "../support/project.js";

const AWKWARD = `<b>"q"\\input{x}$%&_#~^`;
const folder = folderWith({
  "top.v": `module top(input a, b, output \\${AWKWARD} ); lc_nand2_1 g(.A(a), .B(b), .Y(n)); lc_inv_2 h(.A(n), .Y(\\${AWKWARD} )); endmodule`,
});
const klayout = (script, values) =>
  run(
    "klayout",
    "-b",
    ...Object.entries(values).flatMap((pair) => ["-rd", pair.join("=")]),
    "-r",
    `${ROOT}/test/signoff/${script}`,
  );
const differences = (...pairs) =>
  klayout("same-masks.py", { pairs: JSON.stringify(pairs.map((pair) => pair.map((name) => `${folder}/${name}`))) })
    .stdout.trim()
    .split("\n");
const SAME = expect.stringMatching(/^differ: \[\] of \d\d/);

beforeAll(() => {
  expect(lcomp("build", `${folder}/top.v`, "--out", folder, "--format", "oas,dxf,tikz,skill,png,lyp").status).toBe(0);
});

describe.skipIf(lacks("klayout"))("KLayout", () => {
  test("finds the OASIS, the DXF and the flattened layout the same as the GDS, and a changed one different", async () => {
    writeFileSync(`${folder}/layers.map`, "68/20 : 69/20\n235/4 : none\n");
    await convert(`${folder}/top.gds`, `${folder}/flat.oas`, { flatten: true });
    await convert(`${folder}/top.oas`, `${folder}/mapped.gds`, { layerMap: `${folder}/layers.map` });
    expect(differences(...["top.oas", "top.dxf", "flat.oas", "mapped.gds"].map((name) => ["top.gds", name]))).toEqual([
      SAME,
      SAME,
      SAME,
      expect.stringContaining("['235/4', '68/20', '69/20']"),
    ]);
  });

  test("writes OASIS that lcomp reads, compressed too", async () => {
    expect(klayout("rewrite-oasis.py", { source: `${folder}/top.gds`, folder }).stderr).toBe("");
    for (const level of [0, 2, 10]) await convert(`${folder}/theirs-${level}.oas`, `${folder}/ours-${level}.gds`);
    await convert(`${folder}/theirs.gds`, `${folder}/ours.oas`);
    expect(
      differences(...["ours-0.gds", "ours-2.gds", "ours-10.gds", "ours.oas"].map((name) => ["theirs.gds", name])),
    ).toEqual([SAME, SAME, SAME, SAME]);
  });
});

test.skipIf(lacks("pdflatex"))("LaTeX compiles the TikZ, whatever the names hold", () => {
  const { status, stdout } = spawnSync("pdflatex", ["-halt-on-error", "-interaction=nonstopmode", "top.tex"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(status, stdout).toBe(0);
  expect(stdout).toContain("(1 page");
  expect(readFileSync(`${folder}/top.tex`, "utf8")).not.toContain("\\input");
});

test("the SKILL has each label as one string, and its brackets balance", () => {
  const code = readFileSync(`${folder}/top.il`, "utf8").replace(/^;.*/gm, "");
  const STRING = /"(?:[^"\\]|\\.)*"/g;
  const strings = code.match(STRING).map((text) => text.slice(1, -1).replace(/\\(.)/g, "$1"));
  const labels = flatGds(`${folder}/top.gds`).labels.map(({ text }) => text);
  expect(labels.some((text) => text.includes("<b>"))).toBe(true);
  expect(labels.filter((text) => !strings.includes(text))).toEqual([]);
  const bare = code.replace(STRING, "");
  expect([bare.split("(").length, bare.includes("<b>")]).toEqual([bare.split(")").length, false]);
});

test("the PNG is one, and the layer properties name the layers", () => {
  expect(readFileSync(`${folder}/top.png`).subarray(1, 4).toString()).toBe("PNG");
  expect(readFileSync(`${folder}/top.lyp`, "utf8")).toMatch(/<name>met1[^<]*<\/name>\s*<source>68\/20/);
});

test("an unknown format, and an output that is the input, are refused", async () => {
  expect(await errorsOf(() => convert(`${folder}/top.gds`, `${folder}/top.pdf`))).toEqual([
    expect.stringMatching(/^there is no format "pdf" \(the formats are gds/),
  ]);
  expect(await errorsOf(() => convert(`${folder}/top.gds`, `${folder}/top.gds`))).toEqual([
    expect.stringContaining("is the input"),
  ]);
});

function expectMagicToMatch(netlist, top, ...flags) {
  const cwd = folderWith();
  expect(lcomp("build", `${ROOT}/examples/${netlist}`, "--out", cwd, "--format", "mag", ...flags).status).toBe(0);
  const rules = `${SHARED}/signoff/rules/sky130A${process.env.MAGIC ? "" : "-2020"}.tech`;
  const extract = (load, name) =>
    `${load}\nselect top cell\nflatten ${name}\nload ${name}\nextract all\next2spice lvs\next2spice -o ${name}.spice\nquit -noprompt\n`;
  const scripts = { painted: `load ${top}`, streamed: `gds read ${top}.gds\nload ${top}` };
  for (const [name, load] of Object.entries(scripts)) {
    writeFileSync(`${cwd}/${name}.tcl`, extract(load, name));
    spawnSync(process.env.MAGIC ?? "magic", ["-dnull", "-noconsole", "-T", rules, `${name}.tcl`], { cwd, input: "" });
  }
  const devicesIn = (name) =>
    readFileSync(`${cwd}/${name}.spice`, "utf8")
      .match(/^[XMRC]\S* .*sky130\S*/gm)
      .map((line) => line.split(" ").at(-1))
      .sort();
  expect(devicesIn("painted").length).toBeGreaterThan(10);
  expect(devicesIn("painted")).toEqual(devicesIn("streamed"));
  // Drain and source may change places, and junction areas follow them.
  const models = [...new Set(devicesIn("painted"))].filter((model) => /fet/.test(model));
  const setup = [1, 2].flatMap((side) =>
    models.flatMap((model) => [
      `permute "-circuit${side} ${model}" 1 3`,
      `property "-circuit${side} ${model}" delete ad as pd ps`,
    ]),
  );
  writeFileSync(`${cwd}/setup.tcl`, `${setup.join("\n")}\n`);
  const circuit = (name) =>
    /^\.subckt/m.test(readFileSync(`${cwd}/${name}.spice`, "utf8")) ? `${name}.spice ${name}` : `${name}.spice`;
  const { stdout } = spawnSync("netgen-lvs", ["-batch", "lvs", circuit("painted"), circuit("streamed"), "setup.tcl"], {
    cwd,
    encoding: "utf8",
  });
  expect(stdout).toContain("Circuits match uniquely");
  expect(stdout).not.toMatch(/property errors/i);
}

describe("Magic extracts the same circuit from the .mag as from the GDS", () => {
  test.skipIf(lacksSignoff())("of cells", () =>
    expectMagicToMatch("half-adder.v", "half_adder", "--library", SKY130_HD),
  );
  test.skipIf(lacksAnalogSignoff())("of devices", () => expectMagicToMatch("ota.spice", "ota"));
});
