// Compiles each grammar/*.peggy into grammar/generated/, so that users need no parser generator.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import peggy from "peggy";

const folder = new URL("../grammar/", import.meta.url);
mkdirSync(new URL("generated/", folder), { recursive: true });
for (const file of readdirSync(folder).filter((name) => name.endsWith(".peggy"))) {
  const grammar = readFileSync(new URL(file, folder), "utf8");
  const parser = peggy.generate(grammar, { output: "source", format: "es", allowedStartRules: ["*"] });
  writeFileSync(new URL(`generated/${file.replace(".peggy", ".ts")}`, folder), `// @ts-nocheck\n${parser}`);
}
