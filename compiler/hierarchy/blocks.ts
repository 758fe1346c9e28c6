/** Builds the blocks of a design, each once and in a folder of its own, and only if something that it is made from has changed. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../../formats/lock-file.js";
import { Diagnostics, InputError } from "../../model/diagnostics.js";
import { suggest } from "../../model/names.js";
import { packagePath } from "../../tech/package-files.js";
import { isSpiceFile, technologyOfCircuits } from "../analog/circuit-input.js";
import type { BuildOptions, BuildResult } from "../build.js";
import { Constraints } from "../constraints.js";
import { readBytes } from "../input-files.js";
import { type BuiltMacro, given } from "../inputs.js";
import { sourceFilesOf } from "../library.js";
import { fileStem } from "../outputs.js";
import { StagedFiles } from "../staged-files.js";
import { contentsOf, type Survey, surveyDesign, type Unit } from "./survey.js";

export interface BlockFigures {
  name: string;
  /** "reused" if it was not built again. */
  outcome: "built" | "updated" | "reused";
  clean: boolean;
}

/** A design whose blocks are built, as the options for its own build. */
export interface Resolved {
  options: BuildOptions;
  macros: BuiltMacro[];
  blocks: BlockFigures[];
}

type BuildOne = (resolved: Resolved, constraints: Constraints) => Promise<BuildResult>;

interface Stamp {
  inputs: string;
  outputs: string;
  ofDevices: boolean;
}

const VIEWS = ["lef", "gds", "cdl"];

export async function resolveBlocks(
  asked: BuildOptions,
  constraints: Constraints,
  buildOne: BuildOne,
): Promise<Resolved> {
  const isMixed = new Set(asked.netlists.map(isSpiceFile)).size > 1;
  if (!isMixed && Object.keys(constraints.file.blocks ?? {}).length === 0)
    return { options: asked, macros: [], blocks: [] };
  const top = given(asked.top) ?? constraints.each(constraints.file.top, "top")[0];
  const isChosen = asked.tech ?? constraints.technology ?? asked.library?.[0] ?? constraints.libraries[0];
  const options = isChosen ? asked : { ...asked, tech: technologyOfCircuits(asked.netlists, constraints)?.value };
  const survey = surveyDesign(options.netlists, top, constraints.diagnostics);
  const builder = new BlockBuilder(options, survey, constraints.diagnostics, buildOne);
  const { resolved } = await builder.resolve(survey.top, options, constraints, new Map(), []);
  for (const name of Object.keys(constraints.file.blocks ?? {}))
    if (!builder.built.has(name.toLowerCase()))
      constraints.diagnostics.warning("unused-block", `${survey.top.name} does not use the block ${name}`, {
        at: constraints.at("blocks", name),
      });
  return { ...resolved, blocks: [...builder.built.values()].map(({ figures }) => figures) };
}

class BlockBuilder {
  readonly built = new Map<string, { macro: BuiltMacro; figures: BlockFigures; digest: string }>();

  constructor(
    private readonly root: BuildOptions,
    private readonly survey: Survey,
    private readonly diagnostics: Diagnostics,
    private readonly buildOne: BuildOne,
  ) {}

  /** `listed` has the constraints file of each block that a design above this one names. */
  async resolve(
    unit: Unit,
    options: BuildOptions,
    constraints: Constraints,
    above: Map<string, string | undefined>,
    path: Unit[],
  ): Promise<{ resolved: Resolved; text: unknown[] }> {
    const { units } = this.survey;
    const listed = new Map(above);
    for (const [name, entry] of Object.entries(constraints.file.blocks ?? {})) {
      const hint = suggest(
        name,
        [...units.values()].map((each) => each.name),
      );
      if (!units.has(name.toLowerCase()))
        constraints.diagnostics.error("unknown-name", `there is no module or subcircuit ${name}`, {
          at: constraints.at("blocks", name),
          hint,
        });
      listed.set(
        name.toLowerCase(),
        entry?.constraints === undefined ? undefined : constraints.fromFile(entry.constraints),
      );
    }
    constraints.diagnostics.stopOnErrors();
    const { own, blocks } = contentsOf(unit, this.survey, (key) => listed.has(key));
    const inherited = {
      ...options,
      library: options.library?.length ? options.library : constraints.libraries.map(({ value }) => value),
      tech: options.tech ?? constraints.technology?.value,
    };
    const made = [];
    for (const block of blocks) {
      const key = block.name.toLowerCase();
      if ([...path, unit].includes(block)) this.diagnostics.fail("recursive-module", `${block.name} contains itself`);
      const result = this.built.get(key) ?? (await this.buildBlock(block, inherited, listed, [...path, unit]));
      this.built.set(key, result);
      made.push(result);
    }
    const netlists = this.root.netlists.filter((file) => isSpiceFile(file) === unit.isSpice);
    return {
      resolved: {
        options: { ...options, netlists, top: unit.name },
        macros: made.map(({ macro }) => macro),
        blocks: [],
      },
      text: [own.map(({ text }) => text), made.map(({ digest }) => digest)],
    };
  }

  private async buildBlock(
    unit: Unit,
    parent: BuildOptions,
    listed: Map<string, string | undefined>,
    path: Unit[],
  ): Promise<{ macro: BuiltMacro; figures: BlockFigures; digest: string }> {
    const { name } = unit;
    const { seed, threads, fresh, keepNetlist, onProgress, onRead } = this.root;
    const stem = fileStem(name);
    const out = join(this.root.out ?? "build", "blocks", stem);
    const diagnostics = new Diagnostics(onRead);
    try {
      const constraints = new Constraints(listed.get(name.toLowerCase()), diagnostics);
      const options: BuildOptions = {
        netlists: [],
        library: constraints.file.library === undefined ? parent.library : undefined,
        tech: parent.tech,
        ...{ out, seed, threads, fresh, keepNetlist },
        onProgress: (event) => onProgress?.({ ...event, stage: `${name}: ${event.stage}` }),
      };
      const { resolved, text } = await this.resolve(unit, options, constraints, listed, path);
      const sources = sourceFilesOf(
        options.library?.map((value) => ({ value })) ?? constraints.libraries,
        given(options.tech),
        diagnostics,
      );
      const { library: _, tech: __, blocks: ___, ...keys } = constraints.file;
      const contentOf = (files: string[]): string =>
        files.reduce((hash, file) => hash.update(readBytes(file, diagnostics)), createHash("sha1")).digest("base64url");
      const inputs = digestOf(
        text,
        keys,
        contentOf([
          packagePath("package.json"),
          ...sources,
          ...[keys.sdc ?? [], Object.values(keys.pcells ?? {})].flat().map((file) => constraints.fromFile(file)),
        ]),
        seed ?? 1,
        keepNetlist ?? false,
      );

      const files = VIEWS.map((view) => join(out, `${stem}.${view}`));
      const outputs = (): string => contentOf(files.filter((file) => existsSync(file)));
      // What a memory is filled from is in files that only synthesis finds.
      const stamp =
        fresh || JSON.stringify(text).includes("$readmem") ? undefined : readStamp(join(out, `${stem}.stamp`));
      const macroOf = (ofDevices: boolean): BuiltMacro => ({
        name,
        ofDevices,
        files: files.filter((file) => existsSync(file)),
      });
      if (stamp?.inputs === inputs && stamp.outputs === outputs())
        return {
          macro: macroOf(stamp.ofDevices),
          figures: { name, outcome: "reused", clean: true },
          digest: stamp.outputs,
        };

      const { report } = await this.buildOne(resolved, constraints);
      this.diagnostics.all.push(...diagnostics.all);
      const [clean, ofDevices] = [report.status === "clean", report.devices !== undefined];
      const staged = new StagedFiles(out, diagnostics);
      if (clean)
        staged.write(`${stem}.stamp`, [
          `${JSON.stringify({ inputs, outputs: outputs(), ofDevices } satisfies Stamp)}\n`,
        ]);
      else staged.remove(`${stem}.stamp`);
      staged.commit();
      const outcome = report.regeneration?.instances ? "updated" : "built";
      return { macro: macroOf(ofDevices), figures: { name, outcome, clean }, digest: outputs() };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError([
        ...error.diagnostics,
        { severity: "note", code: "in-block", message: `this is in the block ${name}` },
      ]);
    }
  }
}

/** A stamp is only a shortcut, so one that cannot be read costs a build and no more. */
function readStamp(path: string): Stamp | undefined {
  try {
    return JSON.parse(readFileSync(path, "utf8")) ?? undefined;
  } catch {
    return undefined;
  }
}
