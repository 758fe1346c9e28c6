/** Verilog's compiler directives (IEEE 1364-2005, clause 19), with a map from the result back to the user's files. */

import type { Diagnostics, Source, Span } from "../model/diagnostics.js";
import { LIMITS, megabytes } from "../model/limits.js";
import { lowerBound } from "../model/numbers.js";

interface Macro {
  parameters?: string[];
  body: string;
}

export interface PreprocessorContext {
  /** Shared by the files of one build, as Verilog demands. */
  macros: Map<string, Macro>;
  readInclude: (path: string, from: Source) => Source | undefined;
  diagnostics: Diagnostics;
}

export interface Preprocessed {
  text: string;
  /** The same, with the attributes and pragmas that synthesis heeds. */
  annotated: string;
  spanAt: (offset: number, length: number) => Span;
}

const SKIPS_LINE = new Set(["timescale", "line", "pragma", "begin_keywords", "unconnected_drive"]);
const SKIPS_ITSELF = new Set(["celldefine", "endcelldefine", "resetall", "end_keywords", "nounconnected_drive"]);
const NOT_CODE =
  /\\\S+|"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\(\*(?!\s*\))(?:"(?:[^"\\\n]|\\.)*"|[^"])*?\*\)/g;

const CASE_PRAGMA = /^\/[/*]\s*(?:synopsys|synthesis)(?:\s+(?:full|parallel)_case)+\s*(?:\*\/)?$/;
const TRANSLATE_PRAGMA = /^\/[/*]\s*(?:synopsys|synthesis|pragma)\s+translate_(off|on)\b/;
const ANNOTATIONS = new RegExp(`${NOT_CODE.source}|\`default_nettype\\s+\\w+`, "g");

/** Spaces in its place, so that every offset still holds. */
const blank = (text: string): string => text.replace(/[^\n]/g, " ");
const isCode = (match: string): boolean => match[0] === "\\" || match[0] === '"';

/** Blanks comments, and what lies between the pragmas translate_off and translate_on. */
function blankComments(source: Source, diagnostics: Diagnostics): string {
  const switches: number[] = [];
  const text = source.text.replace(NOT_CODE, (match: string, offset: number) => {
    if (isCode(match) || match[0] === "(" || CASE_PRAGMA.test(match)) return match;
    if (match[1] === "*" && !match.endsWith("*/")) {
      diagnostics.error("verilog-syntax", "this comment is never closed", { at: { source, offset, length: 2 } });
    }
    if (TRANSLATE_PRAGMA.exec(match)?.[1] === (switches.length % 2 === 0 ? "off" : "on")) switches.push(offset);
    return blank(match);
  });
  if (switches.length % 2 === 1) {
    const at = { source, offset: switches.pop() as number, length: 2 };
    diagnostics.error("verilog-directive", "this translate_off has no translate_on", { at });
  }
  const pieces = [0, ...switches].map((from, index) => text.slice(from, switches[index]));
  return pieces.map((piece, index) => (index % 2 === 1 ? blank(piece) : piece)).join("");
}

export function preprocess(source: Source, context: PreprocessorContext): Preprocessed {
  const preprocessor = new Preprocessor(context);
  preprocessor.expand(blankComments(source, context.diagnostics), { source, offset: 0, length: 0 }, 0);
  const { pieces, starts, origins } = preprocessor;
  const spanAt = (offset: number, length: number): Span => {
    const piece = Math.max(0, lowerBound(starts, offset + 1) - 1);
    const origin = origins[piece];
    return origin.length > 0 ? origin : { ...origin, offset: origin.offset + offset - starts[piece], length };
  };
  const annotated = pieces.join("");
  return { text: annotated.replace(ANNOTATIONS, (match) => (isCode(match) ? match : blank(match))), annotated, spanAt };
}

class Preprocessor {
  readonly pieces: string[] = [];
  readonly starts: number[] = [];
  /** Where each piece began in a file; or, with a length, the use of the macro that it came from. */
  readonly origins: Span[] = [];
  private size = 0;
  private expansions = 0;
  private expanded = 0;

  constructor(private readonly context: PreprocessorContext) {}

  expand(text: string, origin: Span, depth: number): void {
    const { macros, diagnostics } = this.context;
    this.expanded += text.length;
    if (this.expanded > 2 * LIMITS.netlistBytes || this.size > LIMITS.netlistBytes)
      diagnostics.fail(
        "too-large",
        `this expands to more than the ${megabytes(LIMITS.netlistBytes)} that a netlist may hold`,
        { at: origin },
      );
    const spanAt = (offset: number, length: number): Span =>
      origin.length > 0 ? origin : { source: origin.source, offset, length };
    const conditions: { active: boolean; taken: boolean; at: Span }[] = [];
    const isActive = (): boolean => conditions.every((condition) => condition.active);
    const scanner = /\\\S+|"(?:[^"\\\n]|\\.)*"|`(\w*)/g;
    const take = (pattern: RegExp): RegExpExecArray | null => {
      pattern.lastIndex = scanner.lastIndex;
      const match = pattern.exec(text);
      if (match) scanner.lastIndex = pattern.lastIndex;
      return match;
    };
    const takeName = (): string => take(/\s*(\w+)/y)?.[1] ?? "";

    let copied = 0;
    for (let match = scanner.exec(text); match; match = scanner.exec(text)) {
      const word = match[1];
      if (word === undefined || word === "default_nettype") continue;
      const at = spanAt(match.index, match[0].length);
      if (isActive()) this.emit(text.slice(copied, match.index), spanAt(copied, 0));
      if (word === "ifdef" || word === "ifndef") {
        const active = macros.has(takeName()) === (word === "ifdef");
        conditions.push({ active, taken: active, at });
      } else if (word === "elsif" || word === "else" || word === "endif") {
        const condition = word === "endif" ? conditions.pop() : conditions.at(-1);
        const holds = word !== "elsif" || macros.has(takeName());
        if (condition) [condition.active, condition.taken] = [holds && !condition.taken, holds || condition.taken];
        else diagnostics.error("verilog-directive", `\`${word} has no \`ifdef before it`, { at });
      } else if (word === "define") {
        const [, name, parameters, body] = take(/[ \t]*(\w*)(?:\(([^)]*)\))?((?:\\\n|.)*)/y) as RegExpExecArray;
        const names = parameters?.split(",").map((parameter) => parameter.trim());
        if (isActive())
          macros.set(name, {
            parameters: names,
            body: body
              .replace(/\/\/[\w ]+_case\s*$/, "")
              .replaceAll("\\\n", "\n")
              .trimStart(),
          });
      } else if (isActive() && !SKIPS_ITSELF.has(word)) {
        if (depth > LIMITS.includeDepth || ++this.expansions > LIMITS.macroUses) {
          diagnostics.fail(
            "verilog-directive",
            `\`${word} lies more than ${LIMITS.includeDepth} deep, or past ${LIMITS.macroUses} uses of macros`,
            { at, hint: "a file or macro may use itself" },
          );
        }
        if (SKIPS_LINE.has(word)) take(/.*/y);
        else if (word === "undef") macros.delete(takeName());
        else if (word === "include") this.include(take(/\s*"([^"\n]*)"/y)?.[1] ?? "", at, depth);
        else {
          const macro = macros.get(word);
          const given = macro?.parameters ? takeArguments(() => take(/\s*\(|[\s\S]/y)?.[0]) : [];
          if (macro) this.expand(substitute(macro, given), at, depth + 1);
          else diagnostics.error("verilog-directive", `\`${word} is not defined`, { at, hint: "add a `define for it" });
        }
      }
      copied = scanner.lastIndex;
    }
    this.emit(text.slice(copied), spanAt(copied, 0));
    for (const { at } of conditions) diagnostics.error("verilog-directive", "this condition has no `endif", { at });
  }

  private include(path: string, at: Span, depth: number): void {
    const { readInclude, diagnostics } = this.context;
    const source = readInclude(path, at.source);
    if (source) this.expand(blankComments(source, diagnostics), { source, offset: 0, length: 0 }, depth + 1);
    else
      diagnostics.error("missing-file", `cannot find "${path}"`, {
        at,
        hint: "the path starts from this file's folder",
      });
  }

  private emit(text: string, origin: Span): void {
    this.pieces.push(text);
    this.starts.push(this.size);
    this.origins.push(origin);
    this.size += text.length;
  }
}

function takeArguments(next: () => string | undefined): string[] {
  const given = [""];
  let depth = 0;
  for (let piece = next(); piece !== undefined; piece = next()) {
    if (/[)}\]]/.test(piece)) depth--;
    if (piece === "," && depth === 1) given.push("");
    else if (depth > 0) given[given.length - 1] += piece;
    if (/[({[]/.test(piece)) depth++;
    if (depth <= 0) break;
  }
  return given;
}

function substitute({ parameters, body }: Macro, given: string[]): string {
  const text = parameters ? body.replace(/\w+/g, (word) => given[parameters.indexOf(word)]?.trimStart() ?? word) : body;
  // Only an escaped name needs the space that ends it; anywhere else it would split a pasted word.
  return /\\\S+\s*$/.test(text) ? `${text} ` : text.trimEnd().replaceAll("``", "");
}
