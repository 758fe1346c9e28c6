// Generates the built-in cells of each shipped technology into dist/, unless they are there and current.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { builtInCells, fingerprintOf, SHIPPED_CELLS } from "../dist/compiler/built-in-cells.js";
import { loadTechnology } from "../dist/compiler/library.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { shippedTechnologies } from "../dist/tech/load.js";

const diagnostics = new Diagnostics();
const technologies = [...shippedTechnologies().keys()].map((value) => loadTechnology({ value }, diagnostics));
for (const technology of technologies) builtInCells(technology, diagnostics, { cache: SHIPPED_CELLS });
const current = technologies.map(fingerprintOf);
for (const name of readdirSync(SHIPPED_CELLS).filter((folder) => !current.includes(folder)))
  rmSync(join(SHIPPED_CELLS, name), { recursive: true });
