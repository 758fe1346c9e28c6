/**
 * Works out the part of Tcl that constraints are written in: variables, lists, arithmetic, `if` and `foreach`. It can
 * reach no file, program or environment; what a command means beyond these is up to the caller.
 */
import { type Command, type Piece, parseTcl } from "../grammar/tcl.js";
import type { Diagnostics, Source, Span } from "../model/diagnostics.js";
import { matchesWildcard } from "../model/names.js";
import { evaluateExpression, isTrue } from "./tcl-expression.js";

/** A thing of the design, as a query gives it. */
export interface TclObject {
  kind: string;
  name: string;
  key: string;
}

export type TclValue = string | TclObject | TclValue[];

export interface Argument {
  value: TclValue;
  at: Span;
}

/** Ends the command in hand, whose fault has been reported. */
export class Abandoned extends Error {}

const MOST_COMMANDS = 1_000_000;
const LONGEST_VALUE = 10_000_000;
const DEEPEST_BODY = 100;

export const textOf = (value: TclValue): string =>
  typeof value === "string" ? value : Array.isArray(value) ? value.map(textOf).join(" ") : value.name;

export function listOf(value: TclValue): TclValue[] {
  if (typeof value !== "string") return Array.isArray(value) ? value : [value];
  const items = parseTcl(value, "List");
  return typeof items === "number" ? [value] : items;
}

export class TclInterpreter {
  private readonly variables = new Map<string, TclValue>();
  private commands = 0;
  private depth = 0;

  /** `call` is given each command that is not Tcl's own. */
  constructor(
    private readonly source: Source,
    private readonly diagnostics: Diagnostics,
    private readonly call: (name: Argument, words: Argument[]) => TclValue,
  ) {}

  run(text = this.source.text, base = 0): TclValue {
    const script = parseTcl(text, "Script");
    if (typeof script === "number") {
      const details = { at: this.span(base + script), hint: "look for a bracket, brace or quote without its partner" };
      return this.diagnostics.fail("sdc-syntax", "this is no Tcl command", details);
    }
    if (++this.depth > DEEPEST_BODY)
      this.diagnostics.fail("too-large", "the bodies nest too deeply", { at: this.span(base) });
    for (const command of script) {
      try {
        this.perform(command, base);
      } catch (error) {
        if (!(error instanceof Abandoned)) throw error;
      }
    }
    this.depth--;
    return "";
  }

  private span(offset: number, length = 1): Span {
    return { source: this.source, offset: Math.min(offset, this.source.text.length - 1), length };
  }

  private refuse(message: string, at: Span, hint?: string): never {
    this.diagnostics.error("bad-sdc", message, { at, hint });
    throw new Abandoned();
  }

  private substitute(pieces: Piece[], base: number): TclValue[] {
    return pieces.map((piece) => {
      if (typeof piece === "string") return piece;
      if ("script" in piece) return piece.script.map((command) => this.perform(command, base)).at(-1) ?? "";
      return this.read(this.substitute(piece.variable, base).map(textOf).join(""), this.span(base + piece.at));
    });
  }

  private read(name: string, at: Span): TclValue {
    const hint = /^(::)?env\(/.test(name)
      ? `the environment is not read: add "set ${name} VALUE" before it`
      : undefined;
    return this.variables.get(name.replace(/^::/, "")) ?? this.refuse(`the variable ${name} is not set`, at, hint);
  }

  private write(name: string, value: TclValue, at: Span): TclValue {
    if (typeof value !== "object" || Array.isArray(value)) {
      if (value.length > LONGEST_VALUE) this.diagnostics.fail("too-large", `${name} grows too large`, { at });
    }
    this.variables.set(name.replace(/^::/, ""), value);
    return value;
  }

  private perform({ words, at }: Command, base: number): TclValue {
    if (++this.commands > MOST_COMMANDS)
      this.diagnostics.fail("too-large", "the file runs too many commands", { at: this.span(base + at) });
    const [name, ...rest] = words.map((word): Argument => {
      const values = this.substitute(word.pieces, base);
      const value = values.length === 1 ? values[0] : values.map(textOf).join("");
      const length = word.pieces.length === 1 && typeof word.pieces[0] === "string" ? word.pieces[0].length : 1;
      return { value, at: this.span(base + word.at + Number(word.isBraced ?? false), length) };
    });
    return this.own(name, rest) ?? this.call(name, rest);
  }

  private expression(words: Argument[], at: Span): string {
    const text = words.map(({ value }) => textOf(value)).join(" ");
    const pieces = parseTcl(text, "Pieces");
    const quoted = (value: TclValue, piece: Piece): string =>
      typeof piece === "string" || /^[-+.\w]+$/.test(textOf(value)) ? textOf(value) : `{${textOf(value)}}`;
    const base = words[0]?.at.offset ?? at.offset;
    const filled =
      typeof pieces === "number"
        ? ""
        : this.substitute(pieces, base)
            .map((value, index) => quoted(value, pieces[index]))
            .join("");
    return evaluateExpression(filled) ?? this.refuse(`cannot work out "${text}"`, words[0]?.at ?? at);
  }

  private body(word: Argument | undefined, at: Span): TclValue {
    return word ? this.run(textOf(word.value), word.at.offset) : this.refuse("this needs a body in braces", at);
  }

  private own({ value: name, at }: Argument, words: Argument[]): TclValue | undefined {
    const values = words.map(({ value }) => value);
    const text = (index: number): string => textOf(values[index] ?? "");
    const list = (): TclValue[] => listOf(values[0] ?? "");
    const position = (index: number): number =>
      Number(evaluateExpression(text(index).replace("end", `${list().length - 1}`)) ?? Number.NaN);
    switch (name) {
      case "set":
        return words.length > 1 ? this.write(text(0), values[1], at) : this.read(text(0), at);
      case "incr":
        return this.write(text(0), `${Number(textOf(this.read(text(0), at))) + Number(text(1) || 1)}`, at);
      case "lappend":
        return this.write(text(0), [...listOf(this.variables.get(text(0)) ?? ""), ...values.slice(1)], at);
      case "info":
        return text(0) === "exists" ? `${Number(this.variables.has(text(1).replace(/^::/, "")))}` : undefined;
      case "expr":
        return this.expression(words, at);
      case "list":
        return values;
      case "concat":
      case "add_to_collection":
        return values.flatMap(listOf);
      case "llength":
      case "sizeof_collection":
        return `${list().length}`;
      case "lindex":
        return list()[position(1)] ?? "";
      case "lrange":
        return list().slice(position(1), position(2) + 1);
      case "lreplace":
        return position(2) < 0
          ? list()
          : list().toSpliced(position(1), position(2) - position(1) + 1, ...values.slice(3));
      case "lsearch":
        return search(values);
      case "remove_from_collection": {
        const gone = new Set(listOf(values[1] ?? "").map(textOf));
        return list().filter((item) => !gone.has(textOf(item)));
      }
      case "get_name":
      case "get_full_name":
      case "get_object_name":
        return text(0);
      case "puts":
      case "echo":
        return "";
      case "foreach":
      case "foreach_in_collection":
        for (const item of listOf(values[1] ?? "")) {
          this.write(text(0), item, at);
          this.body(words[2], at);
        }
        return "";
      case "if": {
        const parts = words.filter(({ value }) => value !== "then" && value !== "elseif" && value !== "else");
        let index = 0;
        while (index + 1 < parts.length && !isTrue(this.expression([parts[index]], at))) index += 2;
        return index < parts.length ? this.body(parts[index + 1] ?? parts[index], at) : "";
      }
      default:
        return undefined;
    }
  }
}

function search(values: TclValue[]): TclValue {
  const flags = values.slice(0, -2).map(textOf);
  const [items, pattern] = [listOf(values.at(-2) ?? ""), textOf(values.at(-1) ?? "")];
  const fits = (item: TclValue): boolean =>
    flags.includes("-exact") ? textOf(item) === pattern : matchesWildcard(pattern, textOf(item));
  const found = [...items.keys()]
    .filter((index) => fits(items[index]) !== flags.includes("-not"))
    .map((index) => (flags.includes("-inline") ? items[index] : `${index}`));
  return flags.includes("-all") ? found : (found[0] ?? (flags.includes("-inline") ? "" : "-1"));
}
