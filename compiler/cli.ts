#!/usr/bin/env node
/** The lcomp command. Exit codes: 0 clean, 1 written but not clean, 2 bad input or usage, 3 an internal fault. */
import { readFileSync, writeFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { type Diagnostic, Diagnostics, formatDiagnostic, InputError, listSome } from "../model/diagnostics.js";
import { DEFAULT_TECHNOLOGY, packagePath } from "../tech/package-files.js";
import type { BuildOptions, BuildResult } from "./build.js";
import type { CheckResult } from "./checks/check-report.js";
import type { Written } from "./export/convert.js";
import { FORMATS } from "./export/format-names.js";
import { claimHeap, HeapTooSmall, runAgain } from "./heap-room.js";
import { reasonOf } from "./input-files.js";
import { STOPS, StageClock } from "./stage-clock.js";
import { CLEAR_LINE, checkSummary, describeViolations, showProgress, summary } from "./terminal.js";

interface Printing {
  json?: boolean;
  quiet?: boolean;
}

const { stdout, stderr } = process;
const MOST_FAULTS_SHOWN = 10;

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

/** For the commands that end in a report. Each loads its own code, so that --help answers at once. */
async function runReporting<Result extends BuildResult | CheckResult>(
  { json, quiet }: Printing,
  work: (onProgress: BuildOptions["onProgress"]) => Promise<Result>,
  summarise: (result: Result) => string,
): Promise<void> {
  const { formatReport } = await import("./report.js");
  try {
    const result = await work(quiet ? undefined : showProgress(stderr));
    printDiagnostics(result.report.diagnostics, quiet);
    stderr.write(describeViolations(result.report));
    if (json) stdout.write(formatReport(result.report));
    else if (!quiet) stdout.write(summarise(result));
    process.exitCode = result.report.status === "violations" ? 1 : 0;
  } catch (error) {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
    if (error instanceof HeapTooSmall) await runAgain(error);
    if (!(error instanceof InputError)) throw error;
    if (json) stdout.write(`${JSON.stringify({ status: "bad-input", diagnostics: error.diagnostics }, null, 2)}\n`);
    printDiagnostics(error.diagnostics, quiet);
    process.exitCode = 2;
  }
}

async function runBuild(netlists: string[], flags: Printing & { watch?: boolean; fresh?: boolean }): Promise<void> {
  const { build } = await import("./build.js");
  const once = (more: Partial<BuildOptions>): Promise<void> =>
    runReporting(
      flags,
      (onProgress) => build({ ...flags, netlists, onProgress, onHeapNeeded: claimHeap, ...more }),
      summary,
    );
  if (!flags.watch) return once({});
  let { fresh } = flags;
  await (await import("./watch.js")).watch(
    async (onRead) => {
      await once({ onRead, fresh }).catch(printFault);
      // Later builds follow the first that succeeds.
      fresh &&= process.exitCode !== 0;
    },
    (files) => flags.quiet || stderr.write(`watching ${files} files; press Ctrl-C to stop\n`),
  );
}

function printFault({ message, stack }: Error): void {
  stderr.write(
    `internal error: ${process.env.LCOMP_DEBUG ? stack : message}\n  this is a fault in lcomp; set LCOMP_DEBUG=1 to see where\n`,
  );
  process.exitCode = 3;
}

async function runStdcells({ out, tech }: { out: string; tech?: string }): Promise<void> {
  const { writeStandardCells } = await import("./stdcells-command.js");
  const clock = new StageClock(stderr.isTTY ? showProgress(stderr) : undefined);
  const paths = clock.time("generate", (progress) => writeStandardCells(out, tech, { progress }));
  stdout.write(paths.map((path) => `wrote ${path}\n`).join(""));
}

async function runInit(netlists: string[], { out, ...flags }: Omit<BuildOptions, "netlists">): Promise<void> {
  const { suggestConstraints } = await import("./init.js");
  const { path, text, diagnostics } = await suggestConstraints({ ...flags, netlists }, out);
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

async function runWriting(work: () => Promise<Written>): Promise<void> {
  const { files, diagnostics } = await work();
  printDiagnostics(diagnostics);
  stdout.write(`wrote ${listSome(files)}\n`);
}

async function runTechCheck(tech: string, { out }: { out: string }): Promise<void> {
  const { name, diagnostics, samples } = await (await import("./tech-check.js")).checkTechnology(tech, out);
  printDiagnostics(diagnostics);
  for (const { pcell, faults } of samples)
    for (const fault of faults.slice(0, MOST_FAULTS_SHOWN)) stderr.write(`error: ${pcell}: ${fault}\n`);
  const isClean = samples.every(({ faults }) => faults.length === 0);
  stdout.write(`${name}: ${isClean ? "clean" : "NOT clean"}\n`);
  for (const { pcell, models, folder, faults } of samples)
    stdout.write(
      `  ${pcell.padEnd(10)}${models} ${models === 1 ? "model" : "models"}, ${faults.length} violations, in ${folder}\n`,
    );
  process.exitCode = isClean ? 0 : 1;
}

const program = new Command("lcomp")
  .description("A netlist-to-layout compiler.")
  .version(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version)
  .exitOverride();

const TECHNOLOGY = "a shipped technology, or a folder with a tech.yaml";
const FURTHER_FORMATS = "further outputs, with commas between: oas, png, mag, skill, tikz, dxf, lyp";

const repeated = (value: string, values: string[] = []): string[] => [...values, value];

function withLibrary(command: Command): Command {
  return command
    .option("--constraints <file>", "YAML; paths in it are relative to it, and flags win over it")
    .option(
      "--library <path>",
      "a LEF, GDS, CDL or Liberty file, or a folder of them; repeatable (default: the built-in cells)",
      repeated,
    );
}

function withReport(command: Command): Command {
  return command
    .option("--out <dir>", "where the files go", "build")
    .option("--threads <n>", "use at most this many threads (default: one for each core)", wholeNumber(1))
    .option("--json", "print the report instead of the summary")
    .option("--quiet", "print errors only");
}

function netlistCommand(name: string, description: string, kinds: string): Command {
  return withLibrary(program.command(name))
    .description(description)
    .argument("<netlist...>", `${kinds}, plain or gzipped`)
    .option("--top <name>", "the module or subcircuit (default: the one that nothing instantiates)")
    .option("--tech <name|dir>", `${TECHNOLOGY} (default: from the library)`);
}

function layoutCommand(name: string, description: string): Command {
  return withReport(program.command(name))
    .description(description)
    .argument("<layout>", "GDS or OASIS, plain or gzipped")
    .option("--top <name>", "the cell (default: the one that no other places)");
}

function checkCommand(name: string, description: string): Command {
  const command = layoutCommand(name, description).option(
    "--tech <name|dir>",
    `${TECHNOLOGY} (default: from the layers)`,
  );
  return name === "drc"
    ? command
    : command.option("--global <label>", "join all nets with this label, which may have *; repeatable", repeated);
}

function maskCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<layout>", "GDS, OASIS or DEF, plain or gzipped")
    .option("--top <name>", "the cell (default: the one that no other places)")
    .option("--tech <name|dir>", `${TECHNOLOGY} (default: from the layers)`)
    .option("--library <path>", "for a DEF: the LEF and GDS of its cells; repeatable", repeated)
    .option(
      "--layer-map <file>",
      'lines such as "68/20 : 8/0" to renumber or merge layers, or "68/20 : none" to drop one',
    )
    .option("--flatten", "put every shape into the top cell");
}

function cellCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option("--tech <name|dir>", `${TECHNOLOGY} (default: ${DEFAULT_TECHNOLOGY})`);
}

const conversions = (): Promise<typeof import("./export/convert.js")> => import("./export/convert.js");
const cells = (): Promise<typeof import("./pcells/cell-commands.js")> => import("./pcells/cell-commands.js");
const checks = (): Promise<typeof import("./checks/commands.js")> => import("./checks/commands.js");

withReport(netlistCommand("build", "place and route a netlist", "Verilog (gates or RTL), SPICE, CDL or a DEF"))
  .option("--floorplan <file>", "take the die, rows, tracks, pins, blockages and fixed cells from a DEF")
  .option("--sdc <file>", "clocks, delays at the ports and exceptions")
  .option(
    "--keep-netlist",
    "no clock trees, buffers or sizing: add only the ties, port buffers and diodes that are needed",
  )
  .option("--keep-placement", "with a placed DEF: route only")
  .addOption(new Option("--stop-after <stage>", "write what there is after a stage").choices(STOPS))
  .option("--format <list>", FURTHER_FORMATS, repeated)
  .option("--seed <n>", "another seed gives another layout", wholeNumber(0), 1)
  .option("--fresh", "ignore the lock of an earlier build")
  .option("--watch", "build again whenever an input is saved")
  .action(runBuild);

checkCommand("drc", "check a layout against the design rules").action((path: string, flags: Printing) =>
  runReporting(flags, async (onProgress) => (await checks()).drc(path, { ...flags, onProgress }), checkSummary),
);

withLibrary(checkCommand("lvs", "compare a layout with a netlist"))
  .argument("<netlist...>", "SPICE, CDL or gate-level Verilog")
  .option("--ignore-dummies", "leave out devices that can never conduct, on both sides")
  .action((path: string, netlists: string[], flags: Printing) =>
    runReporting(
      flags,
      async (onProgress) => (await checks()).lvs(path, netlists, { ...flags, onProgress }),
      checkSummary,
    ),
  );

checkCommand("extract", "write a layout's netlist and its parasitics").action((path: string, flags: Printing) =>
  runReporting(flags, async (onProgress) => (await checks()).extract(path, { ...flags, onProgress }), checkSummary),
);

layoutCommand("diff", "find where two layouts differ")
  .argument("<other>", "the GDS to compare it with")
  .option("--layer-map <file>", 'lines such as "68/20 : 8/0" that give the first layout the layer numbers of the other')
  .action((path: string, other: string, flags: Printing) =>
    runReporting(
      flags,
      async (onProgress) => (await import("./checks/diff-command.js")).diff(path, other, { ...flags, onProgress }),
      checkSummary,
    ),
  );

netlistCommand("init", "write the groups and symmetry found in a circuit as constraints to edit", "SPICE or CDL")
  .option("--out <file>", "where they go, or - to print them (default: <top>.yaml); no file is written over")
  .action(runInit);

maskCommand("view", "write a page that shows a layout")
  .option("--out <dir>", "where the page goes", "build")
  .action((path: string, flags: object) => runWriting(async () => (await conversions()).view(path, flags)));

maskCommand("convert", "write a layout in another format")
  .argument("<output>", "the file to write")
  .option("--format <name>", `${FORMATS.join(", ")} (default: from the output's extension)`)
  .action((path: string, output: string, flags: object) =>
    runWriting(async () => (await conversions()).convert(path, output, flags)),
  );

cellCommand("cells", "list the pcells with their parameters, defaults and limits")
  .argument("[name...]", "a pcell, a device model or a module of your own (default: all that are built in)")
  .action(async (names: string[], flags: object) => void stdout.write(await (await cells()).listCells(names, flags)));

cellCommand("cell", "draw a pcell")
  .argument("<name>", "a pcell, a device model or a module of your own")
  .argument("[key=value...]", "lengths in micrometres; a list such as width=1,2,4 draws a sweep")
  .option("--out <dir>", "where the files go", "build")
  .option("--format <list>", FURTHER_FORMATS, repeated)
  .action((name: string, settings: string[], flags: object) =>
    runWriting(async () => (await cells()).drawCell(name, settings, flags)),
  );

cellCommand("stdcells", "write the built-in cells as GDS, LEF, CDL, Verilog models and Liberty")
  .option("--out <dir>", "where the files go", "build")
  .action(runStdcells);

program
  .command("tech")
  .description("work on a technology")
  .command("check")
  .description("name what a technology lacks or contradicts, then draw and check a sample of each pcell")
  .argument("<name|dir>", TECHNOLOGY)
  .option("--out <dir>", "where the samples go", "build")
  .action(runTechCheck);

// A reader that has gone, such as `head`, is no reason to lose the build.
for (const stream of [stdout, stderr]) stream.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError) {
    printDiagnostics(error.diagnostics);
    process.exitCode = 2;
  } else printFault(error as Error);
}
