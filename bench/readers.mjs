// The largest shared file of each format, as it is and ten times over. Run with a format and a file, it reads that
// file and prints the seconds that the reading took and the peak memory of the process.
import { readFileSync } from "node:fs";
import { readBytes, readSource } from "../dist/compiler/input-files.js";
import { loadTechnology } from "../dist/compiler/technologies.js";
import { readDef } from "../dist/formats/def-reader.js";
import { writeGds } from "../dist/formats/gds-writer.js";
import { readMasks } from "../dist/formats/layout-reader.js";
import { readLef } from "../dist/formats/lef-reader.js";
import { readLiberty } from "../dist/formats/liberty-models.js";
import { writeOasis } from "../dist/formats/oasis-writer.js";
import { readSubcircuits } from "../dist/formats/spice-reader.js";
import { parseVerilog } from "../dist/grammar/verilog.js";
import { Diagnostics } from "../dist/model/diagnostics.js";
import { library, shared } from "./support.mjs";

const diagnostics = new Diagnostics();
const source = (path) => readSource(path, diagnostics);
const copiesOf = (copies, make) => Array.from({ length: copies }, (_, copy) => make(copy));
const repeated = (path, name) => (copies) =>
  copiesOf(copies, (copy) => source(path).text.replaceAll(name, `${name}${copy}`).replace("END LIBRARY", "")).join(
    "\n",
  );
const masks = (path) => readMasks(readBytes(path, diagnostics), path, 1000, diagnostics);
const cells = (copies) =>
  copiesOf(copies, (copy) =>
    masks(`${library}/sky130_fd_sc_hd.gds`).map((cell) => ({
      ...cell,
      name: copy ? `${cell.name}_${copy}` : cell.name,
    })),
  ).flat();

function withCells(path) {
  const kit = { technology: loadTechnology(undefined, diagnostics), library: { sites: new Map(), masters: new Map() } };
  for (const lef of [`${library}/sky130_fd_sc_hd.tlef`, ...(path ? [path] : [])])
    readLef(source(lef), kit.technology, kit.library, diagnostics);
  return kit;
}

/** `prepare` does what must not be measured, and returns the reading. */
export const READERS = {
  Verilog: {
    content: repeated(`${shared}/designs/digital/dffram_sky130hd/netlist.v.gz`, "\nmodule "),
    prepare: (path) => () =>
      parseVerilog(source(path), { diagnostics, macros: new Map(), readInclude: () => undefined }),
  },
  SPICE: {
    content: repeated(`${library}/sky130hd.cdl`, "sky130_fd_sc_hd"),
    prepare: (path) => () => readSubcircuits(source(path), diagnostics),
  },
  LEF: {
    content: repeated(`${library}/sky130_fd_sc_hd_merged.lef`, "sky130_fd_sc_hd"),
    prepare: (path) => () => withCells(path),
  },
  DEF: {
    content: (copies) =>
      source(`${shared}/designs/digital/dffram_sky130hd/reference.def.gz`).text.replace(
        /^((COMPONENTS|NETS) \d+ ;)([\s\S]*?)^(?=END \2)/gm,
        (_, head, __, body) => head + copiesOf(copies, (copy) => body.replaceAll(" - ", ` - c${copy}`)).join(""),
      ),
    prepare(path) {
      const { technology } = withCells();
      return () => readDef(source(path), technology, diagnostics, true);
    },
  },
  Liberty: {
    content: (copies) => source(`${library}/sky130hd_tt.lib.gz`).text.repeat(copies),
    prepare(path) {
      const kit = withCells(`${library}/sky130_fd_sc_hd_merged.lef`);
      return () => readLiberty(source(path), kit.library, diagnostics);
    },
  },
  GDS: {
    content: (copies) => Buffer.concat([...writeGds("cells", cells(copies), 1000)]),
    prepare: (path) => () => masks(path),
  },
  OASIS: {
    content: (copies) => Buffer.concat([...writeOasis({ cells: cells(copies), unitsPerMicron: 1000 })]),
    prepare: (path) => () => masks(path),
  },
};

/** The kernel's own count, which unlike `resourceUsage` starts afresh in a child process. */
const peakMb = () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]) / 1024;

if (process.argv[1] === import.meta.filename) {
  const read = READERS[process.argv[2]].prepare(process.argv[3]);
  const start = performance.now();
  read();
  diagnostics.stopOnErrors();
  console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, megabytes: peakMb() }));
}
