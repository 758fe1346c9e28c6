// The manual's `sh` and `js` blocks are run as they stand, page by page.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CLI, ROOT, run } from "../support/outside.js";
import { folderWith } from "../support/project.js";

const pages = [
  "README.md",
  ...readdirSync(`${ROOT}/docs`).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page) => [...textOf(page).matchAll(/^```(sh|js)\n([\s\S]*?)^```/gm)];

test.each(pages.filter((page) => blocksOf(page).length > 0))("the commands of %s succeed", (page) => {
  const cwd = folderWith();
  cpSync(`${ROOT}/examples`, `${cwd}/examples`, { recursive: true });
  mkdirSync(`${cwd}/node_modules`);
  symlinkSync(ROOT, `${cwd}/node_modules/lcomp`);
  for (const [, language, text] of blocksOf(page)) {
    writeFileSync(`${cwd}/block.mjs`, text);
    const script = `lcomp() { "${process.execPath}" "${CLI}" "$@"; }\n${language === "sh" ? text : `"${process.execPath}" block.mjs`}`;
    const { status, stderr } = spawnSync("bash", ["-ec", script], { cwd, encoding: "utf8" });
    expect(status, text + stderr).toBe(0);
  }
});

test("the page of constraint keys is what the schema gives", () => {
  const unpadded = (text) => text.replace(/[ -]*\|[ -]*/g, "|");
  expect(unpadded(textOf("docs/constraint-keys.md"))).toBe(
    unpadded(run(process.execPath, `${ROOT}/scripts/document-constraints.mjs`).stdout),
  );
});

test("every link leads to a file", () => {
  const links = pages.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, link]) => join(dirname(page), link)),
  );
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter((link) => !existsSync(join(ROOT, link)))).toEqual([]);
});
