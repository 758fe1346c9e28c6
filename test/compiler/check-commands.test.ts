// drc, lvs, extract and diff as commands, and the checks at the end of a build.
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { diff } from "../../compiler/checks/diff-command.js";
import { array, cellsOf, gdsOf, label, messages, nfet, path, place, polygon, rect, tap } from "../support/layouts.js";
import { lacks, lcomp, ROOT, run } from "../support/outside.js";
import { errorsOf, folderWith } from "../support/project.js";

const python = (script) => {
  const { stdout, stderr } = run(
    "klayout",
    "-b",
    "-r",
    join(folderWith({ "script.py": `import pya\n${script}` }), "script.py"),
  );
  return stdout + stderr;
};

test("exit codes and files", () => {
  const out = folderWith();
  const markers = join(out, "top.drc.lyrdb");
  const bad = lcomp("drc", gdsOf([rect("met1", 0, 0, 0.1, 1)]), "--out", out);
  expect([bad.status, bad.stdout.split("\n")[0], existsSync(markers)]).toEqual([
    1,
    "top: NOT clean, 1 violation",
    true,
  ]);
  expect(bad.stderr).toContain("error: met1.width: met1 is narrower than 0.14 um at (0.05, 0.5)");
  const good = lcomp("drc", gdsOf([rect("met1", 0, 0, 1, 1)]), "--out", out, "--json");
  expect([good.status, JSON.parse(good.stdout).status, existsSync(markers)]).toEqual([0, "clean", false]);
  const { status, stderr } = lcomp("drc", `${ROOT}/package.json`, "--out", out);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/this is not a GDS file\n$/)]);
});

test.skipIf(lacks("klayout"))("KLayout loads the markers, whatever their names hold", () => {
  const out = folderWith();
  const name = "a<b>&'c";
  const faulty = [...nfet(0), ...tap(0)].with(2, rect("poly", 0.625, -0.4, 0.775, 1.1));
  lcomp("drc", gdsOf({ [name]: faulty, top: [array(name, 2, 1, 5, 5), rect("met1", 0, 0, 0.1, 1)] }), "--out", out);
  const listing = python(`db = pya.ReportDatabase("")
db.load("${out}/top.drc.lyrdb")
for item in db.each_item():
  values = list(item.each_value())
  print(db.category_by_id(item.category_id()).name(), db.cell_by_id(item.cell_id()).name(), values[0].box(), values[1].string().endswith("${name}"))`);
  expect(listing).toBe(`poly.8 ${name} (0.625,1;0.775,1.13) True\nmet1.width top (0,0;0.1,1) False\n`);
});

describe("a build", () => {
  const built = folderWith();
  const counter = `${ROOT}/examples/counter.v`;

  test("ends with DRC and LVS, and its files pass the commands", () => {
    const report = JSON.parse(lcomp("build", counter, "--out", built, "--json").stdout);
    expect([report.status, report.checks]).toEqual(["clean", ["connectivity", "constraints", "drc", "lvs"]]);
    expect(readFileSync(`${built}/counter.spef`, "utf8").match(/^\*D_NET/gm)).toHaveLength(report.nets);
    const gds = `${built}/counter.gds`;
    const commands = [
      ["drc"],
      ["extract"],
      ...["cdl", "spice", "v", "extracted.spice"].map((extension) => ["lvs", `${built}/counter.${extension}`]),
    ];
    expect(
      commands
        .map(([command, ...rest]) => lcomp(command, gds, ...rest, "--out", built, "--quiet"))
        .map(({ status, stderr }) => `${status}${stderr}`),
    ).toEqual(commands.map(() => "0"));
    expect(lcomp("lvs", gds, counter, "--out", built).stderr).toMatch(/counter.v is RTL/);
  });

  test.each([
    ["a sliver of poly", (cell) => [...cell, rect("poly", 0.2, -0.05, 0.25, 0.05)], "poly.width"],
    ["no contacts", (cell) => cell.filter(({ layer, datatype }) => layer !== 66 || datatype !== 44), "open"],
  ])("exits 1 if a library cell has %s", (_, damage, rule) => {
    const [library, out] = [
      folderWith(),
      folderWith({ "top.v": "module top(input a, output y); lc_inv_1 g(.A(a), .Y(y)); endmodule" }),
    ];
    lcomp("stdcells", "--out", library);
    const cells = cellsOf(`${library}/lc_sky130.gds`);
    cpSync(gdsOf({ ...cells, lc_inv_1: damage(cells.lc_inv_1) }), `${library}/lc_sky130.gds`);
    const { status, stdout } = lcomp("build", `${out}/top.v`, "--library", library, "--out", out, "--json");
    expect([status, JSON.parse(stdout).violations.map((violation) => violation.rule)]).toEqual([
      1,
      expect.arrayContaining([rule]),
    ]);
    expect(readFileSync(`${out}/top.lyrdb`, "utf8")).toContain(`<name>${rule}</name>`);
  });
});

describe("diff", () => {
  const differences = (a, b, options = {}) =>
    messages(diff(a, b, { out: folderWith(), ...options }).report).map((text) => text.replace(/ in \/.*/, ""));
  const ell = [polygon("met1", 0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2)];

  test("hierarchy, units and the way shapes are cut make no difference", () => {
    const tenfold = [rect("met1", 0, 0, 20, 10), rect("met1", 0, 0, 10, 20), label("met1", "a", 0, 0)];
    const turned = {
      half: [polygon("met1", 0, 0, 1, 0, 1, -0.5, 0.5, -0.5, 0.5, -1, 0, -1)],
      top: [place("half", 0, 0, { angle: 90, magnification: 2 })],
    };
    expect([differences(gdsOf(ell), gdsOf(tenfold, 10_000)), differences(gdsOf(ell), gdsOf(turned))]).toEqual([[], []]);
  });

  test("each difference has its layer, place and area, and exits 1", () => {
    const [a, b] = [gdsOf(ell), gdsOf([polygon("met1", 0, 0, 2, 0, 2, 1, 1, 2, 0, 2), rect("met2", 0, 0, 300, 1)])];
    expect(differences(a, b)).toEqual([
      "0.5 um2 of 68/20 at (1.5, 1.5) is only",
      "300 um2 of 69/20 at (150, 0.5) is only",
    ]);
    expect([
      lcomp("diff", a, b, "--out", folderWith()).status,
      lcomp("diff", a, a, "--out", folderWith()).status,
    ]).toEqual([1, 0]);
  });

  test("a layer map renumbers the first layout and leaves layers out of both", async () => {
    const layerMap = join(folderWith({ map: "# first : second\n68/20 : 8/0\r\n69/20 none\n" }), "map");
    const other = gdsOf([{ ...ell[0], layer: 8, datatype: 0 }, rect("met2", 0, 0, 1, 1)]);
    expect(differences(gdsOf(ell), other, { layerMap })).toEqual([]);
    writeFileSync(layerMap, "68/20 : 8/0\nmet1 : 8/0\n");
    expect(await errorsOf(() => differences(other, other, { layerMap }))).toEqual([
      expect.stringMatching(/^2:1 cannot read this line/),
    ]);
  });

  test.skipIf(lacks("klayout"))("paths, arrays and odd placements are the polygons that KLayout makes of them", () => {
    const paths = [0, 2, 4].flatMap((ends) => [
      path("met1", 0.2, ends, 0, 3 * ends, 2, 3 * ends, 2, 3 * ends + 1, 5, 3 * ends + 1),
      path("met2", 0.3, ends, 0, 3 * ends, 2, 3 * ends, 3, 3 * ends + 1, 3, 3 * ends + 3),
    ]);
    const top = [
      ...paths,
      array("cell", 3, 2, 20, 20),
      place("cell", -30, 0, { angle: 270, mirrored: true, magnification: 1.5 }),
    ];
    const [original, flat] = [gdsOf({ cell: paths.slice(2, 3), top }), join(folderWith(), "flat.gds")];
    python(`source = pya.Layout(); source.read("${original}")
flat = pya.Layout(); top = flat.create_cell("top")
for layer in source.layer_indexes():
  top.shapes(flat.layer(source.get_info(layer))).insert(pya.Region(source.top_cell().begin_shapes_rec(layer)).merged())
flat.write("${flat}")`);
    expect(differences(original, flat)).toEqual([]);
  });
});
