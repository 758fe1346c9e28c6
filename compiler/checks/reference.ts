/** Reads the netlist that a layout is compared with, in any format that a build takes, as a SPICE deck. */
import { type Deck, readDeck } from "../../formats/spice-deck.js";
import { usedSubcircuits, writeSpice, writeSubcircuit } from "../../formats/spice-writer.js";
import { listSome, type Source } from "../../model/diagnostics.js";
import { CELL_PREFIX } from "../../stdcells/catalogue.js";
import { isSpiceFile } from "../analog/circuit-input.js";
import type { Constraints } from "../constraints.js";
import { includeReader, readNetlistSource } from "../input-files.js";
import { given } from "../inputs.js";
import { loadLibrary, loadSubcircuits } from "../library.js";
import { mapNetlist } from "../mapping.js";
import { readNetlist } from "../netlist-input.js";

/** `name` is the subcircuit to look for. */
export function readReference(
  paths: string[],
  top: string,
  options: { library?: string[]; tech?: string },
  constraints: Constraints,
): { deck: Deck; name: string } {
  const { diagnostics } = constraints;
  const libraries = options.library?.length ? options.library.map((value) => ({ value })) : constraints.libraries;
  const tech = given(options.tech) ?? constraints.technology;
  const deckOf = (sources: Source[]): Deck => readDeck(sources, includeReader(diagnostics), diagnostics);
  if (paths.every(isSpiceFile)) {
    const deck = deckOf([...new Set(paths)].map((path) => readNetlistSource(path, diagnostics)));
    diagnostics.stopOnErrors();
    const definitions = [deck.outside, ...deck.definitions.values()];
    const needed = new Set(
      definitions.flatMap(({ statements }) =>
        statements.map(({ words }) => words.at(-1)?.text.toLowerCase().replace(/^\//, "") ?? ""),
      ),
    );
    const usesBuiltIn = [...needed].some((name) => name.startsWith(CELL_PREFIX) && !deck.definitions.has(name));
    const subcircuits =
      usesBuiltIn && libraries.length === 0
        ? loadLibrary([], tech, diagnostics).library.subcircuits
        : loadSubcircuits(libraries, diagnostics);
    for (const name of needed)
      for (const { model } of subcircuits.get(name)?.elements ?? []) needed.add(model.toLowerCase());
    const text = [...needed]
      .flatMap((name) => (deck.definitions.has(name) ? [] : (subcircuits.get(name) ?? [])))
      .map(writeSubcircuit)
      .join("");
    for (const [name, definition] of deckOf([{ path: "the library", text }]).definitions)
      deck.definitions.set(name, { ...definition, included: true });
    return { deck, name: top };
  }
  if (paths.some(isSpiceFile)) diagnostics.fail("usage", "the netlists must be all SPICE and CDL, or all Verilog");
  const { technology, library } = loadLibrary(libraries, tech, diagnostics);
  const { netlist } = readNetlist(paths, constraints.each(constraints.file.top, "top")[0], {
    library,
    technology,
    diagnostics,
  });
  if ("files" in netlist)
    return diagnostics.fail("usage", `${paths[0]} is RTL, and a layout can only be compared with gates`, {
      hint: "name the .v or the .cdl that the build wrote",
    });
  const { design } = mapNetlist(netlist, technology, library, constraints);
  const { missing } = usedSubcircuits(design);
  if (missing.length > 0)
    diagnostics.fail("missing-view", `the library has no CDL for ${listSome(missing, 3)}`, {
      hint: "add it to --library",
    });
  const deck = deckOf([{ path: paths[0], text: [...writeSpice(design, "cdl")].join("") }]);
  return { deck, name: [...deck.definitions.keys()].at(-1) as string };
}
