/** The RTL of a design as Yosys is given it, and the way back from Yosys's places to the user's. */
import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { VerilogFile, VerilogModule } from "../../grammar/verilog.js";
import type { Diagnostics, Span } from "../../model/diagnostics.js";
import { readSource } from "../input-files.js";

export interface Rtl {
  top: string;
  files: VerilogFile[];
  /** The top module and those under it. */
  needed: Set<VerilogModule>;
  /** The names that they instantiate, with the module of each that has one. */
  cells: Map<string, VerilogModule | undefined>;
}

const PLACE = /rtl(\d+)\.v:(\d+)(?:\.(\d+))?(?:-\d+\.\d+)?/g;

export class RtlFiles {
  /** By the plain names under which Yosys finds them. */
  readonly contents: Record<string, string> = {};
  readonly names: string[];
  private readonly lineStarts: number[][];

  constructor(
    private readonly rtl: Rtl,
    diagnostics: Diagnostics,
  ) {
    this.names = rtl.files.map((_, index) => `rtl${index}.v`);
    const readsMemory = rtl.files.some(({ text }) => text.includes("$readmem"));
    for (const [index, { annotated, text, modules, spanAt }] of rtl.files.entries()) {
      // Test benches and cells' models may hold what Yosys cannot read.
      const pieces: string[] = [];
      let copied = 0;
      for (const { start, end } of modules.filter((module) => !rtl.needed.has(module))) {
        const [from, to] = [text.slice(0, start).trimEnd().length, text.slice(0, end).trimEnd().length];
        pieces.push(
          annotated.slice(copied, from),
          annotated.slice(from, to).replace(/`\w+\s+\w+|[^\n]/g, (part) => (part.length > 1 ? part : " ")),
        );
        copied = to;
      }
      const kept = pieces.join("") + annotated.slice(copied);
      this.contents[this.names[index]] = readsMemory
        ? kept.replace(
            /"([^"\n]+)"/g,
            (whole, name, offset) => this.dataFile(name, spanAt(offset, whole.length), diagnostics) ?? whole,
          )
        : kept;
    }
    this.lineStarts = rtl.files.map(({ text }) => [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)]);
  }

  /** The last place that a message or a `src` attribute names. With `word`, that word at or soon after the place. */
  locate(text: string | undefined, word?: string): Span | undefined {
    const [, index, line, column] = [...(text ?? "").matchAll(PLACE)].findLast((match) => match[2] !== "0") ?? [];
    const start = this.lineStarts[Number(index)]?.[Math.min(Number(line), this.lineStarts[Number(index)].length) - 1];
    if (start === undefined) return undefined;
    const file = this.rtl.files[Number(index)];
    const from = Math.min(start + Math.max(0, Number(column ?? 1) - 1), Math.max(0, file.text.trimEnd().length - 1));
    const [rest] = file.text.slice(from, from + 400).split("\n");
    const found = word ? rest.indexOf(word) : -1;
    if (word && found >= 0) return file.spanAt(from + found, word.length);
    return file.spanAt(
      from + Math.max(0, rest.search(/\S/)),
      Math.max(1, column ? (/[\w$]+/.exec(rest)?.[0].length ?? 1) : rest.trim().length),
    );
  }

  /** The first use of a name in the design, for messages that give no place. */
  find(name: string | undefined): Span | undefined {
    for (const { text, modules, spanAt } of name ? this.rtl.files : []) {
      for (const { start, end } of modules.filter((module) => this.rtl.needed.has(module))) {
        const word = [...text.slice(start, end).matchAll(/(?<=\\)\S+|[\w$]+/g)].find(([each]) => each === name);
        if (word) return spanAt(start + word.index, word[0].length);
      }
    }
    return undefined;
  }

  /** A message without Yosys's own names for the files. */
  static withoutPlaces(message: string): string {
    return message.replace(new RegExp(`(?:\\s+(?:at|in))?\\s*\\(?${PLACE.source}\\)?:?`, "g"), "");
  }

  /** Any string may be the file of a $readmemh, since its name often comes through a parameter. */
  private dataFile(name: string, at: Span, diagnostics: Diagnostics): string | undefined {
    const path = [resolve(dirname(at.source.path), name), name].find(
      (each) => existsSync(each) && statSync(each).isFile(),
    );
    if (path === undefined) return undefined;
    const plain = `data${Object.keys(this.contents).length}`;
    this.contents[plain] = readSource(path, diagnostics, at).text;
    return `"${plain}"`;
  }
}
