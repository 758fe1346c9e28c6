// Scratch folders with a user's files in them, and ways to build them.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { afterAll } from "vitest";
import { prepare } from "../../compiler/analog/preparation.js";
import { Constraints } from "../../compiler/constraints.js";
import { applyDesignConstraints } from "../../compiler/design-constraints.js";
import { build, InputError } from "../../compiler/index.js";
import { readInputs } from "../../compiler/inputs.js";
import { loadLibrary } from "../../compiler/library.js";
import { mapNetlist } from "../../compiler/mapping.js";
import { readNetlist } from "../../compiler/netlist-input.js";
import { placeAndRoute } from "../../compiler/place-and-route.js";
import { StageClock } from "../../compiler/stage-clock.js";
import { Diagnostics } from "../../model/diagnostics.js";
import { writeToyLibrary } from "./toy-library.js";

const scratch = mkdtempSync(join(tmpdir(), "lcomp-test-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, "case-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const TOY = writeToyLibrary(folderWith());

/** Builds top.v, with top.yaml and floorplan.def if the case has them. */
export async function buildCase(files, options = {}) {
  const folder = folderWith(files);
  const optional = (name) => (name in files ? join(folder, name) : undefined);
  const out = join(folder, "out");
  const result = await build({
    netlists: [optional("top.def") ?? optional("top.spice") ?? join(folder, "top.v")],
    constraints: optional("top.yaml"),
    floorplan: optional("floorplan.def"),
    library: [TOY],
    out,
    ...options,
  });
  const path = (extension) => join(out, `${result.report.top}.${extension}`);
  return { ...result, folder, path, text: (extension) => readFileSync(path(extension), "utf8") };
}

/** Builds top.spice, with top.yaml if the case has one, and no library unless the options name one. */
export function buildCircuit(spice, yaml = undefined, options = {}) {
  const files = { "top.spice": spice, ...(yaml ? { "top.yaml": yaml } : {}) };
  return buildCase(files, { library: undefined, ...options });
}

/** The flat circuit of top.spice, as it is read, and what is recognised in it. */
export function readCircuitCase(files, library = []) {
  const folder = folderWith(typeof files === "string" ? { "top.spice": files } : files);
  const diagnostics = new Diagnostics();
  const constraints = existsSync(join(folder, "top.yaml")) ? join(folder, "top.yaml") : undefined;
  const inputs = readInputs(
    { netlists: [join(folder, "top.spice")], library },
    new Constraints(constraints, diagnostics),
  );
  const prepared = () => prepare(inputs.circuit, inputs.technology, inputs.library, inputs.constraints);
  return { ...inputs.circuit, diagnostics: diagnostics.all, prepared };
}

/** The errors that an action ends with, as "line:column message". */
export async function errorsOf(action) {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.diagnostics
      .filter(({ severity }) => severity === "error")
      .map(
        ({ line, column, message, hint }) => `${line ? `${line}:${column} ` : ""}${message}${hint ? ` (${hint})` : ""}`,
      );
  }
  return [];
}

export const toy = loadLibrary([{ value: TOY }], undefined, new Diagnostics());

export function mapCase(files, kit = toy) {
  const folder = folderWith(files);
  const diagnostics = new Diagnostics();
  const constraints = new Constraints("top.yaml" in files ? join(folder, "top.yaml") : undefined, diagnostics);
  const { netlist } = readNetlist([join(folder, "top.v")], undefined, { ...kit, diagnostics });
  const mapped = mapNetlist(netlist, kit.technology, kit.library, constraints);
  applyDesignConstraints(mapped, constraints);
  return { ...mapped, constraints, diagnostics };
}

/** The laid-out design itself, for tests that look inside it. */
export function layOut(files, options = {}) {
  const { design, site, constraints } = mapCase(files);
  return placeAndRoute({
    unplanned: design,
    site,
    constraints,
    keepPlacement: false,
    seed: 1,
    clock: new StageClock(),
    ...options,
  });
}

/** Each instance as "name CELL pin=net ...", signal pins only. */
export function connections({ instances, nets }) {
  return instances.map(({ name, master, nets: own }) => {
    const pins = master.pins.flatMap((pin, index) =>
      pin.use === "signal" && own[index] >= 0 ? [`${pin.name}=${nets[own[index]].name}`] : [],
    );
    return [name, master.name, ...pins].join(" ");
  });
}

/** The entries of a DEF section, by name, each on one line. */
export function defSection(def, name) {
  const body = new RegExp(`^${name} \\d+ ;\\n([\\s\\S]*?)^END ${name}`, "m").exec(def)?.[1] ?? "";
  const entries = body
    .split(/^ {2}- /m)
    .slice(1)
    .map((entry) => entry.replace(/\s+/g, " ").trim());
  return new Map(entries.map((entry) => [entry.split(" ")[0], entry]));
}

/** A folder that is built again and again. Each call first saves the files that it is given. */
export function project(netlists, options = {}) {
  const folder = folderWith();
  const out = join(folder, "out");
  const again = async (files = {}, more = {}) => {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    const constraints = existsSync(join(folder, "top.yaml")) ? join(folder, "top.yaml") : undefined;
    const paths = netlists.map((name) => join(folder, name));
    const { report, files: written } = await build({ netlists: paths, constraints, out, ...options, ...more });
    const path = (extension) => join(out, `${report.top}.${extension}`);
    const kept = written.filter((file) => !file.endsWith("report.json"));
    return {
      report,
      path,
      change: report.regeneration,
      text: (extension) => readFileSync(path(extension), "utf8"),
      bytes: Object.fromEntries(kept.map((file) => [basename(file), readFileSync(file, "latin1")])),
    };
  };
  return Object.assign(again, { folder, out });
}
