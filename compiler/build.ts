/** The pipeline: from netlist files to a layout on disk. */
import { realpathSync } from "node:fs";
import type { CircuitNetlist } from "../model/circuit-netlist.js";
import { Diagnostics } from "../model/diagnostics.js";
import type { Netlist } from "../model/netlist.js";
import { layOutCircuit } from "./analog/analog-layout.js";
import { describeCircuit, measureCircuit } from "./analog/analog-report.js";
import { prepare } from "./analog/preparation.js";
import { checkBuild } from "./checks/build-checks.js";
import { applyDesignConstraints, refuseDeviceKeys } from "./design-constraints.js";
import { type InputOptions, type Inputs, readInputs } from "./inputs.js";
import { mapNetlist } from "./mapping.js";
import { fileStem, stageOutputs } from "./outputs.js";
import { placeAndRoute } from "./place-and-route.js";
import { type BuildFacts, formatReport, makeReport, type Report } from "./report.js";
import { type ProgressEvent, type STOPS, StageClock } from "./stage-clock.js";
import { StagedFiles } from "./staged-files.js";
import { synthesise } from "./synthesis/synthesise.js";

/** The flags of `lcomp build`. They win over the constraints file. */
export interface BuildOptions extends InputOptions {
  /** Adds only the ties, port buffers and diodes that the layout needs. No stage changes more than that. */
  keepNetlist?: boolean;
  stopAfter?: (typeof STOPS)[number];
  /** Default: build. */
  out?: string;
  /** Default: 1. */
  seed?: number;
  /** Default: one for each core. */
  threads?: number;
  onProgress?: (event: ProgressEvent) => void;
}

export interface BuildResult {
  report: Report;
  files: string[];
}

type Figures = Pick<BuildFacts, "mapped" | "layout" | "analog">;

/** Rejects with an InputError on bad input. A layout that is not clean is still written; its report says so. */
export async function build(options: BuildOptions): Promise<BuildResult> {
  const { stopAfter, seed = 1 } = options;
  const diagnostics = new Diagnostics();
  const clock = new StageClock(options.onProgress);

  const inputs = clock.time("read", (progress) => readInputs(options, diagnostics, progress));
  const files = new StagedFiles(options.out ?? "build", diagnostics);
  const read = inputs.netlist;
  const netlist = "files" in read ? await clock.timeAsync("synthesise", () => synthesise(read, inputs)) : read;
  const { mapped, layout, analog } =
    "devices" in netlist
      ? await compileDevices(netlist, inputs, options, clock)
      : compileCells(netlist, inputs, options, clock);
  const complete = stopAfter === undefined;
  const checked = layout && complete ? await checkBuild(layout.design, options, clock, diagnostics) : undefined;
  const violations = [...(checked?.violations ?? []), ...(layout?.violations ?? [])];

  try {
    const isInput = inputTest(options);
    clock.time("write", () =>
      stageOutputs(
        { netlist: mapped.design, layout, complete, violations, parasitics: checked?.parasitics, isInput },
        files,
        diagnostics,
      ),
    );
    const report = makeReport({
      mapped,
      analog,
      layout,
      complete,
      seed,
      violations,
      checks: checked?.checks ?? [],
      diagnostics: diagnostics.all,
      stages: clock.stages,
    });
    files.write(`${fileStem(report.top)}.report.json`, [formatReport(report)]);
    return { report, files: files.commit() };
  } finally {
    files.discard();
  }
}

function compileCells(netlist: Netlist, inputs: Inputs, options: BuildOptions, clock: StageClock): Figures {
  const { constraints, technology, library, def } = inputs;
  const { stopAfter, seed = 1, keepPlacement = false } = options;
  const mapped = clock.time("map", () => {
    refuseDeviceKeys(constraints);
    const result = mapNetlist(netlist, technology, library, constraints);
    applyDesignConstraints(result, constraints);
    return result;
  });
  if (stopAfter === "map") return { mapped };
  const { design: unplanned, site } = mapped;
  return {
    mapped,
    layout: placeAndRoute({ unplanned, site, constraints, def, keepPlacement, seed, stopAfter, clock }),
  };
}

async function compileDevices(
  netlist: CircuitNetlist,
  inputs: Inputs,
  options: BuildOptions,
  clock: StageClock,
): Promise<Figures> {
  const { constraints, technology, library, def } = inputs;
  const { stopAfter, seed = 1 } = options;
  const prepared = clock.time("map", () => prepare(netlist, technology, library, constraints));
  const mapped = { design: prepared.unplanned, added: { ties: 0, portBuffers: 0 } };
  if (stopAfter === "map") return { mapped, analog: describeCircuit(netlist) };
  const routes = stopAfter === undefined;
  const layout = await layOutCircuit(prepared, { seed, def, routes, clock });
  return {
    mapped,
    layout,
    analog: { ...describeCircuit(netlist), ...measureCircuit(layout.design, routes, prepared) },
  };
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
