/** A hard macro that comes without a netlist gets one from its layout, so that the block around it can still be compared. */
import type { Subcircuit } from "../../model/circuit.js";
import { isMacro, type UnplannedDesign } from "../../model/design.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { Master } from "../../model/library.js";
import { cellsOfMacro } from "../../model/macros.js";
import { comparable } from "../../model/names.js";
import { extractedNetlist } from "../../verify/extract/netlists.js";
import { Verification } from "../checks/verification.js";
import { loadRuleDeck } from "../technologies.js";

export function addMacroNetlists(
  instances: readonly { master: Master }[],
  { library, technology }: Pick<UnplannedDesign, "library" | "technology">,
  diagnostics: Diagnostics,
): void {
  const { subcircuits, layouts, masters } = library;
  const names = new Set(
    instances.flatMap(({ master }) =>
      isMacro(master) && !subcircuits.has(master.name.toLowerCase()) ? master.name : [],
    ),
  );
  const rules = names.size > 0 ? loadRuleDeck(technology, diagnostics) : undefined;
  for (const master of [...names].flatMap((name) => masters.get(name) ?? [])) {
    if (!rules || !layouts.has(master.foreign.name)) continue;
    const { extraction } = new Verification(cellsOfMacro(master, library), master.foreign.name, rules, {}, diagnostics);
    const extracted = extractedNetlist(extraction, technology);
    const top = extracted.pop() as Subcircuit;
    const elements = top.elements.map((element) => {
      const [own, known] = [
        extracted.find(({ name }) => name === element.model),
        subcircuits.get(element.model.toLowerCase()),
      ];
      if (!own || !known) return element;
      // The library's netlist of a cell has its own order of pins.
      const netOf = (port: string): string =>
        element.nets[own.ports.findIndex((other) => comparable(other) === comparable(port))] ??
        `${element.name}_${port}`;
      return { ...element, nets: known.ports.map(netOf) };
    });
    for (const cell of extracted)
      if (!subcircuits.has(cell.name.toLowerCase())) subcircuits.set(cell.name.toLowerCase(), cell);
    subcircuits.set(master.name.toLowerCase(), { ...top, name: master.name, elements });
    diagnostics.note(
      "extracted-macro",
      `the library has no netlist of ${master.name}, so LVS takes its inside as it is drawn`,
    );
  }
}
