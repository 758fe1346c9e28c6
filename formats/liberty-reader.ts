/**
 * Reads Liberty into a tree of groups. Groups that the caller does not want, which are most of a file, are passed over
 * by counting braces.
 */
import type { Diagnostics, Source } from "../model/diagnostics.js";

export interface LibertyGroup {
  type: string;
  names: string[];
  /** A complex attribute's values are joined by commas. */
  attributes: Map<string, string>;
  groups: LibertyGroup[];
}

const DEEPEST_GROUP = 32;

export function parseLiberty(source: Source, wanted: ReadonlySet<string>, diagnostics: Diagnostics): LibertyGroup[] {
  const { text } = source;
  const words = /\/\*[\s\S]*?\*\/|\/\/.*|"[^"]*"|[(){}:;]|(?:\[[^\]\n]*\]|[^\s(){}:;,"\\])+/g;
  const braces = /\/\*[\s\S]*?\*\/|"[^"]*"|[{}]/g;
  let word: string | undefined;
  let offset = 0;
  const advance = (): string => {
    const taken = word ?? "";
    let match = words.exec(text);
    while (match && /^\/[*/]/.test(match[0])) match = words.exec(text);
    [word, offset] = match ? [match[0], match.index] : [undefined, Math.max(0, text.trimEnd().length - 1)];
    return taken[0] === '"' ? taken.slice(1, -1) : taken;
  };
  const is = (expected: string | undefined): boolean => word === expected;
  const fail = (expected: string): never =>
    diagnostics.fail("liberty-syntax", `expected ${expected} but found ${word ? `"${word}"` : "the end of the file"}`, {
      at: { source, offset, length: word?.length ?? 1 },
    });

  const skipGroup = (): void => {
    braces.lastIndex = words.lastIndex;
    for (let depth = 1; depth > 0; ) {
      const brace = braces.exec(text)?.[0] ?? fail('this group to end with "}"');
      depth += brace === "{" ? 1 : brace === "}" ? -1 : 0;
    }
    words.lastIndex = braces.lastIndex;
    advance();
  };

  const readBody = (group: LibertyGroup, depth: number): void => {
    while (!is(depth === 0 ? undefined : "}")) {
      if (is(undefined) || is("}")) fail(depth === 0 ? "a library" : '"}"');
      const type = advance();
      if (type === ";") continue;
      if (is(":")) {
        const lineEnd = text.indexOf("\n", offset);
        advance();
        const value = [advance()];
        while (!is(undefined) && !is(";") && !is("}") && offset < lineEnd) value.push(advance());
        group.attributes.set(type, value.join(" "));
        continue;
      }
      if (!is("(")) fail('":" or "("');
      advance();
      const names: string[] = [];
      while (!is(")")) names.push(is(undefined) ? fail('")"') : advance());
      advance();
      if (!is("{")) group.attributes.set(type, names.join(","));
      else if (!wanted.has(type) || depth > DEEPEST_GROUP) skipGroup();
      else {
        const child: LibertyGroup = { type, names, attributes: new Map(), groups: [] };
        advance();
        readBody(child, depth + 1);
        advance();
        group.groups.push(child);
      }
    }
  };

  const root: LibertyGroup = { type: "", names: [], attributes: new Map(), groups: [] };
  advance();
  readBody(root, 0);
  return root.groups;
}
