/** `lcomp drc`, `lvs` and `extract`, on anyone's GDS. */
import type { MarkedCell } from "../../formats/lyrdb-writer.js";
import { writeSubcircuit } from "../../formats/spice-writer.js";
import type { Subcircuit } from "../../model/circuit.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { sumOf } from "../../model/numbers.js";
import { extractedNetlist, netlistWithParasitics } from "../../verify/extract/netlists.js";
import { Constraints } from "../constraints.js";
import { given } from "../inputs.js";
import { type ProgressEvent, StageClock } from "../stage-clock.js";
import { type CheckResult, type Findings, writeFindings } from "./check-report.js";
import { type LayoutInput, readLayout, stemOf, topOf, topsOf } from "./layout-input.js";
import { readReference } from "./reference.js";
import { readSchematic } from "./schematic.js";
import { layoutSpef } from "./spef.js";
import { Verification, type VerifyOptions } from "./verification.js";

export interface CheckOptions extends VerifyOptions {
  top?: string;
  tech?: string;
  /** Default: build. */
  out?: string;
  onProgress?: (event: ProgressEvent) => void;
}

export interface LvsOptions extends CheckOptions {
  library?: string[];
  constraints?: string;
}

type Outcome = Pick<Findings, "top" | "cells" | "figures" | "outputs">;

async function runCheck(
  command: Findings["command"],
  path: string,
  options: LvsOptions,
  check: (input: LayoutInput, clock: StageClock, constraints: Constraints) => Outcome | Promise<Outcome>,
): Promise<CheckResult> {
  const diagnostics = new Diagnostics();
  const clock = new StageClock(options.onProgress);
  const constraints = new Constraints(options.constraints, diagnostics);
  const input = clock.time("read", () => readLayout(path, given(options.tech) ?? constraints.technology, diagnostics));
  const { name, unitsPerMicron } = input.technology;
  const outcome = await check(input, clock, constraints);
  return writeFindings(
    { command, technology: name, unitsPerMicron, ...outcome },
    options.out ?? "build",
    clock,
    diagnostics,
  );
}

/** Without `top`, every cell that no other places. */
export function drc(path: string, options: CheckOptions = {}): Promise<CheckResult> {
  return runCheck("drc", path, options, async ({ cells, rules }, clock, { diagnostics }) => {
    const tops = topsOf(cells, path, options.top, diagnostics);
    const marked: MarkedCell[] = [];
    await clock.timeAsync("drc", async () => {
      for (const name of tops)
        marked.push({
          name,
          violations: await new Verification(cells, name, rules, options, diagnostics).startDrc()(),
        });
    });
    return {
      top: tops.length === 1 ? tops[0] : stemOf(path),
      cells: marked,
      figures: { "top cells": tops.length, rules: rules.rules.length + rules.antennas.length },
    };
  });
}

export function lvs(path: string, netlists: string[], options: LvsOptions = {}): Promise<CheckResult> {
  return runCheck("lvs", path, options, ({ cells, rules, technology }, clock, constraints) => {
    const { diagnostics } = constraints;
    const top = topOf(cells, path, options.top, diagnostics, netlists.map(stemOf));
    const schematic = clock.time("netlist", () => {
      const { deck, name } = readReference(netlists, top, options, constraints);
      return readSchematic(deck, name, { technology, rules, diagnostics, constraints: constraints.file });
    });
    const { violations, devices } = clock.time("lvs", () =>
      new Verification(cells, top, rules, options, diagnostics).lvs(schematic),
    );
    const figures = { "devices and cells in the layout": devices.layout, "in the netlist": devices.netlist };
    return { top, cells: [{ name: top, violations }], figures };
  });
}

export function extract(path: string, options: CheckOptions = {}): Promise<CheckResult> {
  return runCheck("extract", path, options, ({ cells, rules, technology }, clock, { diagnostics }) => {
    const top = topOf(cells, path, options.top, diagnostics);
    const text = (subcircuits: Subcircuit[]): string[] => [
      `* ${subcircuits.at(-1)?.name}, extracted by lcomp\n`,
      ...subcircuits.map(writeSubcircuit),
    ];
    const verification = new Verification(cells, top, rules, options, diagnostics);
    const netlist = clock.time("extract", () => text(extractedNetlist(verification.extraction, technology)));
    const parasitics = clock.time("parasitics", (): Findings["outputs"] =>
      verification.isDigital
        ? { spef: layoutSpef(verification.cellExtraction) }
        : { "pex.spice": text([netlistWithParasitics(verification.flatExtraction, technology)]) },
    );
    const { parts, netCount } = verification.extraction;
    const figures = { devices: sumOf(parts, ({ devices }) => devices.length), nets: netCount };
    return {
      top,
      cells: [{ name: top, violations: verification.softConnections() }],
      figures,
      outputs: { "extracted.spice": netlist, ...parasitics },
    };
  });
}
