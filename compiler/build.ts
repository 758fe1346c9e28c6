/** The pipeline: from netlist files to a layout on disk. */
import { realpathSync } from "node:fs";
import { type DefFile, readDef } from "../formats/def-reader.js";
import { Diagnostics } from "../model/diagnostics.js";
import type { Library } from "../model/library.js";
import type { Netlist } from "../model/netlist.js";
import type { Technology } from "../model/technology.js";
import { checkLayout } from "../verify/check-layout.js";
import { Constraints } from "./constraints.js";
import { applyDesignConstraints } from "./design-constraints.js";
import { readSource } from "./input-files.js";
import { type Given, loadLibrary } from "./library.js";
import { mapNetlist } from "./mapping.js";
import { readNetlist } from "./netlist-input.js";
import { fileStem, stageOutputs } from "./outputs.js";
import { placeAndRoute } from "./place-and-route.js";
import { formatReport, makeReport, type Report } from "./report.js";
import { type ProgressEvent, StageClock } from "./stage-clock.js";
import { StagedFiles } from "./staged-files.js";

export const STOPS = ["map", "floorplan", "place", "global-route"] as const;

/** The flags of `lcomp build`. They win over the constraints file. */
export interface BuildOptions {
  netlists: string[];
  constraints?: string;
  top?: string;
  tech?: string;
  library?: string[];
  floorplan?: string;
  /** Adds only the ties, port buffers and diodes that the layout needs. No stage changes more than that. */
  keepNetlist?: boolean;
  keepPlacement?: boolean;
  stopAfter?: (typeof STOPS)[number];
  /** Default: build. */
  out?: string;
  /** Default: 1. */
  seed?: number;
  onProgress?: (event: ProgressEvent) => void;
}

export interface BuildResult {
  report: Report;
  files: string[];
}

const given = (value: string | undefined): Given | undefined => (value === undefined ? undefined : { value });

/** Rejects with an InputError on bad input. A layout that is not clean is still written; its report says so. */
export async function build(options: BuildOptions): Promise<BuildResult> {
  const { stopAfter, seed = 1, keepPlacement = false } = options;
  const diagnostics = new Diagnostics();
  const clock = new StageClock(options.onProgress);

  const { constraints, technology, library, netlist, def } = clock.time("read", () => readInputs(options, diagnostics));
  const mapped = clock.time("map", () => {
    const result = mapNetlist(netlist, technology, library, constraints);
    applyDesignConstraints(result, constraints);
    return result;
  });
  const files = new StagedFiles(options.out ?? "build", diagnostics);
  const { design: unplanned, site } = mapped;
  const layout =
    stopAfter === "map"
      ? undefined
      : placeAndRoute({ unplanned, site, constraints, def, keepPlacement, seed, stopAfter, clock });
  const complete = stopAfter === undefined;
  const violations = [
    ...(layout && complete ? clock.time("check", () => checkLayout(layout.design)) : []),
    ...(layout?.violations ?? []),
  ];

  try {
    const isInput = inputTest(options);
    clock.time("write", () =>
      stageOutputs({ netlist: unplanned, layout, complete, violations, isInput }, files, diagnostics),
    );
    const report = makeReport({
      mapped,
      layout,
      complete,
      seed,
      violations,
      diagnostics: diagnostics.all,
      stages: clock.stages,
    });
    files.write(`${fileStem(report.top)}.report.json`, [formatReport(report)]);
    return { report, files: files.commit() };
  } finally {
    files.discard();
  }
}

interface Inputs {
  constraints: Constraints;
  technology: Technology;
  library: Library;
  netlist: Netlist;
  def?: DefFile;
}

function readInputs(options: BuildOptions, diagnostics: Diagnostics): Inputs {
  const constraints = new Constraints(options.constraints, diagnostics);
  const libraries = options.library?.length ? options.library.map((value) => ({ value })) : constraints.libraries;
  const { technology, library } = loadLibrary(libraries, given(options.tech) ?? constraints.technology, diagnostics);
  const top = given(options.top) ?? constraints.each(constraints.file.top, "top")[0];
  const read = readNetlist(options.netlists, top, { library, technology, diagnostics });
  const def =
    options.floorplan === undefined
      ? read.def
      : readDef(readSource(options.floorplan, diagnostics), technology, diagnostics);
  if (options.floorplan !== undefined && !def?.die)
    diagnostics.error("bad-floorplan", `${options.floorplan} has no DIEAREA`);
  if (options.keepPlacement && !(def?.die && def.components.some(({ place }) => place))) {
    diagnostics.error("usage", "--keep-placement needs a placed DEF, as the netlist or as --floorplan");
  }
  const { utilization, aspect, margin, width, height } = constraints.file.floorplan ?? {};
  if (def?.die && [utilization, aspect, margin, width, height].some((value) => value !== undefined)) {
    diagnostics.warning("overruled", `the die comes from ${def.source.path}, not from these keys`, {
      at: constraints.at("floorplan"),
    });
  }
  diagnostics.stopOnErrors();
  return { constraints, technology, library, netlist: read.netlist, def };
}

/** An input in the output folder may have the name of an output, and be the user's only copy. */
function inputTest({ netlists, floorplan }: BuildOptions): (path: string) => boolean {
  const real = (path: string): string => {
    try {
      return realpathSync(path);
    } catch {
      return path;
    }
  };
  const inputs = new Set([...netlists, floorplan ?? []].flat().map(real));
  return (path: string): boolean => inputs.has(real(path));
}
