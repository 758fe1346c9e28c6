/** Reads a designer's SPICE or CDL files into definitions, with positions. What each word means is settled later. */

import { type Card, parseSpice, type Word } from "../grammar/spice.js";
import { range } from "../model/collections.js";
import { type Diagnostics, lineOf, type Source, type Span } from "../model/diagnostics.js";
import type { Direction } from "../model/library.js";
import { LIMITS } from "../model/limits.js";
import type { Value } from "./spice-values.js";

export interface Statement {
  name: Value;
  /** Nets, then a model or a value. */
  words: Value[];
  /** By lower-case name, without CDL's `$`. */
  parameters: Map<string, Value>;
}

export interface Definition {
  name: Value;
  ports: Value[];
  parameters: Map<string, Value>;
  statements: Statement[];
  /** By lower-case net, in the file's order. */
  directions: Map<string, { net: Value; direction: Direction }>;
  included: boolean;
}

export interface Deck {
  /** By lower-case name. */
  definitions: Map<string, Definition>;
  /** What stands outside every subcircuit. */
  outside: Definition;
  globals: Map<string, Value>;
  scale?: Value;
}

type ReadInclude = (name: string, from: Source) => Source | undefined;

const NOT_A_NAME = new Set(["/", "params:", "param:", "$pins"]);
const DIRECTIONS: Record<string, Direction> = { i: "input", o: "output", ".ipin": "input", ".opin": "output" };
const CDL_SCALES = new Map(Object.entries({ meter: "1", micron: "1u" }));
const WIDEST_RANGE = 65_536;

export function readDeck(sources: Source[], readInclude: ReadInclude, diagnostics: Diagnostics): Deck {
  const reader = new DeckReader(sources[0], readInclude, diagnostics);
  for (const source of sources) reader.read(source, 0);
  return reader.deck;
}

function newDefinition(name: Value, included: boolean): Definition {
  return { name, ports: [], parameters: new Map(), statements: [], directions: new Map(), included };
}

/** `sw[0:9]` and `d<3:0>` stand for each of their bits, and commas part names as spaces do. */
function bitsOf(word: Value): Value[] {
  const listed = /^['"{(]/.test(word.text) ? [] : word.text.split(",");
  if (listed.length > 1) return listed.filter(Boolean).flatMap((text) => bitsOf({ ...word, text }));
  const match = /^(.+[[<])(\d+)(?::|\.\.)(\d+)([\]>])$/.exec(word.text);
  const [first, last] = [Number(match?.[2]), Number(match?.[3])];
  if (!match || Math.abs(last - first) >= WIDEST_RANGE) return [word];
  const bits = range(Math.abs(last - first) + 1).map((step) => first + step * Math.sign(last - first));
  return bits.map((bit) => ({ ...word, text: `${match[1]}${bit}${match[4]}` }));
}

class DeckReader {
  readonly deck: Deck;
  private readonly seen = new Set<string>();
  private readonly open: Definition[] = [];

  constructor(
    first: Source,
    private readonly readInclude: ReadInclude,
    private readonly diagnostics: Diagnostics,
  ) {
    const outside = newDefinition({ text: "", at: { source: first, offset: 0, length: 1 } }, false);
    this.deck = { definitions: new Map(), outside, globals: new Map() };
  }

  read(source: Source, depth: number): void {
    // A file may be both included and given; inside a subcircuit, a second reading is meant.
    if (this.open.length === 0 && this.seen.has(source.text)) return;
    this.seen.add(source.text);
    const level = this.open.length;
    const firstLine = source.text.includes("\n") ? source.text.indexOf("\n") : Infinity;
    for (const card of parseSpice(source.text)) {
      const [first] = card.words;
      const isTitle =
        depth === 0 && first?.at < firstLine && !first.text.startsWith(".") && card.parameters.length === 0;
      if (first && !isTitle) this.readCard(card, source, depth);
    }
    for (const { name } of this.open.splice(level))
      this.diagnostics.error("spice-syntax", `subcircuit ${name.text} has no .ends`, { at: name.at });
  }

  private readCard(card: Card, source: Source, depth: number): void {
    const { deck, diagnostics } = this;
    const located = ({ text, at }: Word): Value => ({ text, at: { source, offset: at, length: text.length } });
    const [head, ...words] = card.words
      .filter(({ text }, index) => index === 0 || !NOT_A_NAME.has(text.toLowerCase()))
      .map(located);
    const parameters = new Map(
      card.parameters.map(({ name, value }) => [name.text.toLowerCase().replace(/^\$/, ""), located(value)]),
    );
    const current = this.open.at(-1) ?? deck.outside;
    const keyword = head.text.toLowerCase();
    const skip = (what: string, at: Span = head.at): void => diagnostics.note("skipped", `${what} is skipped`, { at });

    if (keyword === ".global") for (const word of words) deck.globals.set(word.text.toLowerCase(), word);
    else if (card.commented) this.readComment(keyword, words, current);
    else if (keyword === ".subckt") this.define(head, words, parameters, depth > 0);
    else if (keyword === ".ends" || keyword === ".eom") this.open.pop();
    else if (/^\.param(s|eter)?$/.test(keyword))
      for (const [name, value] of parameters) current.parameters.set(name, value);
    else if (/^\.opt(ions?)?$/.test(keyword)) deck.scale = parameters.get("scale") ?? deck.scale;
    else if (keyword === ".control") skip("the .control block");
    else if (keyword === ".lib") skip(`the model library ${words[0]?.text ?? ""}`);
    else if (/^\.inc(l|lude)?$/.test(keyword) && words.length > 0) {
      const name = words[0].text.replace(/^["']|["']$/g, "");
      const included = this.readInclude(name, source);
      if (!included) skip(`${name} is not there, and`, words[0].at);
      else if (depth < LIMITS.includeDepth) this.read(included, depth + 1);
      else
        diagnostics.fail(
          "spice-syntax",
          `${name} includes itself, or lies more than ${LIMITS.includeDepth} includes deep`,
          { at: words[0].at },
        );
    } else if (/^[a-z]/.test(keyword) || (keyword === ".if" && current !== deck.outside))
      current.statements.push({ name: head, words: words.flatMap(bitsOf), parameters });
    else if (!keyword.startsWith(".") && current !== deck.outside)
      diagnostics.error("spice-syntax", `cannot read a line that starts with ${head.text}`, { at: head.at });
  }

  private readComment(keyword: string, words: Value[], current: Definition): void {
    if (keyword === ".scale" && words.length > 0) {
      this.deck.scale = { ...words[0], text: CDL_SCALES.get(words[0].text.toLowerCase()) ?? words[0].text };
      return;
    }
    if (![".pininfo", "+", ".ipin", ".opin", ".iopin"].includes(keyword)) return;
    for (const word of words) {
      const marked = /^(.+):([a-z])$/i.exec(word.text);
      const direction = DIRECTIONS[marked?.[2].toLowerCase() ?? keyword] ?? "inout";
      if (keyword === "+" && !marked) return;
      for (const net of bitsOf({ ...word, text: marked?.[1] ?? word.text }))
        current.directions.set(net.text.toLowerCase(), { net, direction });
    }
  }

  private define(head: Value, [name, ...ports]: Value[], parameters: Map<string, Value>, included: boolean): void {
    const { definitions } = this.deck;
    if (!name) this.diagnostics.error("spice-syntax", "a subcircuit needs a name", { at: head.at });
    const definition = { ...newDefinition(name ?? head, included), ports: ports.flatMap(bitsOf), parameters };
    this.open.push(definition);
    const earlier = name && definitions.get(name.text.toLowerCase())?.name.at;
    if (!earlier) definitions.set(definition.name.text.toLowerCase(), definition);
    else {
      const hint = `the first, at ${earlier.source.path}:${lineOf(earlier)}, holds, as it does in simulators`;
      this.diagnostics.warning("redeclared", `subcircuit ${name.text} is defined twice`, { at: name.at, hint });
    }
  }
}
