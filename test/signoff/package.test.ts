// lcomp as users get it: installed into an empty folder, with nothing of the checkout in reach.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { lacks, lacksAnalogSignoff, lacksSignoff, PASSES, ROOT, signoff } from "../support/outside.js";
import { folderWith } from "../support/project.js";

function runIn(cwd, command, ...words) {
  // What `npm test` sets would point the inner npm back at the checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !/^npm_config_local_prefix$/i.test(key)),
  );
  const { status, stdout, stderr } = spawnSync(command, words, { cwd, env, encoding: "utf8" });
  if (status !== 0) throw new Error(`${command} ${words.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

function copyOfSources() {
  const folder = folderWith();
  const files = runIn(ROOT, "git", "ls-files", "--cached", "--others", "--exclude-standard").trim().split("\n");
  for (const file of files.filter((each) => existsSync(join(ROOT, each)))) cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

function installAndBuild(source) {
  const folder = folderWith({ "package.json": "{}", "counter.v": readFileSync(`${ROOT}/examples/counter.v`) });
  runIn(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source);
  runIn(folder, "npx", "lcomp", "build", "counter.v");
  expect(signoff(`${folder}/build/counter.gds`, `${folder}/build/counter.v`)).toMatch(PASSES);
  return join(folder, "node_modules", "lcomp");
}

describe.skipIf(lacksSignoff() || lacks("git"))("an installed lcomp signs off a counter", () => {
  test("from the tarball, and builds a block with a user's pcell", () => {
    const folder = copyOfSources();
    cpSync(`${ROOT}/dist/cells`, `${folder}/dist/cells`, { recursive: true });
    symlinkSync(`${ROOT}/node_modules`, `${folder}/node_modules`);
    const tarball = join(folder, runIn(folder, "npm", "pack", "--silent").trim().split("\n").at(-1));
    expect(statSync(tarball).size).toBeLessThan(1 << 20);
    const installed = installAndBuild(tarball);
    const wanted = ["dist/compiler/index.d.ts", "schemas/constraints.schema.json", "tech/sky130/tech.yaml"];
    expect(wanted.filter((file) => !existsSync(join(installed, file)))).toEqual([]);

    const own = join(installed, "../..");
    for (const file of ["sampler.spice", "sampler.yaml", "finger-capacitor.mjs"])
      cpSync(`${ROOT}/examples/${file}`, join(own, file));
    expect(runIn(own, "npx", "lcomp", "build", "sampler.spice", "--constraints", "sampler.yaml")).toMatch(
      /^sampler: clean/,
    );
    if (!lacksAnalogSignoff()) expect(signoff(`${own}/build/sampler.gds`)).toMatch(/passes drc, antenna, .*lvs/);
  });

  test("from a git URL", () => {
    const folder = copyOfSources();
    runIn(folder, "git", "init", "--quiet");
    runIn(folder, "git", "add", ".");
    runIn(folder, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Sources");
    installAndBuild(`git+file://${folder}`);
  }, 900_000);
});
