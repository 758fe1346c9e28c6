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
import { type Comparison, Explainer } from "./explain.js";
import { matchExactly } from "./match.js";
import { matchNearly } from "./near-match.js";
import { type Element, reduce } from "./reduce.js";
import { isTrusted, treatmentsOf } from "./whole-cells.js";

export interface LvsResult {
  violations: Violation[];
  /** After merging, and without ports. */
  devices: { layout: number; netlist: number };
}

export interface LvsOptions {
  diagnostics: Diagnostics;
  /** Otherwise they count for each model of which the netlist has any. */
  ignoreDummies?: boolean;
}

export function compareWithSchematic(extraction: Extraction, schematic: Schematic, options: LvsOptions): LvsResult {
  const quiet = { ...options, diagnostics: new Diagnostics() };
  const matchesAlone = (cell: Extraction, block: Schematic): boolean =>
    new Comparer(cell, block, new Map(), quiet).matches();
  const treatments = treatmentsOf(extraction, schematic, matchesAlone);
  const comparer = new Comparer(extraction, schematic, treatments, options);
  if (comparer.matches()) return comparer.result();

  // Some copies of a cell may have been flattened in the layout, or in the netlist.
  const uneven = comparer.unevenCells();
  const fewer = new Map([...treatments].filter(([model]) => !uneven.includes(model)));
  const flatter = uneven.length > 0 ? new Comparer(extraction, schematic, fewer, quiet) : undefined;
  if (flatter?.matches()) return flatter.result();
  if (
    comparer.hasDummies &&
    new Comparer(extraction, schematic, treatments, { ...quiet, ignoreDummies: true }).matches()
  )
    options.diagnostics.note("dummies", "only dummy devices differ", {
      hint: "to leave them out, add --ignore-dummies",
    });
  return comparer.result();
}

class Comparer {
  readonly hasDummies: boolean;
  private readonly sides: Comparison;
  private readonly joinsStacks: boolean;
  private readonly unlabelled: string[];
  /** Undefined if the structures differ. */
  private readonly wrongSizes?: Violation[];

  constructor(
    extraction: Extraction,
    private readonly schematic: Schematic,
    treatments: Treatments,
    { diagnostics, ignoreDummies }: LvsOptions,
  ) {
    const layout = layoutCircuit(extraction, treatments);
    const netlist = schematicCircuit(schematic, treatments);
    this.joinsStacks = [...netlist.expanded].some((name) => matchesAny(extraction.deck.libraryCells, name));
    this.unlabelled = keepCommonPorts(layout, netlist, schematic, extraction, diagnostics);
    dropBulks(layout, netlist);
    if (isTrusted(schematic, extraction.deck)) {
      diagnostics.note(
        "black-box",
        `the netlist of ${schematic.name} does not tell its devices, so only its pins are compared`,
      );
      for (const circuit of [layout, netlist])
        circuit.components = circuit.components.filter(({ kind }) => kind === "port");
    }

    const withDummies = new Set(ignoreDummies ? [] : netlist.components.filter(isDummy).map(({ model }) => model));
    const counts = (component: Component): boolean => !isDummy(component) || withDummies.has(component.model);
    const [drawn, wanted] = [layout, netlist].map(({ components }) =>
      reduce(components.filter(counts), this.joinsStacks),
    );
    this.hasDummies = withDummies.size > 0;
    this.sides = { extraction, layout, netlist, drawn, wanted };
    const pairs = matchExactly(drawn, wanted, { sizes: true, portNames: true });
    this.wrongSizes = pairs && new Explainer(this.sides).sizes(pairs);
    const left = layout.components.filter((component) => !counts(component)).length;
    if (pairs && left > 0) diagnostics.note("dummies", `dummy devices of the layout that are not compared: ${left}`);
  }

  matches(): boolean {
    return this.wrongSizes?.length === 0 && this.unlabelled.length === 0;
  }

  /** The whole cells of which the two sides have different numbers. */
  unevenCells(): string[] {
    const [drawn, wanted] = [this.sides.drawn, this.sides.wanted].map((elements) =>
      groupBy(
        elements.filter(({ kind }) => kind === "cell"),
        ({ model }) => model,
      ),
    );
    const copies = (elements: Element[] = []): number => sumOf(elements, ({ amount }) => amount);
    return [...new Set([...drawn.keys(), ...wanted.keys()])].filter(
      (model) => copies(drawn.get(model)) !== copies(wanted.get(model)),
    );
  }

  result(): LvsResult {
    const explainer = new Explainer(this.sides);
    const differences = this.wrongSizes ?? this.explain();
    if (!this.wrongSizes && differences.length === 0)
      differences.push(explainer.mismatch("structure", `the layout is not wired as ${this.schematic.name} is`));
    const count = (elements: Element[]): number => elements.filter(({ kind }) => kind !== "port").length;
    return {
      violations: [...this.unlabelled.map((message) => explainer.mismatch("label", message)), ...differences],
      devices: { layout: count(this.sides.drawn), netlist: count(this.sides.wanted) },
    };
  }

  private explain(): Violation[] {
    const { layout, drawn, wanted } = this.sides;
    const near =
      matchExactly(drawn, wanted, { sizes: false, portNames: true }) ??
      matchExactly(drawn, wanted, { sizes: true, portNames: false });
    if (near) return new Explainer(this.sides).sizes(near);
    // A short can make a dummy of a device that is not meant as one.
    const all = reduce(layout.components, this.joinsStacks);
    return new Explainer({ ...this.sides, drawn: all }).all(matchNearly(all, wanted));
  }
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
