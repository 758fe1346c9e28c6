/** Chooses and writes the files of a build. */
import { existsSync } from "node:fs";
import { writeDef } from "../formats/def-writer.js";
import { designLayout, usedLayouts } from "../formats/design-layout.js";
import { writeGds } from "../formats/gds-writer.js";
import { writeGuides } from "../formats/guide-writer.js";
import { writeCellLef, writeLef } from "../formats/lef-writer.js";
import { writeLock } from "../formats/lock-file.js";
import { writeLyrdb } from "../formats/lyrdb-writer.js";
import { usedSubcircuits, writeSpice } from "../formats/spice-writer.js";
import { writeVerilog } from "../formats/verilog-writer.js";
import type { Design, UnplannedDesign } from "../model/design.js";
import { type Diagnostics, listSome } from "../model/diagnostics.js";
import type { Violation } from "../model/findings.js";
import type { Lock } from "../model/lock.js";
import { drawSvg } from "../viewer/svg.js";
import type { BuildChecks } from "./checks/build-checks.js";
import type { Layout } from "./place-and-route.js";
import { changeOverlay } from "./regeneration/changes.js";
import type { StagedFiles } from "./staged-files.js";
import { writePaths } from "./timing/timing-report.js";

const EXTENSIONS = [
  "gds",
  "def",
  "lef",
  "cells.lef",
  "cdl",
  "spice",
  "v",
  "pg.v",
  "timing.txt",
  "svg",
  "guide",
  "spef",
  "pex.spice",
];

/** A design's name as a file name: whatever could lead out of the folder, or trouble a file system, becomes _. */
export function fileStem(name: string): string {
  return name.replace(/[^\p{L}\p{N}_$+=@,.-]|^\./gu, "_").slice(0, 150);
}

export function hasGds(design: Design): boolean {
  return (
    usedLayouts(design).missing.length === 0 &&
    design.technology.layers.every(({ kind, gds }) => kind !== "routing" || gds)
  );
}

export interface Outputs {
  netlist: UnplannedDesign;
  layout?: Layout;
  /** Whether every stage ran. */
  complete: boolean;
  violations: Violation[];
  parasitics?: BuildChecks["parasitics"];
  lock?: Lock;
  /** Paths that must not be written over. */
  isInput: (path: string) => boolean;
}

export function stageOutputs(
  { netlist, layout, complete, violations, parasitics, lock, isInput }: Outputs,
  files: StagedFiles,
  diagnostics: Diagnostics,
): void {
  const design = layout?.design ?? netlist;
  const stem = fileStem(design.name);
  const written = new Set<string>();
  const write = (extension: string, pieces: Iterable<string | Buffer>): void => {
    const path = files.pathOf(`${stem}.${extension}`);
    if (isInput(path))
      diagnostics.warning("output-is-input", `${path} is an input, so it is not written`, {
        hint: "choose another folder with --out",
      });
    else files.write(`${stem}.${extension}`, pieces);
    written.add(extension);
  };
  const lacking = (view: string, cells: string[], skipped: string): void =>
    diagnostics.warning(
      "missing-view",
      `the library has no ${view} for ${listSome(cells, 3)}, so ${skipped} not written`,
    );

  if (layout && complete) {
    const { missing } = usedLayouts(layout.design);
    if (missing.length > 0) lacking("GDS", missing, `${stem}.gds is`);
    else if (!hasGds(layout.design)) {
      diagnostics.warning(
        "missing-view",
        `no technology gives the layers' GDS numbers, so ${stem}.gds is not written`,
        { hint: "name one with --tech" },
      );
    } else write("gds", writeGds(design.name, designLayout(layout.design), design.technology.unitsPerMicron));
    write("lef", writeLef(layout.design));
  }
  if (layout) {
    write("def", writeDef(layout.design));
    if (design.analog) write("cells.lef", writeCellLef(layout.design));
    write("svg", drawSvg(layout.design, violations, lock && changeOverlay(lock, layout.design)));
    if (layout.guides) write("guide", writeGuides(layout.design, layout.guides));
  }
  const { missing } = usedSubcircuits(design);
  if (missing.length > 0) lacking("CDL", missing, `${stem}.cdl and ${stem}.spice are`);
  // Devices have no fingers, segments or dummies until they are placed.
  else if (layout || !design.analog)
    for (const dialect of ["cdl", "spice"] as const) write(dialect, writeSpice(design, dialect));
  if (!design.analog)
    for (const extension of ["v", "pg.v"]) write(extension, writeVerilog(design, extension === "pg.v"));
  if (layout?.timing) write("timing.txt", writePaths(layout.timing.figures));
  if (lock) write("lock", [writeLock(lock)]);
  if (parasitics) write(parasitics.extension, parasitics.pieces);
  if (violations.length > 0)
    write("lyrdb", writeLyrdb("lcomp build", [{ name: design.name, violations }], design.technology.unitsPerMicron));
  else files.remove(`${stem}.lyrdb`);

  const stale = EXTENSIONS.filter((extension) => !written.has(extension)).map((extension) =>
    files.pathOf(`${stem}.${extension}`),
  );
  const left = stale.filter((path) => existsSync(path) && !isInput(path));
  if (left.length > 0)
    diagnostics.warning("stale-output", `left from an earlier build, and no longer current: ${left.join(", ")}`);
}
