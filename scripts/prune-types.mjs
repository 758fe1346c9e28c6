// Removes the type declarations that no export of the package leads to.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";

const root = join(import.meta.dirname, "..");
const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const needed = new Set(Object.values(exports).flatMap(({ types }) => (types ? join(root, types) : [])));
for (const file of needed)
  for (const [, path] of readFileSync(file, "utf8").matchAll(/"(\.\.?\/[^"]+)\.js"/g))
    needed.add(join(dirname(file), `${path}.d.ts`));
for (const name of readdirSync(join(root, "dist"), { recursive: true })) {
  const file = join(root, "dist", name);
  if (name.endsWith(".d.ts") && !needed.has(file)) rmSync(file);
}
