/** Chooses and writes the files of a build. */
import { existsSync } from "node:fs";
import { writeDef } from "../formats/def-writer.js";
import { designLayout, hasGds, usedLayouts } from "../formats/design-layout.js";
import { writeGds } from "../formats/gds-writer.js";
import { writeGuides } from "../formats/guide-writer.js";
import { writeCellLef, writeLef } from "../formats/lef-writer.js";
import { writeLock } from "../formats/lock-file.js";
import { writeLyrdb } from "../formats/lyrdb-writer.js";
import { usedSubcircuits, writeSpice } from "../formats/spice-writer.js";
import { writeVerilog } from "../formats/verilog-writer.js";
import type { CircuitNetlist } from "../model/circuit-netlist.js";
import type { UnplannedDesign } from "../model/design.js";
import { type Diagnostics, listSome } from "../model/diagnostics.js";
import type { Violation } from "../model/findings.js";
import type { Lock } from "../model/lock.js";
import { viewOfDesign } from "../viewer/design-view.js";
import { writePage } from "../viewer/html.js";
import { drawSvg } from "../viewer/svg.js";
import type { BuildChecks } from "./checks/build-checks.js";
import type { Format } from "./export/format-names.js";
import { overlaysOf } from "./export/overlays.js";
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
  "html",
  ...["oas", "png", "mag", "il", "tex", "dxf"],
  "guide",
  "spef",
  "pex.spice",
];

/** The script by which a page learns of a newer one. It is renamed into place after the page. */
const BEACON = "watch.js";

/** A design's name as a file name: whatever could lead out of the folder, or trouble a file system, becomes _. */
export function fileStem(name: string): string {
  return name.replace(/[^\p{L}\p{N}_$+=@,.-]|^\./gu, "_").slice(0, 150);
}

export interface Outputs {
  netlist: UnplannedDesign;
  layout?: Layout;
  /** Whether every stage ran. */
  complete: boolean;
  violations: Violation[];
  parasitics?: BuildChecks["parasitics"];
  lock?: Lock;
  circuit?: CircuitNetlist;
  formats: Format[];
  isWatched: boolean;
  /** Paths that must not be written over. */
  isInput: (path: string) => boolean;
}

export async function stageOutputs(
  { netlist, layout, complete, violations, parasitics, lock, circuit, formats, isWatched, isInput }: Outputs,
  files: StagedFiles,
  diagnostics: Diagnostics,
): Promise<void> {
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
    const changes = lock && changeOverlay(lock, layout.design);
    const picture = (): Iterable<string> => drawSvg(layout.design, violations, changes);
    write("svg", picture());
    const view = { ...viewOfDesign(layout.design, circuit), overlays: overlaysOf(layout, violations, changes) };
    const { page, beacon } = writePage(view, isWatched ? `${stem}.${BEACON}` : undefined);
    write("html", page);
    if (isWatched) write(BEACON, [beacon]);
    else files.remove(`${stem}.${BEACON}`);
    const wanted = formats.filter((format) => !["gds", "svg", "html"].includes(format));
    if (wanted.length > 0) {
      const { furtherFiles } = await import("./export/further-files.js");
      for (const [name, pieces] of await furtherFiles(
        layout.design,
        wanted,
        { stem, picture, complete },
        diagnostics,
      )) {
        if (name.startsWith(`${stem}.`)) write(name.slice(stem.length + 1), pieces);
        else files.write(name, pieces);
      }
    }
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
