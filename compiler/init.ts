/** The init command: what is recognised in a circuit, as a constraints file. */
import { dirname, isAbsolute, relative, resolve } from "node:path";
import { type Diagnostic, Diagnostics } from "../model/diagnostics.js";
import { shippedTechnologies } from "../tech/load.js";
import { isSpiceFile } from "./analog/circuit-input.js";
import { describeIntent } from "./analog/intent-writer.js";
import { prepare } from "./analog/preparation.js";
import { Constraints } from "./constraints.js";
import { type InputOptions, readInputs } from "./inputs.js";
import { fileStem } from "./outputs.js";
import { loadUserPcells } from "./pcells/user-pcells.js";

export interface InitResult {
  path: string;
  text: string;
  diagnostics: Diagnostic[];
}

/** `out` is where the file will stand, since paths in it are relative to it. Default: the top's name with .yaml. */
export async function suggestConstraints(options: InputOptions, out: string | undefined): Promise<InitResult> {
  const diagnostics = new Diagnostics();
  const usage = "lcomp init looks for matched devices, so it takes a SPICE or CDL netlist";
  if (!options.netlists.every(isSpiceFile))
    diagnostics.fail("usage", usage, { hint: "a digital block needs no constraints" });
  const constraints = new Constraints(options.constraints, diagnostics);
  const { circuit, technology, library } = readInputs(
    { ...options, pcells: await loadUserPcells(constraints) },
    constraints,
  );
  const prepared = prepare(circuit ?? diagnostics.fail("usage", usage), technology, library, constraints);
  const path = out ?? `${fileStem(prepared.netlist.name)}.yaml`;
  const fromFile = (other: string): string =>
    isAbsolute(other) ? other : relative(dirname(resolve(path)), other) || ".";
  const libraries = options.library ?? constraints.libraries.map(({ value }) => value);
  const tech = options.tech ?? constraints.technology?.value;
  const modules = Object.entries(constraints.file.pcells ?? {}).map(([name, file]) => [
    name,
    fromFile(constraints.fromFile(file)),
  ]);
  const carried = {
    ...constraints.file,
    ...(tech === undefined ? {} : { tech: shippedTechnologies().has(tech) ? tech : fromFile(tech) }),
    ...(libraries.length > 0 ? { library: libraries.map(fromFile) } : {}),
    ...(modules.length > 0 ? { pcells: Object.fromEntries(modules) } : {}),
  };
  return { path, text: describeIntent(prepared, carried), diagnostics: diagnostics.all };
}
