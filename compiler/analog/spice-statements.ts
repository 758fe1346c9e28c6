/** Tells the nets of a SPICE or CDL element from its model. */
import type { Deck, Statement } from "../../formats/spice-deck.js";
import { isNumber, type Value } from "../../formats/spice-values.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import { plainName } from "../../model/names.js";
import type { DeviceKind } from "../../model/process.js";

export interface SplitStatement {
  /** The model or subcircuit, if it is a known one, and its name in lower case. */
  word?: Value;
  key: string;
  nets: Value[];
  /** All the words, and which of them stands where a model would. */
  words: Value[];
  index: number;
}

export const isGlobalNet = (key: string, deck: Deck): boolean =>
  key === "0" || key.endsWith("!") || deck.globals.has(key);

/** Elements are known by their model, not by their first letter. */
export function splitStatement(
  { words: written, parameters }: Statement,
  isKnown: (key: string) => boolean,
): SplitStatement {
  const words = written.map((word) =>
    word.text.startsWith("$[") ? { ...word, text: word.text.replace(/^\$\[(.*)\]$/, "$1") } : word,
  );
  const bare = ({ text }: Value): string => text.replace(/^\//, "").toLowerCase();
  // Only values may follow the model; any other word there is a model that is not known.
  const index = words.findLastIndex(
    (word) => isKnown(bare(word)) || !(isNumber(word.text) || /^(['{]|off$)/i.test(word.text)),
  );
  const named = parameters.get("model") ?? parameters.get(".model");
  const word = named ?? (index >= 0 && isKnown(bare(words[index])) ? words[index] : undefined);
  return { word, key: word ? bare(word) : "", nets: word && !named ? words.slice(0, index) : words, words, index };
}

/** `bulk` is added if just the last terminal is missing. */
export function terminalNets(
  statement: Statement,
  nets: Value[],
  kind: DeviceKind,
  wanted: number,
  bulk: Value | undefined,
): Value[] {
  // CDL puts a value where SPICE has the third net, and gives a bipolar's substrate, which is the collector, once more.
  const valued = statement.words.some(({ text }) => text.startsWith("$[")) && /^[rc]/i.test(statement.name.text);
  const own = valued ? nets.slice(0, 2) : kind === "pnp" && nets.length === 4 ? nets.slice(0, 3) : nets;
  return bulk && own.length === wanted - 1 ? [...own, bulk] : own;
}

/** By position, or by name as in CDL's `$PINS A=net`. Undefined after an error. */
export function bindPorts(
  name: string,
  statement: Statement,
  nets: Value[],
  { name: owner, ports }: { name: string; ports: string[] },
  diagnostics: Diagnostics,
): (Value | undefined)[] | undefined {
  if (nets.length === ports.length) return nets;
  const named = ports.map((port) => statement.parameters.get(port.toLowerCase()));
  if (nets.length === 0 && named.some(Boolean)) return named;
  const message = `${plainName(name)} has ${nets.length} nets, but ${owner} has ${ports.length}: ${ports.join(" ")}`;
  return void diagnostics.error("wrong-pins", message, { at: statement.name.at });
}
