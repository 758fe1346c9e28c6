/** Runs Yosys, compiled to WebAssembly, on files in memory, and words what it says as diagnostics. */
import type { Diagnostics } from "../../model/diagnostics.js";
import { suggest } from "../../model/names.js";
import { RtlFiles } from "./rtl.js";
import { textOf } from "./yosys-design.js";

export interface YosysRun {
  /** What the script wrote, even if it failed later. */
  files: Record<string, unknown>;
  log: string;
  error?: string;
}

const FULL_LOG = "yosys.log";
const ENDLESS = "the design nests without end: a module or function seems to use itself";

export async function runScript(script: readonly string[], given: Record<string, string>): Promise<YosysRun> {
  const { runYosys } = await import("@yowasp/yosys");
  const chunks: Uint8Array[] = [];
  const keep = (bytes: Uint8Array | null): void => void (bytes && chunks.push(bytes.slice()));
  const options = { stdout: keep, stderr: keep, fetchProgress: (): void => {} };
  const log = (): string => Buffer.concat(chunks).toString();
  try {
    const files = await runYosys(
      ["-q", "-l", FULL_LOG, "-s", "script.ys"],
      { ...given, "script.ys": script.join("\n") },
      options,
    );
    return { files: files ?? {}, log: log() };
  } catch (failure) {
    const { files = {}, message } = failure as { files?: YosysRun["files"]; message: string };
    return {
      files,
      log: log(),
      error:
        /^.*ERROR: .*/m.exec(log())?.[0] ??
        `ERROR: ${/stack/.test(message) ? ENDLESS : `synthesis stopped: ${message}`}`,
    };
  }
}

/** Warnings that say nothing of the user's design, or that lcomp words better itself. */
const IDLE =
  /limited support for tri-state|Replacing memory|Ignoring boxed|System task|outside initial block|Encountered `\w+_case|ABC:|is assigned in a|dfflibmap|skipping|conflicting drivers|has no driver|Complex async/i;

/** Yosys's names as the user wrote them. */
function plainly(message: string): string {
  const text = RtlFiles.withoutPlaces(message)
    .replace(/^\s*(?:ERROR|Warning):\s*/, "")
    .replace(/\$paramod[^\\]*\\|\$abstract\\?/g, "")
    .replace(/`\\?([^'`]*)['`]/g, "$1")
    .replace(/(^|[\s.(])\\/g, "$1")
    .replace(/\bTOK_ID\b/g, "name")
    .replace(/\b(?:TOK|OP)_(\w+)/g, (_, word: string) => `"${word.toLowerCase()}"`)
    .replace(/\$end/, "end of file")
    .replace(/[.!:]$/, "");
  return /^[A-Z][a-z]/.test(text) ? text[0].toLowerCase() + text.slice(1) : text;
}

/** The last name in a message is the one that it is about. */
function namedIn(message: string): string | undefined {
  const [, instance] = /cell port \S+\.([^.]+)\.[^.]+ from/.exec(message) ?? /in cell `\\?([^']+)'/.exec(message) ?? [];
  return instance ?? [...message.matchAll(/[`\s.]\\([^\s'`\\]+?)(?=[.'`]*(?:\s|$))/g)].at(-1)?.[1];
}

export function reportRun(
  { log, error, files }: YosysRun,
  sources: RtlFiles,
  known: Iterable<string>,
  diagnostics: Diagnostics,
): void {
  const place = (message: string): ReturnType<RtlFiles["locate"]> =>
    sources.locate(message, namedIn(message)) ?? sources.find(namedIn(message));
  for (const entry of log.split(/\n(?! )/).filter((each) => each.includes("Warning: ") && !IDLE.test(each))) {
    const [line] = entry.split("\n");
    const severity = line.includes("Driver-driver conflict") ? "error" : "warning";
    const message =
      severity === "error" ? `net ${namedIn(line)} has two drivers, one of them a constant` : plainly(line);
    diagnostics[severity]("synthesis", message, { at: place(entry) });
  }
  if (error === undefined) return;
  const [, missing] = /Module `\\(\S+)' referenced.*not part of the design/.exec(error) ?? [];
  // Some errors name nothing, but the line before them tells what was being worked on.
  const before = /(.*)\n.*ERROR: /.exec(textOf(files[FULL_LOG] ?? ""))?.[1];
  if (missing === undefined)
    diagnostics.error("synthesis", plainly(error), { at: place(error) ?? sources.locate(before) });
  else {
    const hint = suggest(missing, known) ?? "add its library with --library, or its Verilog file";
    diagnostics.error("unknown-cell", `there is no cell or module ${missing}`, { at: sources.find(missing), hint });
  }
}
