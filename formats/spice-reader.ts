/** Reads the subcircuits of a SPICE or CDL file. */
import { type Card, parseSpice } from "../grammar/spice.js";
import type { CircuitElement, Subcircuit } from "../model/circuit.js";
import type { Diagnostics, Source } from "../model/diagnostics.js";

const NOT_A_NAME = new Set(["/", "params:", "param:"]);

export function readSubcircuits(source: Source, diagnostics: Diagnostics): Subcircuit[] {
  const subcircuits: Subcircuit[] = [];
  const open: { subcircuit: Subcircuit; card: Card }[] = [];
  const fault = ({ words: [first] }: Card, message: string): void =>
    diagnostics.error("spice-syntax", message, { at: { source, offset: first.at, length: first.text.length } });

  for (const card of parseSpice(source.text)) {
    const [name, ...words] = card.words.map((word) => word.text).filter((word) => !NOT_A_NAME.has(word.toLowerCase()));
    if (name === undefined || card.commented) continue;
    const parameters: CircuitElement["parameters"] = card.parameters.map((pair) => [pair.name.text, pair.value.text]);
    const current = open.at(-1)?.subcircuit;
    const keyword = name.toLowerCase();
    if (keyword === ".subckt") {
      if (words.length === 0) fault(card, "a subcircuit needs a name");
      const subcircuit = { name: words[0] ?? "", ports: words.slice(1), parameters, elements: [] };
      subcircuits.push(subcircuit);
      open.push({ subcircuit, card });
    } else if (keyword === ".ends") open.pop();
    else if (keyword === ".param") current?.parameters.push(...parameters);
    else if (current && /^[a-z]/.test(keyword)) {
      const model = words.pop()?.replace(/^\$\[(.*)\]$/, "$1");
      if (model) current.elements.push({ name, nets: words, model, parameters });
      else fault(card, `${name} needs nets and a model`);
    }
  }
  for (const { subcircuit, card } of open) fault(card, `subcircuit ${subcircuit.name} has no .ends`);
  return subcircuits;
}
