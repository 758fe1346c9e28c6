/** Who defines and who uses what, across the Verilog and SPICE files of a build, before any of it is elaborated. */
import { type Definition, readDeck } from "../../formats/spice-deck.js";
import { type Diagnostics, listSome } from "../../model/diagnostics.js";
import { suggest } from "../../model/names.js";
import { isSpiceFile } from "../analog/circuit-input.js";
import { findTop } from "../analog/spice-top.js";
import { includeReader, readNetlistSource } from "../input-files.js";
import type { Given } from "../technologies.js";
import { parseVerilogFiles, typesUsedBy } from "../verilog-input.js";

/** A module or subcircuit. */
export interface Unit {
  name: string;
  isSpice: boolean;
  /** In lower case, as the keys of a survey are. */
  uses: string[];
  /** All of the files' text that decides what it is. */
  text: string;
  hasPorts: boolean;
}

export interface Survey {
  units: Map<string, Unit>;
  top: Unit;
}

export function surveyDesign(paths: readonly string[], given: Given | undefined, diagnostics: Diagnostics): Survey {
  const sourcesOf = (isSpice: boolean): ReturnType<typeof readNetlistSource>[] =>
    [...new Set(paths)]
      .filter((path) => isSpiceFile(path) === isSpice)
      .map((path) => readNetlistSource(path, diagnostics));
  const [verilog, spice] = [sourcesOf(false), sourcesOf(true)];
  const units = new Map<string, Unit>();
  const files = parseVerilogFiles(verilog, diagnostics);
  // Packages and the like stand between the modules.
  const between = files
    .map(({ text, modules }) =>
      [0, ...modules.map(({ end }) => end)]
        .map((from, index) => text.slice(from, modules[index]?.start).trim())
        .join(""),
    )
    .join("");
  for (const file of files) {
    for (const module of file.modules) {
      const uses = [...typesUsedBy(module, file)].map((name) => name.toLowerCase());
      const text = between + file.text.slice(module.start, module.end).replace(/\s+/g, " ").trim();
      units.set(module.name.text.toLowerCase(), {
        name: module.name.text,
        isSpice: false,
        uses,
        text,
        hasPorts: module.ports.length > 0,
      });
    }
  }

  const deck = spice.length > 0 ? readDeck(spice, includeReader(diagnostics), diagnostics) : undefined;
  diagnostics.stopOnErrors();
  const textOf = (...values: unknown[]): string =>
    JSON.stringify(values, (key, value) => (key === "at" ? undefined : value instanceof Map ? [...value] : value));
  const unitOf = (definition: Definition): Unit => ({
    name: definition.name.text,
    isSpice: true,
    uses: definition.statements.flatMap(({ words }) =>
      words.slice(-1).map(({ text }) => text.toLowerCase().replace(/^\//, "")),
    ),
    text: textOf(definition, deck?.outside.parameters, deck?.globals, deck?.scale),
    hasPorts: definition.ports.length > 0,
  });
  // A module beside a subcircuit of its name is a model of it, and an empty subcircuit only gives the order of a module's pins.
  for (const [key, definition] of deck?.definitions ?? [])
    if (definition.statements.length > 0) units.set(key, unitOf(definition));

  const named = given && units.get(given.value.toLowerCase());
  if (named) return { units, top: named };
  if (deck && verilog.length === 0) return { units, top: unitOf(findTop(deck, given, () => false, diagnostics)) };
  const names = [...units.values()].map(({ name }) => name);
  if (given)
    diagnostics.fail("unknown-top", `there is no module or subcircuit ${given.value}`, {
      at: given.at,
      hint: suggest(given.value, names),
    });
  const designs = [...units.values()].filter(({ hasPorts }) => hasPorts);
  const used = new Set(designs.flatMap(({ uses }) => uses));
  const unused = designs.filter(({ name }) => !used.has(name.toLowerCase()));
  const parents = unused.filter(({ uses }) => uses.some((key) => units.has(key)));
  const [top, ...others] = parents.length > 0 ? parents : unused;
  if (!top || others.length > 0) {
    const message = top
      ? `several designs could be the top: ${listSome([top, ...others].map(({ name }) => name))}`
      : "no design could be the top";
    diagnostics.fail("ambiguous-top", message, { hint: "choose one with --top NAME" });
  }
  return { units, top };
}

/** What a unit flattens, and the blocks at which that stops: those that are listed, and those in the other language. */
export function contentsOf(
  top: Unit,
  { units }: Survey,
  isListed: (key: string) => boolean,
): { own: Unit[]; blocks: Unit[] } {
  const [own, blocks] = [new Set([top]), new Set<Unit>()];
  for (const { uses } of own) {
    for (const key of uses) {
      const unit = units.get(key);
      if (unit && unit !== top) (isListed(key) || unit.isSpice !== top.isSpice ? blocks : own).add(unit);
    }
  }
  return { own: [...own], blocks: [...blocks] };
}
