#!/usr/bin/env node
/** The lcomp command. Exit codes: 0 clean, 1 written but not clean, 2 bad input or usage, 3 an internal fault. */
import { readFileSync, writeFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { type Diagnostic, Diagnostics, formatDiagnostic, InputError } from "../model/diagnostics.js";
import { packagePath } from "../tech/package-files.js";
import type { BuildOptions } from "./build.js";
import { reasonOf } from "./input-files.js";
import { STOPS, StageClock } from "./stage-clock.js";
import { CLEAR_LINE, describeViolations, showProgress, summary } from "./terminal.js";

interface BuildFlags extends Omit<BuildOptions, "netlists"> {
  json?: boolean;
  quiet?: boolean;
}

const { stdout, stderr } = process;

function wholeNumber(least: number): (text: string) => number {
  return (text: string): number => {
    if (!/^\d{1,9}$/.test(text) || Number(text) < least)
      throw new InvalidArgumentError(`It must be a whole number from ${least} up.`);
    return Number(text);
  };
}

function printDiagnostics(diagnostics: readonly Diagnostic[], quiet = false): void {
  for (const diagnostic of diagnostics)
    if (!quiet || diagnostic.severity === "error") stderr.write(`${formatDiagnostic(diagnostic)}\n`);
}

// Each command loads its own code, so that --help answers at once.
async function runBuild(netlists: string[], { json, quiet, ...flags }: BuildFlags): Promise<void> {
  const [{ build }, { formatReport }] = await Promise.all([import("./build.js"), import("./report.js")]);
  try {
    const result = await build({ ...flags, netlists, onProgress: quiet ? undefined : showProgress(stderr) });
    printDiagnostics(result.report.diagnostics, quiet);
    stderr.write(describeViolations(result.report));
    if (json) stdout.write(formatReport(result.report));
    else if (!quiet) stdout.write(summary(result));
    process.exitCode = result.report.status === "violations" ? 1 : 0;
  } catch (error) {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
    if (!(error instanceof InputError)) throw error;
    if (json) stdout.write(`${JSON.stringify({ status: "bad-input", diagnostics: error.diagnostics }, null, 2)}\n`);
    printDiagnostics(error.diagnostics, quiet);
    process.exitCode = 2;
  }
}

async function runStdcells({ out, tech }: { out: string; tech?: string }): Promise<void> {
  const { writeStandardCells } = await import("./stdcells-command.js");
  const clock = new StageClock(stderr.isTTY ? showProgress(stderr) : undefined);
  const paths = clock.time("generate", (progress) => writeStandardCells(out, tech, { progress }));
  stdout.write(paths.map((path) => `wrote ${path}\n`).join(""));
}

async function runInit(netlists: string[], { out, ...flags }: Omit<BuildOptions, "netlists">): Promise<void> {
  const { suggestConstraints } = await import("./init.js");
  const { path, text, diagnostics } = suggestConstraints({ ...flags, netlists }, out);
  printDiagnostics(diagnostics);
  if (path === "-") return void stdout.write(text);
  try {
    writeFileSync(path, text, { flag: "wx" });
  } catch (error) {
    const hint = "name another file with --out, or print the constraints with --out -";
    new Diagnostics().fail("unwritable-file", `cannot write ${path}: ${reasonOf(error)}`, { hint });
  }
  stdout.write(`wrote ${path}\n`);
}

const program = new Command("lcomp")
  .description("A netlist-to-layout compiler.")
  .version(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version)
  .exitOverride();

function netlistCommand(name: string, description: string, kinds: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<netlist...>", `${kinds}, plain or gzipped`)
    .option("--constraints <file>", "YAML; paths in it are relative to it, and flags win over it")
    .option("--top <name>", "the module or subcircuit (default: the one that nothing instantiates)")
    .option("--tech <name|dir>", "a shipped technology, or a folder with a tech.yaml (default: from the library)")
    .option(
      "--library <path>",
      "a LEF, GDS, CDL or Liberty file, or a folder of them; repeatable (default: the built-in cells)",
      (path: string, paths: string[] = []) => [...paths, path],
    );
}

netlistCommand("build", "place and route a netlist", "Verilog (gates or RTL), SPICE, CDL or a DEF")
  .option("--floorplan <file>", "take the die, rows, tracks, pins, blockages and fixed cells from a DEF")
  .option("--keep-netlist", "add only the ties, port buffers and diodes that are needed")
  .option("--keep-placement", "with a placed DEF: route only")
  .addOption(new Option("--stop-after <stage>", "write what there is after a stage").choices(STOPS))
  .option("--out <dir>", "where the files go", "build")
  .option("--seed <n>", "another seed gives another layout", wholeNumber(0), 1)
  .option("--threads <n>", "use at most this many threads", wholeNumber(1))
  .option("--json", "print the report instead of the summary")
  .option("--quiet", "print errors only")
  .action(runBuild);

netlistCommand("init", "write the groups and symmetry found in a circuit as constraints to edit", "SPICE or CDL")
  .option("--out <file>", "where they go, or - to print them (default: <top>.yaml); no file is written over")
  .action(runInit);

program
  .command("stdcells")
  .description("write the built-in cells as GDS, LEF, CDL, Verilog models and Liberty")
  .option("--tech <name|dir>", "a shipped technology, or a folder with a tech.yaml (default: the first shipped)")
  .option("--out <dir>", "where the files go", "build")
  .action(runStdcells);

// A reader that has gone, such as `head`, is no reason to lose the build.
for (const stream of [stdout, stderr]) stream.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError) {
    printDiagnostics(error.diagnostics);
    process.exitCode = 2;
  } else {
    const { message, stack } = error as Error;
    stderr.write(
      `internal error: ${process.env.LCOMP_DEBUG ? stack : message}\n  this is a fault in lcomp; set LCOMP_DEBUG=1 to see where\n`,
    );
    process.exitCode = 3;
  }
}
