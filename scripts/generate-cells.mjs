// Generates the built-in cells of each shipped technology into dist/, unless they are there and current.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { builtInCells, fingerprintOf, SHIPPED_CELLS } from "../dist/compiler/built-in-cells.js";
import { loadTechnology } from "../dist/compiler/technologies.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { shippedTechnologies } from "../dist/tech/load.js";

const load = (value) => loadTechnology({ value }, new Diagnostics());

if (isMainThread) {
  const names = [...shippedTechnologies().keys()];
  const generate = (name) =>
    new Promise((resolve, reject) =>
      new Worker(new URL(import.meta.url), { workerData: name }).on("exit", resolve).on("error", reject),
    );
  await Promise.all(names.map(generate));
  const current = names.map(load).map(fingerprintOf);
  for (const name of readdirSync(SHIPPED_CELLS).filter((folder) => !current.includes(folder)))
    rmSync(join(SHIPPED_CELLS, name), { recursive: true });
} else builtInCells(load(workerData), new Diagnostics(), { cache: SHIPPED_CELLS });
