/**
 * The built-in cells as a folder of library files. Generating them takes a while, so those of the shipped technologies
 * are made when lcomp is built, and those of other technologies are kept in the user's cache.
 */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostics } from "../model/diagnostics.js";
import type { Progress } from "../model/findings.js";
import type { Technology } from "../model/technology.js";
import { PcellError } from "../pcells/pcell.js";
import { generateCells } from "../stdcells/built-cells.js";
import { libraryFiles } from "../stdcells/views.js";
import { packagePath } from "../tech/package-files.js";
import { userCache } from "./cache.js";
import { StagedFiles } from "./staged-files.js";

export const SHIPPED_CELLS = packagePath("dist", "cells");
/** Renamed into place last, so that a folder which has it is whole. */
const STAMP = "complete";
const WRITERS = ["gds-writer", "liberty-writer", "library-lef-writer", "spice-writer"];

/** Changes with whatever the cells are made from: the rules, and the generator itself. */
export function fingerprintOf({ name, unitsPerMicron, grid, layers, outline, process }: Technology): string {
  const hash = createHash("sha256").update(JSON.stringify([name, unitsPerMicron, grid, layers, outline, process]));
  const generator = readdirSync(packagePath("dist", "stdcells")).filter((file) => file.endsWith(".js"));
  for (const file of [
    ...generator.sort().map((own) => join("stdcells", own)),
    ...WRITERS.map((own) => join("formats", `${own}.js`)),
  ])
    hash.update(readFileSync(packagePath("dist", file)));
  return hash.digest("hex").slice(0, 16);
}

export interface CellSearch {
  /** Where to keep cells that have to be generated. */
  cache?: string;
  progress?: Progress;
}

/** The paths of the library's files. */
export function builtInCells(
  technology: Technology,
  diagnostics: Diagnostics,
  { cache = userCache("cells"), progress }: CellSearch = {},
): string[] {
  const fingerprint = fingerprintOf(technology);
  const folders = [SHIPPED_CELLS, cache].map((parent) => join(parent, fingerprint));
  const folder = folders.find((each) => existsSync(join(each, STAMP))) ?? folders[1];
  if (!existsSync(join(folder, STAMP))) {
    const files = new StagedFiles(folder, diagnostics, "name a folder that can be written in XDG_CACHE_HOME");
    try {
      for (const [name, pieces] of libraryFiles(generateCells(technology, progress), technology))
        files.write(name, pieces);
      files.write(STAMP, []);
      files.commit();
    } catch (error) {
      if (!(error instanceof PcellError)) throw error;
      diagnostics.fail("no-built-in-cells", `there are no built-in cells for ${technology.name}: ${error.message}`, {
        hint: "change its tech.yaml, or name a library with --library PATH",
      });
    } finally {
      files.discard();
    }
  }
  return readdirSync(folder)
    .filter((name) => name !== STAMP && !name.startsWith("."))
    .sort()
    .map((name) => join(folder, name));
}
