/** Synthesises RTL onto a library's cells with Yosys and ABC. */
import type { Netlist } from "../../model/netlist.js";
import type { Constraints } from "../constraints.js";
import { extensionOf } from "../input-files.js";
import type { Inputs } from "../inputs.js";
import { gateNetlist, NUMBERED } from "./gate-netlist.js";
import { type Rtl, RtlFiles } from "./rtl.js";
import { checkRtl } from "./rtl-checks.js";
import { type TargetCells, targetCells } from "./target-cells.js";
import { reportRun, runScript, type YosysRun } from "./yosys.js";
import { type Module, modulesIn } from "./yosys-design.js";

/** Maps for least area within a third of the least delay, and splits fan-outs above 16. */
const ABC_SCRIPT = "strash\ndc2\n&get -n\n&dch\n&nf -R 30\n&put\ntopo\nbuffer -p -N 16\ndnsize\n";

export async function synthesise(rtl: Rtl, { library, technology, constraints }: Inputs): Promise<Netlist> {
  const { diagnostics } = constraints;
  const sources = new RtlFiles(rtl, diagnostics);
  const target = targetCells(rtl, library, technology, diagnostics);
  const files = { ...sources.contents, ...target.files, "map.abc": ABC_SCRIPT };
  const isSystemVerilog = rtl.files.map(({ source }) => extensionOf(source.path) === "sv");
  const attempt = (): Promise<YosysRun> => {
    const reading = sources.names.map(
      (name, index) => `read_verilog -nopp -defer ${isSystemVerilog[index] ? "-sv " : ""}${name}`,
    );
    return runScript(["read_verilog cells.v", ...reading, ...scriptFor(rtl, target, constraints)], files);
  };

  // Either language is found in .v files, and each has programs that the other refuses.
  let run = await attempt();
  const progressOf = ({ error = "" }: YosysRun): number =>
    /syntax error|SystemVerilog/.test(error) ? (sources.locate(error)?.offset ?? 0) : Infinity;
  for (;;) {
    const index = sources.names.findIndex((name) => run.error?.includes(`${name}:`));
    if (index < 0 || isSystemVerilog[index] || progressOf(run) === Infinity) break;
    isSystemVerilog[index] = true;
    const second = await attempt();
    if (!second.error?.includes(`${sources.names[index]}:`) || progressOf(second) > progressOf(run)) run = second;
  }

  reportRun(
    run,
    sources,
    [...library.masters.keys(), ...rtl.files.flatMap(({ modules }) => modules.map(({ name }) => name.text))],
    diagnostics,
  );
  const topIn = (file: string): Module =>
    Object.values(modulesIn(run.files[file])).find(({ attributes }) => attributes?.top) as Module;
  if (run.files["early.json"]) checkRtl(topIn("early.json"), sources, diagnostics);
  diagnostics.stopOnErrors();
  const netlist = gateNetlist(rtl.top, topIn("gates.json"), library, sources, diagnostics);
  diagnostics.stopOnErrors();
  return netlist;
}

/** Instances that a region names stay whole through synthesis, so that their gates still carry their names. */
function instancesToKeep({ file }: Constraints): string[] {
  const patterns = (file.regions ?? []).flatMap(({ instances }) => instances);
  const levels = patterns.flatMap((pattern) => pattern.split("/").slice(0, -1));
  return [...new Set(levels)]
    .filter((level) => /^[\w.*[\]]+$/.test(level))
    .map((level) => level.replace(/[[\]]/g, "?"));
}

const FLATTEN_ALL = ["setattr -unset keep_hierarchy", "setattr -mod -unset keep_hierarchy", "flatten -noscopeinfo"];

function scriptFor({ top }: Rtl, { storageTypes, files }: TargetCells, constraints: Constraints): string[] {
  return [
    `hierarchy -check -top \\${top}`,
    "proc",
    "delete t:$print t:$check t:$assert t:$assume t:$cover",
    "tribuf",
    "design -save elaborated",
    ...FLATTEN_ALL,
    "opt -keepdc -nodffe -nosdff",
    "write_json early.json",
    "design -load elaborated",
    ...instancesToKeep(constraints).map((pattern) => `setattr -set keep_hierarchy 1 c:${pattern}`),
    "flatten -noscopeinfo",
    "tribuf -logic",
    // The states of a machine keep the codes that the user gave them.
    "synth -nofsm -noabc -run coarse:check",
    `dfflegalize ${storageTypes.map((type) => `-cell ${type} 01`).join(" ")}`,
    ...(files["map.v"] ? ["techmap -map map.v"] : []),
    "dfflibmap -liberty cells.lib",
    "opt_clean",
    "abc -liberty cells.lib -script map.abc",
    "opt_clean",
    `rename -enumerate -pattern ${NUMBERED} c:*`,
    ...FLATTEN_ALL,
    "opt_clean",
    "write_json gates.json",
  ];
}
