// What may befall a build while it runs, and inputs past the limits.
import { spawn } from "node:child_process";
import { readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PAST_LIMITS } from "../../bench/past-limits.mjs";
import { drc } from "../../compiler/checks/commands.js";
import { build } from "../../compiler/index.js";
import { seededRandom } from "../../model/numbers.js";
import { CLI, lcomp, run } from "../support/outside.js";
import { errorsOf, folderWith, TOY } from "../support/project.js";
import { randomNetlist } from "../support/toy-library.js";

const contents = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => !/partial$|report/.test(name))
      .map((name) => [name, readFileSync(join(folder, name), "latin1")]),
  );
const start = (words) => spawn(process.execPath, [CLI, ...words], { stdio: "ignore" });
const ended = (child) => new Promise((resolve) => child.on("exit", (code, signal) => resolve(code ?? signal)));

const folder = folderWith({ "a.v": randomNetlist(60, seededRandom(2)), "b.v": randomNetlist(61, seededRandom(3)) });
const words = (netlist, out) => ["build", join(folder, netlist), "--library", TOY, "--out", out, "--fresh"];

function built(netlist) {
  const out = folderWith();
  lcomp(...words(netlist, out));
  return { out, files: contents(out) };
}

test("a write that fails for want of room is named, and leaves the earlier files and no others", () => {
  const { out, files } = built("a.v");
  const names = readdirSync(out);
  const limited = ["-c", 'trap "" XFSZ; ulimit -f 40; exec "$@"', "sh", process.execPath, CLI];
  const { status, stderr } = run("sh", ...limited, ...words("b.v", out));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot write .*top\./)]);
  expect([contents(out), readdirSync(out)]).toEqual([files, names]);
});

test("a folder that cannot be made is named", () => {
  const { status, stderr } = lcomp(...words("a.v", join(folder, "a.v", "out")));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot write .*a\.v\/out/)]);
});

test("Ctrl-C, and two builds into one folder, leave the files of one build", async () => {
  const [a, b] = ["a.v", "b.v"].map(built);
  const child = start(words("b.v", a.out));
  const watcher = watch(a.out, () => child.kill("SIGINT"));
  await ended(child);
  watcher.close();
  expect([a.files, b.files]).toContainEqual(contents(a.out));

  const out = folderWith();
  expect(await Promise.all(["a.v", "b.v"].map((name) => ended(start(words(name, out)))))).toEqual([0, 0]);
  expect([a.files, b.files]).toContainEqual(contents(out));
});

/** These take hundreds of megabytes, and are left to the benchmark. */
const HEAVY = ["unpacked gzip", "unpacked OASIS", "netlist size"];

test.each(Object.keys(PAST_LIMITS).filter((name) => !HEAVY.includes(name)))("past the limit on %s", async (name) => {
  const [command, files, answer] = PAST_LIMITS[name]();
  const out = folderWith();
  const [first, second] = Object.entries(files).map(([file, content]) => {
    if (typeof content === "function") content(join(out, file));
    else writeFileSync(join(out, file), content);
    return join(out, file);
  });
  const constraints = second?.endsWith(".yaml") ? second : undefined;
  const action = () => (command === "drc" ? drc(first, { out }) : build({ netlists: [first], constraints, out }));
  expect(await errorsOf(action)).toContainEqual(expect.stringMatching(answer));
});
