/** Parses one Verilog file, and words the faults in it. */
import type { Source, Span } from "../model/diagnostics.js";
import { parse } from "./generated/verilog.js";
import { type Preprocessed, type PreprocessorContext, preprocess } from "./verilog-preprocessor.js";
import type { Bad, ModuleSyntax } from "./verilog-syntax.js";

export interface VerilogModule extends ModuleSyntax {
  spanAt: (offset: number, length: number) => Span;
}

export interface VerilogFile extends Preprocessed {
  source: Source;
  modules: VerilogModule[];
  /** What the grammar could not read. It is a fault in a netlist, but may be good RTL. */
  refused: { module?: VerilogModule; report: () => void }[];
}

interface ParseFailure {
  location: { start: { offset: number } };
  expected: { type: string; text?: string; description?: string }[] | null;
}

export function parseVerilog(source: Source, context: PreprocessorContext): VerilogFile {
  const file: VerilogFile = { ...preprocess(source, context), source, modules: [], refused: [] };
  const { text, spanAt, modules, refused } = file;
  const { diagnostics } = context;
  const report = (bad: Bad): void => {
    if (diagnostics.isFull("verilog-syntax")) return;
    const { offset, expected } = explain(text, bad);
    const found = /^(?:[\w$\\]+|\S)/.exec(text.slice(offset, offset + 60))?.[0];
    const message = `expected ${expected} but found ${found ? `"${found}"` : "the end of the file"}`;
    const at = found ? spanAt(offset, found.length) : spanAt(Math.max(0, text.trimEnd().length - 1), 1);
    diagnostics.error("verilog-syntax", message, { at });
  };
  let units: (ModuleSyntax | Bad)[];
  try {
    units = parse(text, { startRule: "File" }) as typeof units;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return diagnostics.fail("verilog-syntax", `${source.path} nests brackets too deeply to be read`);
  }
  for (const unit of units) {
    if (unit.kind === "bad") refused.push({ report: () => report(unit) });
    else {
      const module = { ...unit, spanAt };
      for (const item of unit.items) if (item.kind === "bad") refused.push({ module, report: () => report(item) });
      modules.push(module);
    }
  }
  return file;
}

/** Runs the refusing rule on its own, which tells how far it got and what it wanted there. */
function explain(text: string, bad: Bad): { offset: number; expected: string } {
  try {
    parse(text.slice(bad.at), { startRule: bad.rule });
  } catch (error) {
    const { location, expected } = error as ParseFailure;
    const words = (expected ?? []).map((item) => (item.type === "literal" ? `"${item.text}"` : item.description));
    const wanted = [...new Set(words)].filter((word) => word && !/space|operator|"\?"/.test(word));
    const offset = bad.at + location.start.offset;
    if (wanted.length > 7) return { offset, expected: "a declaration, an assignment or an instance" };
    return { offset, expected: wanted.join(", ").replace(/, (?!.*, )/, " or ") };
  }
  return { offset: bad.at, expected: "a module" };
}
