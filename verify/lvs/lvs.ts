/** Layout versus schematic. */
import { groupBy } from "../../model/collections.js";
import { Diagnostics, listSome } from "../../model/diagnostics.js";
import type { Violation } from "../../model/findings.js";
import { comparable, matchesAny } from "../../model/names.js";
import { sumOf } from "../../model/numbers.js";
import type { Schematic } from "../../model/schematic.js";
import type { Extraction } from "../extract/extraction.js";
import { type Circuit, type Component, isDummy } from "./circuit.js";
import { layoutCircuit, schematicCircuit, type Treatments } from "./circuits.js";
import { Explainer } from "./explain.js";
import { matchExactly } from "./match.js";
import { matchNearly } from "./near-match.js";
import { reduce } from "./reduce.js";
import { isTrusted, treatmentsOf } from "./whole-cells.js";

export interface LvsResult {
  violations: Violation[];
  /** After merging, and without ports. */
  devices: { layout: number; netlist: number };
}

export function compareWithSchematic(
  extraction: Extraction,
  schematic: Schematic,
  diagnostics: Diagnostics,
): LvsResult {
  const matchesAlone = (cell: Extraction, block: Schematic): boolean =>
    compare(cell, block, new Map(), new Diagnostics()).violations.length === 0;
  const treatments = treatmentsOf(extraction, schematic, matchesAlone);
  const result = compare(extraction, schematic, treatments, diagnostics);
  if (result.violations.length === 0 || result.uneven.length === 0) return result;
  // Some copies of a cell may have been flattened in the layout, or in the netlist.
  for (const model of result.uneven) treatments.delete(model);
  const flatter = compare(extraction, schematic, treatments, diagnostics, false);
  return flatter.violations.length === 0 ? flatter : result;
}

function compare(
  extraction: Extraction,
  schematic: Schematic,
  treatments: Treatments,
  diagnostics: Diagnostics,
  explains = true,
): LvsResult & { uneven: string[] } {
  const layout = layoutCircuit(extraction, treatments);
  const netlist = schematicCircuit(schematic, treatments);
  const joinsStacks = [...netlist.expanded].some((name) => matchesAny(extraction.deck.libraryCells, name));
  const unlabelled = keepCommonPorts(layout, netlist, schematic, extraction, diagnostics);
  dropBulks(layout, netlist);
  if (isTrusted(schematic, extraction.deck)) {
    diagnostics.note(
      "black-box",
      `the netlist of ${schematic.name} does not tell its devices, so only its pins are compared`,
    );
    for (const circuit of [layout, netlist])
      circuit.components = circuit.components.filter(({ kind }) => kind === "port");
  }

  const withDummies = new Set(netlist.components.filter(isDummy).map(({ model }) => model));
  const needed = layout.components.filter((component) => !isDummy(component) || withDummies.has(component.model));
  const [drawn, wanted] = [needed, netlist.components].map((components) => reduce(components, joinsStacks));
  const explainer = new Explainer({ extraction, layout, netlist, drawn, wanted });
  const exact = matchExactly(drawn, wanted, { sizes: true, portNames: true });
  const differences = (): Violation[] => {
    if (exact) return explainer.sizes(exact);
    const near =
      explains &&
      (matchExactly(drawn, wanted, { sizes: false, portNames: true }) ??
        matchExactly(drawn, wanted, { sizes: true, portNames: false }));
    // A short can make a dummy of a device that is not meant as one.
    const all = explains && !near ? reduce(layout.components, joinsStacks) : [];
    const told = near
      ? explainer.sizes(near)
      : explains
        ? new Explainer({ extraction, layout, netlist, drawn: all, wanted }).all(matchNearly(all, wanted))
        : [];
    return told.length > 0
      ? told
      : [explainer.mismatch("structure", `the layout is not wired as ${schematic.name} is`)];
  };
  const dummies = layout.components.length - needed.length;
  if (exact && dummies > 0)
    diagnostics.note(
      "dummies",
      `the layout has ${dummies} dummy ${dummies === 1 ? "device" : "devices"} that the netlist leaves out`,
    );

  const [drawnCells, wantedCells] = [layout, netlist].map(({ components }) =>
    groupBy(
      components.filter(({ kind }) => kind === "cell"),
      ({ model }) => model,
    ),
  );
  const copies = (components: Component[] = []): number => sumOf(components, (component) => component.copies);
  const count = (elements: { kind: string }[]): number => elements.filter(({ kind }) => kind !== "port").length;
  return {
    violations: [...unlabelled.map((message) => explainer.mismatch("label", message)), ...differences()],
    devices: { layout: count(drawn), netlist: count(wanted) },
    uneven: [...drawnCells.keys()].filter((model) => copies(drawnCells.get(model)) !== copies(wantedCells.get(model))),
  };
}

/** Returns a message for each port that needs a label and has none. */
function keepCommonPorts(
  layout: Circuit,
  netlist: Circuit,
  schematic: Schematic,
  { labels }: Extraction,
  diagnostics: Diagnostics,
): string[] {
  const [drawn, wanted] = [layout, netlist].map(({ components }) => components.filter(({ kind }) => kind === "port"));
  const without = (ports: Component[], others: Component[]): Component[] => {
    const names = new Set(others.map(({ model }) => model));
    return ports.filter(({ model }) => !names.has(model));
  };
  const [extra, missing] = [without(drawn, wanted), without(wanted, drawn)];
  const dropped = new Set([...extra, ...missing]);
  for (const circuit of [layout, netlist])
    circuit.components = circuit.components.filter((component) => !dropped.has(component));
  if (extra.length > 0)
    diagnostics.warning(
      "extra-port",
      `the layout has ports that ${schematic.name} does not: ${listSome([...new Set(extra.map(({ name }) => name))])}`,
    );
  const used = new Set(missing.length > 0 ? netlist.components.flatMap(({ nets }) => nets) : []);
  const declared = new Set(schematic.ports.flatMap((port) => (port.declared ? schematic.nets[port.net] : [])));
  return missing
    .filter(({ name, nets }) => used.has(nets[0]) && declared.has(name))
    .map(({ name, model }) =>
      labels.some(({ text }) => comparable(text) === model)
        ? `the label of port ${name} lies on no pin shape`
        : `no wire of the layout has the label of port ${name}`,
    );
}

/** Where the netlist writes a model's resistors without what lies beneath them, that is not compared. */
function dropBulks(layout: Circuit, netlist: Circuit): void {
  const models = new Set(
    netlist.components.flatMap(({ kind, model, nets }) => (kind === "resistor" && nets.length === 2 ? model : [])),
  );
  for (const { model, nets } of models.size > 0 ? [...layout.components, ...netlist.components] : [])
    if (models.has(model)) nets.length = 2;
}
