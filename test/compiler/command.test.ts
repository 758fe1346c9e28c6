import { spawn } from "node:child_process";
import { readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { showProgress } from "../../compiler/terminal.js";
import { seededRandom } from "../../model/numbers.js";
import { CLI, lcomp, ROOT, run } from "../support/outside.js";
import { buildCase, defSection, folderWith, TOY } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

const NETLIST = randomNetlist(40, seededRandom(2));
const contents = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => !/^\.|report/.test(name))
      .map((name) => [name, readFileSync(join(folder, name), "latin1")]),
  );
const words = (folder, out = "out") => ["build", join(folder, "top.v"), "--library", TOY, "--out", join(folder, out)];

test("a clean build exits 0 with a line for each stage and a summary, and again gives the same bytes", () => {
  const folder = folderWith({ "top.v": NETLIST });
  const { status, stdout, stderr } = lcomp(...words(folder));
  expect([status, stdout.split("\n")[0]]).toEqual([0, "top: clean"]);
  expect(stderr.match(/^\S+/gm)).toEqual([
    "read",
    "map",
    "floorplan",
    "place",
    "global-route",
    "route",
    "fill",
    "lock",
    "check",
    "extract",
    "lvs",
    "parasitics",
    "drc",
    "write",
  ]);
  expect(lcomp(...words(folder, "again"), "--quiet")).toEqual({ status: 0, stdout: "", stderr: "" });
  const first = contents(join(folder, "out"));
  expect(Object.keys(first)).toEqual([
    "top.cdl",
    "top.def",
    "top.gds",
    "top.html",
    "top.lef",
    "top.lock",
    "top.pg.v",
    "top.spef",
    "top.spice",
    "top.svg",
    "top.v",
  ]);
  expect(contents(join(folder, "again"))).toEqual(first);
  lcomp(...words(folder, "seeded"), "--seed", "2");
  expect(contents(join(folder, "seeded"))["top.def"]).not.toEqual(first["top.def"]);
});

test("bad input exits 2 with the line shown and nothing written", () => {
  const folder = folderWith({ "top.v": "module top (input a);\n  INVV g (.A(a));\nendmodule\n" });
  const { status, stderr, stdout } = lcomp(...words(folder), "--json");
  expect(status).toBe(2);
  expect(stderr).toBe(
    `${folder}/top.v:2:3: error: there is no cell or module INVV\n  2 |   INVV g (.A(a));\n    |   ^^^^\n  did you mean INV?\n`,
  );
  expect(JSON.parse(stdout).diagnostics).toMatchObject([{ code: "unknown-cell", line: 2, column: 3 }]);
  expect(readdirSync(folder)).toEqual(["top.v"]);
  expect(lcomp("build").status).toBe(2);
  expect(lcomp("build", join(folder, "none.v"), "--library", TOY).stderr).toContain("there is no such file");
});

test("a net that cannot be routed exits 1, naming the net, the place and what to loosen", () => {
  const folder = folderWith({
    "top.v": "module top (input a, output y); INV g (.A(a), .Y(y)); endmodule",
    "top.yaml": `floorplan: { width: 20, height: 15 }
pins: [{ names: a, side: left }, { names: y, side: right }]
blockages: [{ box: [2.2, 0, 2.6, 15], layers: [met1, met2, met3, met4] }]`,
  });
  const { status, stderr } = lcomp(...words(folder), "--constraints", join(folder, "top.yaml"));
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: net a is open: no wire joins .* at \([\d.]+, [\d.]+\).*\n {2}to make room: /);
  expect(readdirSync(join(folder, "out"))).toContain("top.gds");
});

test("a build killed while it writes leaves the earlier files whole, and the next one clears up", async () => {
  const folder = folderWith({ "top.v": NETLIST });
  const out = join(folder, "out");
  lcomp(...words(folder));
  const before = contents(out);
  writeFileSync(join(folder, "top.v"), randomNetlist(800, seededRandom(3)));
  const child = spawn(process.execPath, [CLI, ...words(folder)], { stdio: "ignore" });
  const watcher = watch(out, () => child.kill("SIGKILL"));
  const signal = await new Promise((resolve) => child.on("exit", (_, name) => resolve(name)));
  watcher.close();
  expect(signal).toBe("SIGKILL");
  expect(contents(out)).toEqual(before);
  expect(readdirSync(out).some((name) => name.endsWith(".partial"))).toBe(true);
  lcomp(...words(folder), "--stop-after", "map");
  expect(readdirSync(out).some((name) => name.endsWith(".partial"))).toBe(false);
});

test("the netlist is never written over, and a module's name cannot leave the folder", () => {
  const folder = folderWith({ "top.v": NETLIST });
  expect(lcomp(...words(folder, "."), "--stop-after", "map").stderr).toContain(
    "top.v is an input, so it is not written",
  );
  expect(readFileSync(join(folder, "top.v"), "utf8")).toBe(NETLIST);
  const other = folderWith({ "top.v": NETLIST.replace("top", "\\../up ") });
  lcomp(...words(other), "--stop-after", "map");
  expect([readdirSync(other), readdirSync(join(other, "out")).includes("_._up.v")]).toEqual([["out", "top.v"], true]);
});

test.each([
  ["map", "cdl spice v pg.v"],
  ["floorplan", "def svg html cdl spice v pg.v"],
  ["place", "def svg html cdl spice v pg.v"],
  ["global-route", "def svg html guide cdl spice v pg.v"],
])("--stop-after %s writes %s", async (stopAfter, extensions) => {
  const { files, report, text } = await buildCase({ "top.v": NETLIST }, { stopAfter });
  expect(files.map((file) => file.split("top.").at(-1)).join(" ")).toBe(`${extensions} report.json`);
  expect(report.status).toBe("stopped");
  if (stopAfter !== "map") expect(text("def").includes("UNPLACED")).toBe(stopAfter === "floorplan");
});

test("--keep-placement routes a placed DEF and moves nothing", async () => {
  const placed = (await buildCase({ "top.v": NETLIST }, { stopAfter: "place", seed: 5 })).text("def");
  for (const files of [{ "top.def": placed }, { "top.v": NETLIST, "floorplan.def": placed }]) {
    const { report, text } = await buildCase(files, { keepPlacement: true });
    expect(report.status).toBe("clean");
    const kept = [...defSection(text("def"), "COMPONENTS").values()].filter((entry) => !entry.startsWith("fill"));
    expect(kept).toEqual([...defSection(placed, "COMPONENTS").values()]);
    expect(defSection(text("def"), "PINS")).toEqual(defSection(placed, "PINS"));
  }
});

test("files give the same layout however they were saved", async () => {
  const text = `// café\n${NETLIST}`;
  const expected = (await buildCase({ "top.v": text }, { stopAfter: "place" })).text("def");
  const forms = [
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n").replaceAll("  ", "\t").trimEnd(),
    Buffer.from(text, "latin1"),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    Buffer.from(text, "utf16le").swap16(),
    gzipSync(text),
  ];
  for (const form of forms) {
    const folder = folderWith({ "mon dossier é/top.v": form });
    const result = await buildCase({}, { netlists: [join(folder, "mon dossier é/top.v")], stopAfter: "place" });
    expect(result.text("def")).toBe(expected);
  }
});

test("on a terminal, progress redraws one line", () => {
  let shown = "";
  const show = showProgress({
    isTTY: true,
    columns: 80,
    write: (text) => {
      shown += text;
    },
  });
  show({ stage: "place", kind: "start", detail: "" });
  show({ stage: "place", kind: "end", detail: "1 s" });
  expect(shown).toBe("\r\x1b[Kplace        \r\x1b[K");
});

test("the import check refuses an import that points up or sideways", () => {
  const folder = folderWith({
    "model/a.ts": 'import "../formats/b.js";',
    "placer/c.ts": 'import { d } from "../router/d.js";',
    "router/d.ts": 'import "../model/a.js";',
  });
  const { status, stderr } = run(process.execPath, `${ROOT}/scripts/check-imports.mjs`, folder);
  expect([status, stderr]).toEqual([
    1,
    "placer/c.ts: placer/ must not import router/\nmodel/a.ts: model/ must not import formats/\n",
  ]);
});
