/** One SDC command with its options sorted out, and the ways in which its words are read. */
import { Abandoned, type Argument, listOf, type TclObject, type TclValue, textOf } from "../../formats/tcl.js";
import { append } from "../../model/collections.js";
import type { Diagnostics, Span } from "../../model/diagnostics.js";
import { suggest } from "../../model/names.js";
import { EARLY, LATE, type TimingIntent } from "../../model/timing-intent.js";
import type { ObjectKind, SdcObjects } from "./sdc-objects.js";

export interface SdcContext {
  intent: TimingIntent;
  objects: SdcObjects;
  diagnostics: Diagnostics;
  /** What 1 stands for, in nanoseconds and picofarads. */
  units: { time: number; capacitance: number };
}

export class SdcCall {
  readonly name: string;
  readonly at: Span;
  readonly rest: Argument[] = [];
  private readonly options = new Map<string, Argument[]>();

  /** `known` lists the options; those that take a value end in "=". As in Tcl tools, a unique start of one will do. */
  constructor(
    { value, at }: Argument,
    words: Argument[],
    known: string,
    readonly context: SdcContext,
  ) {
    [this.name, this.at] = [textOf(value), at];
    const names = `${known} -comment= -quiet`.trim().split(" ");
    for (let index = 0; index < words.length; index++) {
      const word = words[index];
      if (typeof word.value !== "string" || !/^-[a-z]/.test(word.value)) {
        this.rest.push(word);
        continue;
      }
      const exact = names.filter((name) => name.replace("=", "") === word.value);
      const [option, ...others] =
        exact.length > 0 ? exact : names.filter((name) => name.startsWith(word.value as string));
      if (!option || others.length > 0) this.skip(`it has ${word.value}`, word.at);
      const given = option.endsWith("=")
        ? (words[++index] ?? this.refuse(`${word.value} needs a value`, word.at))
        : word;
      append(this.options, option.replace("=", ""), given);
    }
  }

  has(option: string): boolean {
    return this.options.has(option);
  }

  all(option: string): Argument[] {
    return this.options.get(option) ?? [];
  }

  text(option: string): string | undefined {
    return this.all(option)
      .map(({ value }) => textOf(value))
      .at(-1);
  }

  /** An option's value, or a word that is no option's. */
  word(which: string | number, what: string): Argument {
    return (
      (typeof which === "string" ? this.all(which).at(-1) : this.rest[which]) ??
      this.refuse(`${this.name} needs ${what}`, this.at)
    );
  }

  numbers(which: string | number, what: string): number[] {
    const { value, at } = this.word(which, what);
    const numbers = listOf(value).map((item) => Number(textOf(item)));
    return numbers.length > 0 && numbers.every(Number.isFinite)
      ? numbers
      : this.refuse(`"${textOf(value)}" is no number`, at);
  }

  time(which: string | number, what = "a time"): number {
    return this.numbers(which, what)[0] * this.context.units.time;
  }

  /** Both, unless one is named. */
  corners(early: string, late: string): number[] {
    return this.has(early) === this.has(late) ? [EARLY, LATE] : [this.has(early) ? EARLY : LATE];
  }

  /** A bare name is of the first of the kinds that has it. */
  objects({ value, at }: Argument, ...kinds: ObjectKind[]): TclObject[] {
    const flat = (item: TclValue): (string | TclObject)[] =>
      typeof item === "string" ? listOf(item).map(textOf) : Array.isArray(item) ? item.flatMap(flat) : [item];
    return flat(value).flatMap((item) => {
      if (typeof item === "string") return this.find(item, at, kinds);
      return kinds.includes(item.kind as ObjectKind)
        ? item
        : this.skip(`it is given the ${item.kind} ${item.name}`, at);
    });
  }

  keys(word: Argument, ...kinds: ObjectKind[]): string[] {
    return this.objects(word, ...kinds).map(({ key }) => key);
  }

  clockNames(word: Argument): string[] {
    return this.objects(word, "clock").map(({ name }) => name);
  }

  find(pattern: string, at: Span, kinds: ObjectKind[]): TclObject[] {
    const { objects, diagnostics } = this.context;
    const how = { anywhere: this.has("-hierarchical"), anyCase: this.has("-nocase") };
    for (const kind of kinds) {
      const found = objects.find(kind, pattern, how);
      if (found.length > 0) return found;
    }
    // Synthesis may have removed what a pattern was for, but a port or a clock that is missing is a mistake.
    const isMistake = !pattern.includes("*") && kinds.every((kind) => kind === "port" || kind === "clock");
    if (!this.has("-quiet") && !diagnostics.isFull("unknown-name")) {
      const hint = suggest(
        pattern,
        kinds.flatMap((kind) => [...objects.names(kind)]),
      );
      diagnostics[isMistake ? "error" : "warning"]("unknown-name", `no ${kinds.join(" or ")} matches ${pattern}`, {
        at,
        hint,
      });
    }
    return [];
  }

  refuse(message: string, at: Span = this.at): never {
    this.context.diagnostics.error("bad-sdc", message, { at });
    throw new Abandoned();
  }

  skip(reason: string, at: Span = this.at): never {
    this.context.diagnostics.warning("sdc-not-honoured", `${this.name} is not honoured here, because ${reason}`, {
      at,
    });
    throw new Abandoned();
  }
}
