/** Loads users' pcells from their JavaScript modules, and words what goes wrong in them. */
import { spawnSync } from "node:child_process";
import { createRequire, register } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { digestOf } from "../../formats/lock-file.js";
import type { Diagnostics, Source, Span } from "../../model/diagnostics.js";
import type { AnyPcell } from "../../pcells/pcell.js";
import { packagePath } from "../../tech/package-files.js";
import type { Constraints } from "../constraints.js";
import { readSource } from "../input-files.js";

export interface UserPcell {
  pcell: AnyPcell;
  source: Source;
  url: string;
}

/** By the lower-case name that netlists call them. */
export type UserPcells = ReadonlyMap<string, UserPcell>;

export async function loadUserPcells(constraints: Constraints): Promise<UserPcells> {
  const pcells = new Map<string, UserPcell>();
  for (const [name, path] of Object.entries(constraints.file.pcells ?? {})) {
    const at = constraints.at("pcells", name);
    const user = await loadPcell(constraints.fromFile(path), name, constraints.diagnostics, at);
    if (!user.pcell.terminals?.length)
      constraints.diagnostics.fail("bad-pcell", `pcell ${user.pcell.name} has no terminals, so no netlist can use it`, {
        at,
        hint: 'list its nets in the netlist\'s order, as in terminals: ["a", "b"]',
      });
    pcells.set(name.toLowerCase(), user);
  }
  return pcells;
}

/** The export that is a pcell of that name, or else the default one, or else the only one. */
export async function loadPcell(
  path: string,
  name: string | undefined,
  diagnostics: Diagnostics,
  at?: Span,
): Promise<UserPcell> {
  const source = readSource(path, diagnostics, at);
  // Node keeps a module for good, so one that has been edited needs another address.
  const url = `${pathToFileURL(resolve(path))}?${digestOf(source.text)}`;
  try {
    createRequire(resolve(path)).resolve("lcomp/pcell");
  } catch {
    register(pathToFileURL(packagePath("dist", "compiler", "pcells", "resolve-hook.js")));
  }
  const exported: Record<string, AnyPcell | undefined> = await import(url).catch((error: unknown) =>
    diagnostics.fail("bad-pcell", `${path} cannot be loaded: ${messageOf(error)}`, {
      at: placeOf(error, { source, url }) ?? (error instanceof SyntaxError ? syntaxErrorIn(source) : undefined) ?? at,
    }),
  );
  const pcells = Object.values(exported).filter(
    (each) =>
      typeof each?.name === "string" && typeof each.draw === "function" && typeof each.parameters === "function",
  );
  const pcell =
    pcells.find((each) => each?.name.toLowerCase() === name?.toLowerCase()) ??
    pcells.find((each) => each === exported.default || pcells.length === 1) ??
    diagnostics.fail(
      "bad-pcell",
      `${path} exports no pcell${pcells.length > 0 && name ? ` named ${name}` : " by default"}`,
      {
        at,
        hint: "write: export default { name, terminals, parameters(canvas) { ... }, draw(canvas, values) { ... } }",
      },
    );
  return { pcell, source, url };
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The innermost line of the user's module that an error came through. */
export function placeOf(error: unknown, { source, url }: Omit<UserPcell, "pcell">): Span | undefined {
  const [, line, column] = /^:(\d+):(\d+)/.exec(String((error as Error | undefined)?.stack).split(url)[1] ?? "") ?? [];
  return line ? spanAt(source, Number(line), Number(column)) : undefined;
}

/** Node tells where a syntax error is only when it is asked to check a file. */
function syntaxErrorIn(source: Source): Span | undefined {
  const { stderr } = spawnSync(process.execPath, ["--check", resolve(source.path)], { encoding: "utf8" });
  const [, line, indent] = /:(\d+)\n.*\n(\s*)\^/.exec(stderr ?? "") ?? [];
  return line ? spanAt(source, Number(line), indent.length + 1) : undefined;
}

function spanAt(source: Source, line: number, column: number): Span {
  const before = source.text.split("\n", line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  return { source, offset: before + column - 1, length: 1 };
}
