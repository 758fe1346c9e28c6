// Fails when a source folder imports one that is not below it. Usage: check-imports.mjs [ROOT]
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";

const TIERS = [
  ["compiler"],
  ["viewer"],
  ["stdcells"],
  ["placer", "router", "verify"],
  ["pcells"],
  ["formats"],
  ["grammar", "tech"],
  ["model"],
];
const tierOf = (folder) => TIERS.findIndex((tier) => tier.includes(folder));

const root = resolve(process.argv[2] ?? ".");
for (const folder of TIERS.flat().filter((name) => existsSync(join(root, name)))) {
  for (const name of readdirSync(join(root, folder), { recursive: true }).filter((file) => file.endsWith(".ts"))) {
    const file = join(root, folder, name);
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from|import)\s*\(?\s*["'](\.[^"']*)["']/g)) {
      const [target] = relative(root, resolve(dirname(file), path)).split(sep);
      if (target !== folder && tierOf(target) <= tierOf(folder)) {
        console.error(`${relative(root, file)}: ${folder}/ must not import ${target}/`);
        process.exitCode = 1;
      }
    }
  }
}
