// Prints the manual's page of constraint keys from their schema.
import { readFileSync } from "node:fs";

const schema = JSON.parse(readFileSync(new URL("../schemas/constraints.schema.json", import.meta.url), "utf8"));
const WORDS = { string: "text", integer: "whole number", boolean: "`true`, `false`", object: "mapping", array: "list" };

const resolved = (node) => (node.$ref ? { ...schema.definitions[node.$ref.split("/").at(-1)], ...node } : node);

function typeOf({ enum: choices, type, items, minimum, exclusiveMinimum, maximum }) {
  if (choices) return choices.map((choice) => `\`${choice}\``).join(", ");
  const kinds = [type]
    .flat()
    .filter((kind) => kind !== "null")
    .map((kind) => (kind === "array" && items ? `list of ${typeOf(resolved(items))}` : (WORDS[kind] ?? kind)));
  const limits = [
    ["from", minimum],
    ["above", exclusiveMinimum],
    ["up to", maximum],
  ].filter(([, limit]) => limit !== undefined);
  return [kinds.join(" or "), ...limits.flat()].join(" ");
}

function* rows(path, given) {
  const node = resolved(given);
  if (path && !/(\[\]|\.NAME)$/.test(path)) yield `| \`${path}\` | ${typeOf(node)} | ${node.description ?? ""} |`;
  for (const [key, child] of Object.entries(node.properties ?? {})) yield* rows(path ? `${path}.${key}` : key, child);
  if (node.items) yield* rows(`${path}[]`, node.items);
  if (typeof node.additionalProperties === "object") yield* rows(`${path}.NAME`, node.additionalProperties);
}

console.log(`# Constraint keys

\`npm run docs\` writes this page from \`schemas/constraints.schema.json\`. [Constraints](constraints.md) and
[Analog blocks](analog.md) show the keys in use. Lengths are in micrometres, and \`[]\` stands for each entry of a list.

| Key | Value | Meaning |
|---|---|---|
${[...rows("", schema)].join("\n")}`);
