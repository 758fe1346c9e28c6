/** Finds the design in a SPICE deck, looking past any test bench around it. */
import { basename } from "node:path";
import type { Deck, Definition, Statement } from "../../formats/spice-deck.js";
import { isNumber } from "../../formats/spice-values.js";
import { type Diagnostics, listSome } from "../../model/diagnostics.js";
import { suggest } from "../../model/names.js";
import type { Given } from "../technologies.js";

/** A voltage source of 0 V, which designers add to measure a current. */
export function isAmmeter({ name, words, parameters }: Statement): boolean {
  const values = [...words.slice(2), ...parameters.values()].filter(({ text }) => text.toLowerCase() !== "dc");
  return (
    /^v/i.test(name.text) &&
    words.length >= 2 &&
    values.every(({ text }) => isNumber(text) && Number.parseFloat(text) === 0)
  );
}

export function isStimulus(statement: Statement): boolean {
  return /^[viefghb]/i.test(statement.name.text) && !isAmmeter(statement);
}

/** `isLeaf` tells the devices and library cells, which a deck may define too but are no design. */
export function findTop(
  deck: Deck,
  top: Given | undefined,
  isLeaf: (name: string) => boolean,
  diagnostics: Diagnostics,
): Definition {
  const own = [...deck.definitions.values()].filter(({ name }) => !isLeaf(name.text));
  const names = own.map(({ name }) => name.text);
  const { path } = deck.outside.name.at.source;
  const flat = {
    ...deck.outside,
    name: { ...deck.outside.name, text: top?.value ?? basename(path).replace(/\..*/, "") },
  };
  const isFlat = top?.value === basename(path).replace(/\..*/, "") && !deck.definitions.has(top.value.toLowerCase());
  if (isFlat && flat.statements.length > 0) return flat;
  if (top && own.length > 0) {
    const hint = suggest(top.value, names) ?? `the subcircuits are ${listSome(names)}`;
    const named = own.find(({ name }) => name.text.toLowerCase() === top.value.toLowerCase());
    return named ?? diagnostics.fail("unknown-top", `there is no subcircuit ${top.value}`, { at: top.at, hint });
  }

  const childrenOf = ({ statements }: Definition): Definition[] =>
    statements.flatMap(({ words }) => {
      const child = deck.definitions.get(words.at(-1)?.text.toLowerCase().replace(/^\//, "") ?? "");
      return child && own.includes(child) ? [child] : [];
    });
  const all = [flat, ...own];
  const used = new Set(all.flatMap((definition) => childrenOf(definition).filter((child) => child !== definition)));
  const roots = all.filter((definition) => !used.has(definition) && definition.statements.length > 0);
  const isBench = (definition: Definition): boolean =>
    definition.statements.some(isStimulus) || (definition.ports.length === 0 && definition.directions.size === 0);
  const designs = roots.flatMap((root) => {
    if (root === flat && own.length > 0 && childrenOf(root).length === 0) return [];
    if (!isBench(root) || childrenOf(root).length === 0) return [root];
    const at = root === flat ? root.statements[0].name.at : root.name.at;
    diagnostics.note("skipped", `the test bench${root === flat ? "" : ` ${root.name.text}`} is skipped`, { at });
    return childrenOf(root);
  });
  // With every subcircuit in use there is a loop, which elaboration will name.
  const [candidates] = [designs.filter(({ included }) => !included), designs, own.slice(0, 1)].filter(
    ({ length }) => length > 0,
  );
  if (!candidates) return diagnostics.fail("no-module", `${path} holds no circuit to build`);
  const distinct = [...new Set(candidates)];
  if (distinct.length === 1) return distinct[0];
  return diagnostics.fail(
    "ambiguous-top",
    `several subcircuits could be the top: ${listSome(distinct.map(({ name }) => name.text))}`,
    {
      hint: "choose one with --top NAME",
    },
  );
}
