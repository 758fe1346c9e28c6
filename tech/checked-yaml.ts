/** YAML checked against a shipped JSON Schema, with every fault tied to its line. */
import { readFileSync } from "node:fs";
import { Ajv, type ErrorObject } from "ajv";
import { type Document, isMap, isNode, isScalar, parseDocument } from "yaml";
import type { Diagnostics, Source, Span } from "../model/diagnostics.js";
import { LIMITS, megabytes } from "../model/limits.js";
import { suggest } from "../model/names.js";
import { extended, pathWithin } from "./extension.js";
import { packagePath } from "./package-files.js";

export type YamlPath = readonly (string | number)[];

export interface CheckedYaml<T> {
  value: T;
  /** Where a value stands, or else the nearest one around it. */
  spanOf: (path: YamlPath) => Span;
}

const TYPE_NAMES: Record<string, string> = {
  array: "a list",
  object: "a mapping of keys to values",
  string: "text",
  number: "a number",
  integer: "a whole number",
  boolean: "true or false",
};

export function readSchema(name: string): { definitions: Record<string, { properties: object }> } {
  return JSON.parse(readFileSync(packagePath("schemas", `${name}.schema.json`), "utf8"));
}

/** Each file extends the one before it. */
export function readCheckedYaml<T>(sources: Source[], schemaName: string, diagnostics: Diagnostics): CheckedYaml<T> {
  const files = sources.map((source) => {
    if (source.text.length > LIMITS.yamlBytes)
      diagnostics.fail("too-large", `${source.path} holds more than the ${megabytes(LIMITS.yamlBytes)} that YAML may`);
    const document = parseDocument(source.text, { prettyErrors: false, merge: true });
    return { source, document, value: plainValue(document, source, diagnostics) };
  });
  const value = files.map((file) => file.value).reduce(extended);
  /** In the last file that has most of the path. */
  const locate = (path: YamlPath): (typeof files)[number] & { own: YamlPath } =>
    files
      .map((file) => ({ ...file, own: pathWithin(file.value, value, path) }))
      .reduce((best, next) => (next.own.length >= best.own.length ? next : best));
  const spanOfNode = (node: unknown, source: Source): Span | undefined =>
    isNode(node) && node.range ? { source, offset: node.range[0], length: node.range[1] - node.range[0] } : undefined;
  const spanOf = (path: YamlPath): Span => {
    const { source, document, own } = locate(path);
    const spans = own.map((_, depth) => spanOfNode(document.getIn(own.slice(0, depth + 1), true), source));
    return spans.findLast(Boolean) ?? spanOfNode(document.contents, source) ?? { source, offset: 0, length: 1 };
  };

  const schema = readSchema(schemaName);
  const validate = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false }).compile(
    schema,
  );
  validate(value);
  for (const error of validate.errors ?? []) {
    const path = error.instancePath.split("/").slice(1);
    if (error.keyword !== "additionalProperties") {
      const subject = path.reduce((text, key) => (/^\d+$/.test(key) ? `${text}[${key}]` : `${text}.${key}`), "");
      diagnostics.error("bad-value", `${subject.slice(1) || "the file"} ${complaint(error)}`, { at: spanOf(path) });
      continue;
    }
    const key = String(error.params.additionalProperty);
    const known = Object.keys(error.parentSchema?.properties ?? {});
    const { source, document, own } = locate([...path, key]);
    const parent = document.getIn(own.slice(0, path.length), true);
    const pair = isMap(parent) ? parent.items.find((item) => isScalar(item.key) && item.key.source === key) : undefined;
    diagnostics.error("unknown-key", `unknown key "${key}"`, {
      at: spanOfNode(pair?.key, source) ?? spanOf(path),
      hint: suggest(key, known) ?? `the keys here are ${known.join(", ")}`,
    });
  }
  diagnostics.stopOnErrors();
  return { value: value as T, spanOf };
}

function plainValue(document: Document, source: Source, diagnostics: Diagnostics): unknown {
  const quoteHint = 'put names that hold [ ] or * in quotes, as in "d[0]" and "*_clk"';
  const reportedLines = new Set<number>();
  for (const { pos, message } of document.errors) {
    const start = source.text.lastIndexOf("\n", Math.max(0, pos[0] - 1)) + 1;
    if (reportedLines.has(start)) continue;
    reportedLines.add(start);
    const unquoted = source.text
      .slice(start)
      .split("\n", 1)[0]
      .replace(/"[^"]*"|'[^']*'/g, "");
    diagnostics.error("yaml-syntax", message, {
      at: { source, offset: pos[0], length: pos[1] - pos[0] },
      hint: /\w\[|[[,\s]\*/.test(unquoted) ? quoteHint : undefined,
    });
  }
  diagnostics.stopOnErrors();
  try {
    return withoutEmptyKeys(document.toJS() ?? {});
  } catch (error) {
    const alias = /(?<=[[,\s])\*[^\s,\]}]*/.exec(source.text);
    const at = { source, offset: alias?.index ?? 0, length: alias?.[0].length ?? 1 };
    return diagnostics.fail("yaml-syntax", (error as Error).message, { at, hint: quoteHint });
  }
}

/** A section whose entries are all commented out is the same as no section. */
function withoutEmptyKeys(value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== null));
}

function complaint({ keyword, params, message }: ErrorObject): string {
  switch (keyword) {
    case "type":
      return `must be ${[params.type]
        .flat()
        .map((type) => TYPE_NAMES[type])
        .join(" or ")}`;
    case "enum":
      return `must be one of ${params.allowedValues.join(", ")}`;
    case "const":
      return `must be ${params.allowedValue}`;
    case "required":
      return `needs the key "${params.missingProperty}"`;
    case "dependencies":
      return `needs the key "${params.missingProperty}" beside "${params.property}"`;
    case "minItems":
      return `needs at least ${params.limit} ${params.limit === 1 ? "entry" : "entries"}`;
    case "maxItems":
      return `takes at most ${params.limit} entries`;
    default:
      return message ?? "is not valid";
  }
}
