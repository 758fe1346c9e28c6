/** Writes violations as a KLayout report database, for its marker browser. */
import { groupBy } from "../model/collections.js";
import type { Violation } from "../model/findings.js";
import type { Rect } from "../model/geometry.js";
import { escapeXml } from "./spelling.js";

/** The violations of one top cell. */
export interface MarkedCell {
  name: string;
  violations: readonly Violation[];
}

const element = (tag: string, text: string): string => `<${tag}>${escapeXml(text)}</${tag}>`;
/** As KLayout's own parser reads a string. */
const quoted = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;

export function* writeLyrdb(title: string, tops: readonly MarkedCell[], unitsPerMicron: number): Generator<string> {
  const point = (x: number, y: number): string =>
    [x, y].map((value) => Number((value / unitsPerMicron).toFixed(6))).join(",");
  const box = ({ x0, y0, x1, y1 }: Rect): string => `box: (${point(x0, y0)};${point(x1, y1)})`;
  const items = tops.flatMap(({ name, violations }) =>
    violations.map((violation) => ({
      ...violation,
      category: violation.rule ?? violation.kind,
      owner: violation.cell?.name ?? name,
    })),
  );
  yield `<?xml version="1.0" encoding="utf-8"?>\n<report-database>\n ${element("description", title)}\n`;
  yield ` ${element("generator", "lcomp")}\n ${element("top-cell", tops[0].name)}\n <categories>\n`;
  for (const [category, [{ message, kind }]] of groupBy(items, (item) => item.category)) {
    const description = kind === "rule" ? message.replace(/ at \(.*/, "") : category;
    yield `  <category>${element("name", category)}${element("description", description)}</category>\n`;
  }
  yield " </categories>\n <cells>\n";
  for (const name of new Set([tops[0].name, ...items.map(({ owner }) => owner)]))
    yield `  <cell>${element("name", name)}</cell>\n`;
  yield " </cells>\n <items>\n";
  for (const { category, owner, cell, where, shapes, message } of items) {
    const outlines = shapes?.map((corners) => `polygon: (${corners.map(({ x, y }) => point(x, y)).join(";")})`) ?? [
      box(cell?.where ?? where),
    ];
    const values = [...outlines, `text: ${quoted(message)}`].map((value) => element("value", value));
    yield `  <item>${element("category", quoted(category))}${element("cell", owner)}<multiplicity>${cell?.copies ?? 1}</multiplicity><values>${values.join("")}</values></item>\n`;
  }
  yield " </items>\n</report-database>\n";
}
