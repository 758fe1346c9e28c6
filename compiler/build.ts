/** The pipeline: from netlist files to a layout on disk. */

import { type Design, outlineOf } from "../model/design.js";
import { Diagnostics } from "../model/diagnostics.js";
import type { Violation } from "../model/findings.js";
import { type BuildChecks, checkBuild } from "./checks/build-checks.js";
import type { Change } from "./checks/excerpt.js";
import { Constraints } from "./constraints.js";
import { formatsNamed } from "./export/format-names.js";
import { flowFor } from "./flows.js";
import { type Resolved, resolveBlocks } from "./hierarchy/blocks.js";
import { isSameFile } from "./input-files.js";
import { type InputOptions, readInputs } from "./inputs.js";
import { fileStem, stageOutputs } from "./outputs.js";
import { loadUserPcells } from "./pcells/user-pcells.js";
import type { Layout } from "./place-and-route.js";
import { findLock } from "./regeneration/find-lock.js";
import { type Regenerated, regenerate } from "./regeneration/regenerate.js";
import { formatReport, makeReport, type Report } from "./report.js";
import { type ProgressEvent, type STOPS, StageClock } from "./stage-clock.js";
import { StagedFiles } from "./staged-files.js";
import { withEarlierGates } from "./synthesis/earlier-gates.js";
import { synthesise } from "./synthesis/synthesise.js";
import { judgeTiming } from "./timing/routed-timing.js";

/** The flags of `lcomp build`. They win over the constraints file. */
export interface BuildOptions extends InputOptions {
  sdc?: string;
  /** No clock trees, buffers or sizing: adds only the ties, port buffers and diodes that the layout needs. */
  keepNetlist?: boolean;
  stopAfter?: (typeof STOPS)[number];
  /** Default: build. */
  out?: string;
  /** Further formats to write the layout in, such as oas and png. */
  format?: string[];
  /** Whether the page is to follow later builds into the same folder. */
  watch?: boolean;
  /** Default: 1. */
  seed?: number;
  /** Default: one for each core. */
  threads?: number;
  /** Starts anew, whatever lock the output folder holds. */
  fresh?: boolean;
  onProgress?: (event: ProgressEvent) => void;
  /** Is told each input file as it is about to be read, or looked for. */
  onRead?: (path: string) => void;
  /** Is told how many bytes of heap the build may need, once the netlist is read. It may throw, to end the build. */
  onHeapNeeded?: (bytes: number) => void;
}

const HEAP_PER_CELL = 26_000;

export interface BuildResult {
  report: Report;
  files: string[];
}

/** Rejects with an InputError on bad input. A layout that is not clean is still written; its report says so. */
export async function build(options: BuildOptions): Promise<BuildResult> {
  const constraints = new Constraints(options.constraints, new Diagnostics(options.onRead));
  return buildOne(await resolveBlocks(options, constraints, buildOne), constraints);
}

async function buildOne({ options, macros, blocks }: Resolved, constraints: Constraints): Promise<BuildResult> {
  const { stopAfter, seed = 1, fresh = false } = options;
  const { diagnostics } = constraints;
  const clock = new StageClock(options.onProgress);
  const complete = stopAfter === undefined;

  const formats = formatsNamed(options.format, diagnostics);
  const pcells = await loadUserPcells(constraints);
  const inputs = clock.time("read", (progress) => readInputs({ ...options, pcells }, constraints, macros, progress));
  const files = new StagedFiles(options.out ?? "build", diagnostics);
  try {
    const read = inputs.netlist;
    const earlier = complete ? findLock("files" in read ? read.top : read.name, files, fresh, diagnostics) : undefined;
    const { netlist, gates } =
      "files" in read
        ? await clock.timeAsync("synthesise", async () =>
            withEarlierGates(await synthesise(read, inputs), earlier?.gates, inputs.library),
          )
        : { netlist: read, gates: undefined };
    options.onHeapNeeded?.(HEAP_PER_CELL * netlist.cells.length);
    const flow = clock.time("map", () => flowFor(netlist, inputs, options, clock));
    const check = ({ design, timing }: Layout, change?: Change): Promise<BuildChecks> =>
      checkBuild(design, { ...options, change, parasitics: timing?.parasitics }, clock, diagnostics);
    const made =
      stopAfter === "map"
        ? {}
        : complete
          ? await regenerate(flow, earlier, { seed, check, clock })
          : { layout: await flow.layOut() };
    const { layout, checked, lock, regeneration }: Partial<Regenerated> = made;
    const violations = [
      ...(checked?.violations ?? []),
      ...(layout?.violations ?? []),
      ...(layout?.timing && flow.timing ? judgeTiming(layout.timing, flow.timing, diagnostics) : []),
      ...uncleanBlocks(blocks, layout?.design),
    ];

    const outputs = {
      netlist: flow.mapped.design,
      layout,
      complete,
      violations,
      parasitics: checked?.parasitics,
      lock: lock && { ...lock, gates },
      circuit: "devices" in netlist ? netlist : undefined,
      formats,
      isWatched: options.watch ?? false,
    };
    await clock.timeAsync("write", () => stageOutputs({ ...outputs, isInput: inputTest(options) }, files, diagnostics));
    const report = makeReport({
      ...{
        mapped: flow.mapped,
        analog: flow.describe(layout),
        layout,
        complete,
        seed,
        violations,
        regeneration,
        blocks,
      },
      checks: checked?.checks ?? [],
      checkedExtent: checked?.extent,
      diagnostics: diagnostics.all,
      stages: clock.stages,
    });
    files.write(`${fileStem(report.top)}.report.json`, [formatReport(report)]);
    return { report, files: files.commit() };
  } finally {
    files.discard();
  }
}

function uncleanBlocks(blocks: Resolved["blocks"], design: Design | undefined): Violation[] {
  return blocks.flatMap(({ name, clean }): Violation[] => {
    const instance = design?.instances.find(({ master }) => master.name === name);
    const message = `block ${name} is not clean; see its report in blocks/${fileStem(name)}`;
    return clean || !design
      ? []
      : [{ kind: "constraint", message, nets: [], where: instance ? outlineOf(instance) : design.floorplan.die }];
  });
}

/** An input in the output folder may have the name of an output, and be the user's only copy. */
function inputTest({ netlists, floorplan }: BuildOptions): (path: string) => boolean {
  return (path: string): boolean => [...netlists, floorplan ?? []].flat().some((input) => isSameFile(input, path));
}
