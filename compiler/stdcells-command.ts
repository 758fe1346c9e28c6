/** `lcomp stdcells`: writes the built-in library's files. */
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { Diagnostics } from "../model/diagnostics.js";
import { builtInCells, type CellSearch } from "./built-in-cells.js";
import { StagedFiles } from "./staged-files.js";
import { loadTechnology } from "./technologies.js";

/** Returns the paths written. */
export function writeStandardCells(out: string, tech: string | undefined, search: CellSearch): string[] {
  const diagnostics = new Diagnostics();
  const technology = loadTechnology(tech === undefined ? undefined : { value: tech }, diagnostics);
  const files = new StagedFiles(out, diagnostics);
  try {
    for (const path of builtInCells(technology, diagnostics, search)) files.write(basename(path), [readFileSync(path)]);
    return files.commit();
  } finally {
    files.discard();
  }
}
