// Writes a digest of the compiled code to dist/, so that nothing which other code has cached or checked is trusted.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const hash = createHash("sha1");
for (const folder of ["dist", "schemas"].map((name) => join(import.meta.dirname, "..", name)))
  for (const file of readdirSync(folder, { recursive: true }).sort())
    if (/\.(js|json|wasm)$/.test(file)) hash.update(readFileSync(join(folder, file)));
writeFileSync(join(import.meta.dirname, "../dist/fingerprint"), hash.digest("hex"));
