/** Reads all that a command is given: constraints, technology, library, netlist and floorplan. */
import { type DefFile, readDef } from "../formats/def-reader.js";
import type { CircuitNetlist } from "../model/circuit-netlist.js";
import type { Progress } from "../model/findings.js";
import type { Library } from "../model/library.js";
import type { Netlist } from "../model/netlist.js";
import { routingLayersOf, type Technology } from "../model/technology.js";
import { CELL_PREFIX } from "../stdcells/catalogue.js";
import { asGateNetlist, isSpiceFile, readCircuit, technologyOfCircuits } from "./analog/circuit-input.js";
import type { Constraints } from "./constraints.js";
import { readNetlistSource, readSource } from "./input-files.js";
import { librariesFor } from "./installed-pdk.js";
import { loadLibrary } from "./library.js";
import { readNetlist } from "./netlist-input.js";
import type { UserPcells } from "./pcells/user-pcells.js";
import type { Rtl } from "./synthesis/rtl.js";
import type { Given } from "./technologies.js";

export interface InputOptions {
  netlists: string[];
  constraints?: string;
  top?: string;
  tech?: string;
  library?: string[];
  floorplan?: string;
  keepPlacement?: boolean;
}

export interface Inputs {
  constraints: Constraints;
  technology: Technology;
  library: Library;
  netlist: Netlist | Rtl | CircuitNetlist;
  /** For a SPICE netlist, even one of library cells alone. */
  circuit?: CircuitNetlist;
  def?: DefFile;
}

export const given = (value: string | undefined): Given | undefined => (value === undefined ? undefined : { value });

/** A block of the design that is built already. */
export interface BuiltMacro {
  name: string;
  ofDevices: boolean;
  files: string[];
}

export function readInputs(
  options: InputOptions & { pcells?: UserPcells },
  constraints: Constraints,
  macros: BuiltMacro[] = [],
  progress?: Progress,
): Inputs {
  const { diagnostics } = constraints;
  const named = options.library?.length ? options.library.map((value) => ({ value })) : constraints.libraries;
  const chosen = given(options.tech) ?? constraints.technology;
  const own = named.length > 0 ? named : librariesFor(options.netlists, chosen, diagnostics);
  const libraries = [...own, ...macros.flatMap(({ files }) => files.map((value) => ({ value })))];
  const isSpice = options.netlists.some(isSpiceFile);
  const tech = chosen ?? (own.length === 0 ? technologyOfCircuits(options.netlists, constraints) : undefined);
  const { technology, library } = loadLibrary(libraries, tech, diagnostics, {
    optional:
      isSpice &&
      !options.netlists.some((path) => readNetlistSource(path, diagnostics).text.toLowerCase().includes(CELL_PREFIX)),
    progress,
  });
  for (const master of macros.flatMap(({ name, ofDevices }) => (ofDevices ? (library.masters.get(name) ?? []) : []))) {
    master.ofDevices = true;
    // A wire over devices would couple into them, and spoil their matching.
    const outline = { x0: 0, y0: 0, x1: master.width, y1: master.height };
    const used = new Set(
      [master.obstructions, ...master.pins.map((pin) => pin.shapes)].flat().map(({ layer }) => layer),
    );
    for (const layer of routingLayersOf(technology))
      if (!used.has(layer)) master.obstructions.push({ layer, ...outline });
    // Verilog can only name bits in square brackets, and analog outputs may share a net.
    for (const pin of master.pins) [pin.name, pin.tristate] = [pin.name.replace(/<(\d+)>$/, "[$1]"), true];
  }
  const top = given(options.top) ?? constraints.each(constraints.file.top, "top")[0];
  const circuit = isSpice
    ? readCircuit(options.netlists, top, { library, technology, constraints, pcells: options.pcells })
    : undefined;
  const read = circuit
    ? { netlist: asGateNetlist(circuit, constraints) ?? circuit, def: undefined }
    : readNetlist(options.netlists, top, { library, technology, diagnostics });
  const def =
    options.floorplan === undefined
      ? read.def
      : readDef(readSource(options.floorplan, diagnostics), technology, diagnostics);
  if (options.floorplan !== undefined && !def?.die)
    diagnostics.error("bad-floorplan", `${options.floorplan} has no DIEAREA`);
  if (options.keepPlacement && read.netlist === circuit)
    diagnostics.error("usage", "--keep-placement is for blocks of standard cells");
  else if (options.keepPlacement && !(def?.die && def.components.some(({ place }) => place))) {
    diagnostics.error("usage", "--keep-placement needs a placed DEF, as the netlist or as --floorplan");
  }
  const { utilization, aspect, margin, width, height } = constraints.file.floorplan ?? {};
  if (def?.die && [utilization, aspect, margin, width, height].some((value) => value !== undefined)) {
    diagnostics.warning("overruled", `the die comes from ${def.source.path}, not from these keys`, {
      at: constraints.at("floorplan"),
    });
  }
  diagnostics.stopOnErrors();
  return { constraints, technology, library, netlist: read.netlist, circuit, def };
}
