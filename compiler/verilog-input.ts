/** Reads Verilog files, finds the top module, and tells a netlist of cells from RTL. */
import { parseVerilog, type VerilogFile, type VerilogModule } from "../grammar/verilog.js";
import type { PreprocessorContext } from "../grammar/verilog-preprocessor.js";
import type { Range } from "../grammar/verilog-syntax.js";
import { Diagnostics, lineOf, listSome, type Source } from "../model/diagnostics.js";
import { suggest } from "../model/names.js";
import type { Netlist } from "../model/netlist.js";
import { sumOf } from "../model/numbers.js";
import { type Contents, refuseIfTooLarge } from "./expansion.js";
import { extensionOf, includeReader } from "./input-files.js";
import type { Rtl } from "./synthesis/rtl.js";
import type { Given } from "./technologies.js";
import { type ElaborationContext, elaborate } from "./verilog-elaboration.js";
import { NeedsSynthesis } from "./verilog-scope.js";

type Context = Omit<ElaborationContext, "modules">;

/** Words that no netlist of cells has, and that the grammar does not know. */
const RTL_WORDS =
  /\b(?:typedef|package|interface|import|enum|struct|function|genvar|defparam|always\w*|int|integer|bit|byte|logic|inside)\s/;
/** A name before an instance's name or parameters. */
const INSTANTIATION = /(?:\\(\S+)\s|\b([a-zA-Z_][\w$]*))\s*(?=#|(?:\\\S+|\b[a-zA-Z_][\w$]*)\s*[([])/g;

export function parseVerilogFiles(sources: Source[], diagnostics: Diagnostics): VerilogFile[] {
  const preprocessor: PreprocessorContext = {
    macros: new Map([["SYNTHESIS", { body: "1" }]]),
    readInclude: includeReader(diagnostics),
    diagnostics,
  };
  return sources.map((source) => parseVerilog(source, preprocessor));
}

export function readVerilog(sources: Source[], top: Given | undefined, context: Context): Netlist | Rtl {
  const { diagnostics, library } = context;
  const files = parseVerilogFiles(sources, diagnostics);
  const modules = modulesOf(files, context);
  const refused = files.flatMap((file) => file.refused);
  const looksLikeRtl = (file: VerilogFile): boolean =>
    file.refused.length > 0 && (extensionOf(file.source.path) === "sv" || RTL_WORDS.test(file.text));
  const isBehavioural = ({ items }: VerilogModule): boolean => items.some(({ kind }) => kind === "behavioural");
  const own = new Map([...modules].filter(([name]) => !library.masters.has(name)));
  const mayBeRtl = files.some(looksLikeRtl) || [...own.values()].some(isBehavioural);
  if (!mayBeRtl || own.size === 0) for (const { report } of refused) report();
  diagnostics.stopOnErrors();
  if (own.size === 0)
    diagnostics.fail("no-module", `${listSome(sources.map(({ path }) => path))} holds no module to build`);

  const uses = new Map(files.flatMap((file) => file.modules.map((module) => [module, typesUsedBy(module, file)])));
  const module = chooseTop(own, uses, top, diagnostics);
  const needed = new Set([module]);
  for (const each of needed)
    for (const type of uses.get(each) ?? []) if (own.has(type)) needed.add(own.get(type) as VerilogModule);
  const name = { text: module.name.text, at: module.spanAt(module.name.at, module.name.text.length) };
  refuseIfTooLarge(module, name, (each) => contentsOf(each, own), diagnostics);
  const rtl: Rtl = {
    top: module.name.text,
    files,
    needed,
    cells: new Map([...needed].flatMap((each) => [...(uses.get(each) ?? [])].map((type) => [type, modules.get(type)]))),
  };
  const faults = refused.filter((fault) => !fault.module || needed.has(fault.module));
  if ([...needed].some(isBehavioural) || (faults.length > 0 && files.some(looksLikeRtl))) return rtl;
  for (const { report } of faults) report();
  diagnostics.stopOnErrors();

  // Whether an expression is logic shows only in elaboration, whose messages count only if none is.
  const trial = new Diagnostics();
  try {
    const netlist = elaborate(module, { ...context, modules, diagnostics: trial });
    diagnostics.all.push(...trial.all);
    return netlist;
  } catch (error) {
    if (error instanceof NeedsSynthesis) return rtl;
    throw error;
  }
}

/** A range that needs working out counts as one here, and in full in elaboration. */
function contentsOf({ items }: VerilogModule, modules: Map<string, VerilogModule>): Contents<VerilogModule> {
  const widthOf = (range: Range | null): number =>
    range?.left.kind === "number" && range.right.kind === "number"
      ? Math.abs(Number(range.left.digits) - Number(range.right.digits)) + 1 || 1
      : 1;
  return {
    nets: sumOf(items, (item) => (item.kind === "declaration" ? item.names.length * widthOf(item.range) : 0)),
    instances: items.flatMap((item) =>
      item.kind === "instances" ? [[modules.get(item.type.text), sumOf(item.list, ({ range }) => widthOf(range))]] : [],
    ),
  };
}

function modulesOf(files: VerilogFile[], { library, diagnostics }: Context): Map<string, VerilogModule> {
  const modules = new Map<string, VerilogModule>();
  for (const module of files.flatMap((file) => file.modules)) {
    const { text, at: offset } = module.name;
    const earlier = modules.get(text);
    const [at, first] = [module.spanAt(offset, text.length), earlier?.spanAt(earlier.name.at, 1)];
    // The same file may be both included and given.
    if (first && (first.offset !== at.offset || first.source.text !== at.source.text) && !library.masters.has(text)) {
      diagnostics.error("redeclared", `module ${text} is defined twice`, {
        at,
        hint: `the first is at ${first.source.path}:${lineOf(first)}`,
      });
    }
    modules.set(text, module);
  }
  return modules;
}

/** Where the grammar has given up on a module, its text is searched instead. */
export function typesUsedBy({ items, name, end }: VerilogModule, { text }: VerilogFile): Set<string> {
  const types = new Set(items.flatMap((item) => (item.kind === "instances" ? item.type.text : [])));
  const unread = items.find((item) => item.kind === "behavioural" || item.kind === "bad");
  for (const match of unread ? text.slice(unread.at, end).matchAll(INSTANTIATION) : []) types.add(match[1] ?? match[2]);
  types.delete(name.text);
  return types;
}

function chooseTop(
  own: Map<string, VerilogModule>,
  uses: Map<VerilogModule, Set<string>>,
  top: Given | undefined,
  diagnostics: Diagnostics,
): VerilogModule {
  const isBench = ({ ports, items }: VerilogModule): boolean =>
    ports.length === 0 &&
    items.some(({ kind }) => kind === "behavioural") &&
    !items.some((item) => item.kind === "bad" && item.rule === "Header");
  const designs = [...own.values()].filter((module) => !isBench(module));
  const used = new Set(designs.flatMap((module) => [...(uses.get(module) ?? [])]));
  const unused = designs.filter(({ name }) => !used.has(name.text));
  const filled = unused.filter(({ items }) =>
    items.some((item) =>
      item.kind === "declaration"
        ? item.names.some(({ value }) => value)
        : item.kind !== "parameters" && item.kind !== "nothing",
    ),
  );
  // With every module in use there is a loop, which elaboration will name.
  const candidates = ([filled, unused, designs.slice(0, 1)].find((some) => some.length > 0) ?? [...own.values()]).map(
    ({ name }) => name.text,
  );
  if (!top && candidates.length > 1) {
    diagnostics.fail("ambiguous-top", `several modules could be the top: ${listSome(candidates)}`, {
      hint: "choose one with --top NAME",
    });
  }
  const name = top?.value ?? candidates[0];
  return (
    own.get(name) ??
    diagnostics.fail("unknown-top", `there is no module ${name}`, {
      at: top?.at,
      hint: suggest(name, own.keys()) ?? `the modules are ${listSome([...own.keys()])}`,
    })
  );
}
