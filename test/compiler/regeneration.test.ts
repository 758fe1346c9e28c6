import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { renumber } from "../../bench/netlist-edits.mjs";
import { isUpdateClean } from "../../compiler/checks/update-checks.js";
import { captureLock } from "../../compiler/regeneration/capture.js";
import { changeBetween } from "../../compiler/regeneration/tile-digests.js";
import { loadRuleDeck } from "../../compiler/technologies.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { seededRandom } from "../../model/numbers.js";
import { CLI, ROOT } from "../support/outside.js";
import { defSection, errorsOf, folderWith, layOut, project, TOY } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

const GATES = randomNetlist(120, seededRandom(3)).replace(
  /\b([gn])(\d+)\b/g,
  (_, kind, number) => `_${Number(number) + (kind === "n" ? 500 : 0)}_`,
);
const ROOMY = "floorplan: { utilization: 0.6 }\n";
const gates = () => project(["top.v"], { library: [TOY] });
const withLine = (line, text = GATES) => text.replace("endmodule", `  ${line}\nendmodule`);
const places = (built) =>
  [...defSection(built.text("def"), "COMPONENTS").values()].filter((entry) => !entry.includes("DIST"));

describe("a block of cells", () => {
  test("comes out byte for byte when nothing has changed, and its lock names no folder", async () => {
    const build = gates();
    const first = await build({ "top.v": GATES });
    const second = await build();
    expect(second.change.outcome).toBe("unchanged");
    expect(second.bytes).toEqual(first.bytes);
    expect(first.text("lock")).not.toContain("lcomp-test");
  });

  test("keeps every place and wire when all names are dealt out anew", async () => {
    const build = gates();
    const nameless = (built) =>
      places(built)
        .map((entry) => entry.replace(/^\S+/, ""))
        .sort();
    const before = nameless(await build({ "top.v": GATES }));
    const after = await build({ "top.v": renumber(GATES, seededRandom(1)) });
    expect(nameless(after)).toEqual(before);
    expect(after.change.nets.rerouted).toEqual([]);
  });

  test("tells what was added, rewired and removed, and shows it in the picture", async () => {
    const build = gates();
    const before = places(await build({ "top.v": GATES, "top.yaml": ROOMY }));
    const edited = GATES.replace(/(_60_ \(\.A\()(\w+)/, "$1late").replace(
      "endmodule",
      `BUF extra (.A(${/_60_ \(\.A\((\w+)/.exec(GATES)[1]}), .X(late));\nendmodule`,
    );
    const added = await build({ "top.v": edited });
    expect(added.report).toMatchObject({ status: "clean", checkedExtent: "change" });
    expect(added.change.instances).toMatchObject({ added: ["extra"], rewired: ["_60_"], removed: [] });
    expect(places(added).filter((entry) => before.includes(entry))).toHaveLength(added.change.instances.kept);
    expect(added.change.instances.kept).toBeGreaterThan(112);
    expect(added.change.nets.rerouted).toContain("late");
    expect(added.text("svg")).toContain("added");
    expect((await build({ "top.v": GATES })).change.instances).toMatchObject({ added: [], removed: ["extra"] });
  });

  test("follows new ports, pin sides, fixed places and net rules", async () => {
    const build = gates();
    await build({ "top.v": GATES, "top.yaml": ROOMY });
    const ported = await build({ "top.v": withLine("INV more (.A(a), .Y(z));").replace("output y", "output y, z") });
    expect(ported.change.ports.added).toEqual(["z"]);
    for (const yaml of [
      "pins: [{ names: [z, y], side: left }]",
      "place: [{ instance: more, at: [7.36, 5.44] }]",
      "nets: [{ names: b, width: 0.4 }]",
    ]) {
      const { report, change } = await build({ "top.yaml": ROOMY + yaml });
      expect([yaml, report.status, change.outcome]).toEqual([yaml, "clean", "updated"]);
    }
  });

  test("is built afresh, with the reason, when the change does not fit or the die is another", async () => {
    const build = gates();
    await build({ "top.v": GATES });
    const many = Array.from({ length: 60 }, (_, index) => `FLOP f${index} (.C(a), .D(_${500 + index}_));`).join("\n");
    const grown = await build({ "top.v": withLine(many) });
    expect([grown.report.status, grown.change]).toEqual([
      "clean",
      { outcome: "afresh", reason: "the new cells do not fit in the rows" },
    ]);
    expect((await build({ "top.yaml": ROOMY })).change.reason).toBe("the floorplan has changed");
    expect((await build({}, { fresh: true })).change).toBeUndefined();
  });

  test("from RTL follows an edit", async () => {
    const build = project(["top.v"]);
    const rtl = readFileSync(`${ROOT}/examples/counter.v`, "utf8");
    await build({ "top.v": rtl, "top.yaml": ROOMY });
    const { report, change } = await build({ "top.v": rtl.replace("&count", "&count[6:0]") });
    expect([report.status, change.outcome]).toEqual(["clean", "updated"]);
    expect(change.instances.kept).toBeGreaterThan(change.instances.total / 2);
  });
});

describe("a lock", () => {
  test.each([
    ["cut short", (text) => text.slice(0, 900), /is damaged: it is cut short/],
    ["edited", (text) => text.replace('"seed": 1', '"seed": 2'), /does not match its checksum/],
    ["in conflict", (text) => text.replace('"seed"', '<<<<<<< ours\n"seed"'), /holds a merge conflict/],
    ["newer", (text) => text.replace('"formatVersion": 1', '"formatVersion": 99'), /format 99, from a newer lcomp/],
  ])("that is %s is refused and kept", async (_, spoil, message) => {
    const build = gates();
    const first = await build({ "top.v": randomNetlist(10, seededRandom(1)) });
    const spoilt = spoil(first.text("lock"));
    writeFileSync(first.path("lock"), spoilt);
    expect((await errorsOf(build)).join()).toMatch(message);
    expect(first.text("lock")).toBe(spoilt);
    expect((await build({}, { fresh: true })).text("lock.old")).toBe(spoilt);
  });

  test("survives a checkout with other line endings", async () => {
    const build = gates();
    const first = await build({ "top.v": randomNetlist(10, seededRandom(1)) });
    writeFileSync(first.path("lock"), first.text("lock").replaceAll("\n", "\r\n"));
    expect((await build()).change.outcome).toBe("unchanged");
  });
});

describe("the check of an update", () => {
  const longest = (design) =>
    design.nets.filter(({ use }) => use === "signal").toSorted((a, b) => b.wiring.wires.length - a.wiring.wires.length);
  const beside = (wire, by) => ({
    layer: wire.layer,
    x0: wire.x0 + by,
    y0: wire.y0 + by,
    x1: wire.x1 + by + 140,
    y1: wire.y1 + by + 140,
  });
  test.each([
    ["passes a harmless change", true, ([net]) => net.wiring.wires.push({ ...net.wiring.wires[0] })],
    ["finds a missing via", false, ([net]) => net.wiring.vias.pop()],
    ["finds a short", false, ([net, other]) => net.wiring.wires.push({ ...other.wiring.wires[0] })],
    ["finds a shape off the grid", false, ([net]) => net.wiring.patches.push(beside(net.wiring.wires[0], -69))],
  ])("%s", async (_, verdict, spoil) => {
    const { design, making } = layOut({ "top.v": GATES, "top.yaml": ROOMY });
    const before = captureLock(design, making, 1, "");
    spoil(longest(design));
    const change = changeBetween(before, captureLock(design, making, 1, ""), design);
    expect(change.nets.size).toBe(1);
    expect(await isUpdateClean(design, change, loadRuleDeck(design.technology, new Diagnostics()))).toBe(verdict);
  });
});

describe("a block of devices", () => {
  const OTA = readFileSync(`${ROOT}/examples/ota.spice`, "utf8");
  const blocksOf = (built) => JSON.parse(built.text("lock")).blocks;

  test("comes out byte for byte, and keeps its places when an editor renumbers and reorders it", async () => {
    const build = project(["top.spice"]);
    const first = await build({ "top.spice": OTA });
    expect((await build()).bytes).toEqual(first.bytes);
    const lines = OTA.replace(/^XM(\d)/gm, (_, number) => `XM${9 - number}`).split("\n");
    const devices = lines.filter((line) => line.startsWith("X"));
    const { change } = await build({
      "top.spice": lines.map((line) => (line.startsWith("X") ? devices.pop() : line)).join("\n"),
    });
    expect(change.instances).toMatchObject({ kept: 10, moved: [], added: [] });
  });

  test("keeps its arrangement and patterns when a transistor grows, and takes in a new one", async () => {
    const build = project(["top.spice"]);
    const arrangement = (built) => blocksOf(built).map(({ parts, ranks, pattern }) => ({ parts, ranks, pattern }));
    const before = arrangement(await build({ "top.spice": OTA }));
    const grown = await build({ "top.spice": OTA.replace("L=8", "L=10").replace("W=12 L=12", "W=13 L=12") });
    expect([grown.report.status, grown.change.instances.resized]).toEqual(["clean", ["XRZ", "XCC"]]);
    expect(arrangement(grown)).toEqual(before);
    const more = await build({
      "top.spice": OTA.replace(".ends", "XM9 out inp vss vss sky130_fd_pr__nfet_01v8 W=1 L=0.15\n.ends"),
    });
    expect([more.report.status, more.change.instances.added]).toEqual(["clean", ["XM9"]]);
  });
});

test("--watch follows the netlist, an included file and the constraints, and survives a bad edit", async () => {
  const folder = folderWith({
    "top.v": 'module top (input a, output y);\n`include "body.vh"\nendmodule\n',
    "body.vh": "INV g (.A(a), .Y(y));\n",
    "top.yaml": "",
  });
  const child = spawn(
    process.execPath,
    [CLI, "build", "top.v", "--constraints", "top.yaml", "--library", TOY, "--watch"],
    { cwd: folder },
  );
  let printed = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => {
      printed += chunk;
    });
  const after = async (name, text, expected) => {
    printed = "";
    if (name) writeFileSync(join(folder, name), text);
    await vi.waitFor(() => expect(printed).toMatch(expected), { timeout: 60_000 });
    await vi.waitFor(() => expect(printed).toMatch(/watching/i), { timeout: 60_000 });
  };
  try {
    await after(undefined, "", /top: clean/);
    await after("body.vh", "INVV g (.A(a), .Y(y));\n", /error: .*INVV/);
    await after("body.vh", "BUF g (.A(a), .X(y));\n", /top: clean/);
    await after("top.yaml", "pins: [{ names: [a, y], side: top }]\n", /ports moved/);
    await after("top.v", "module top (input a, output y);\nINV h (.A(a), .Y(y));\nendmodule\n", /top: clean/);
  } finally {
    child.kill();
  }
});
