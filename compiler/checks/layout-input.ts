/** Reads a GDS or OASIS file, and finds its technology and its top cells. */

import { basename } from "node:path";
import { readMasks } from "../../formats/layout-reader.js";
import { Diagnostics, listSome } from "../../model/diagnostics.js";
import { heightOf, widthOf } from "../../model/geometry.js";
import type { LayoutCell } from "../../model/layout.js";
import { boundsOfCells, cellsUnder } from "../../model/layout-tree.js";
import { LIMITS } from "../../model/limits.js";
import { compareNaturally, suggest } from "../../model/names.js";
import { leastBy, sumOf } from "../../model/numbers.js";
import type { RuleDeck } from "../../model/rule-deck.js";
import type { Technology } from "../../model/technology.js";
import { shippedTechnologies } from "../../tech/load.js";
import { RULES_FILE } from "../../tech/load-rules.js";
import { readBytes } from "../input-files.js";
import { type Given, loadRuleDeck, loadTechnology } from "../technologies.js";

export interface LayoutInput {
  cells: LayoutCell[];
  technology: Technology;
  rules: RuleDeck;
}

/** With a smaller share of its shapes on a technology's layers, a layout is taken for another process's. */
const LEAST_SHARE_KNOWN = 1 / 3;
/** KLayout keeps the origins of library cells in a cell of this name. */
const BOOKKEEPING = "$$$CONTEXT_INFO$$$";

/** How many shapes each "layer/datatype" has. */
export function censusOf(cells: readonly LayoutCell[]): Map<string, number> {
  const counts = new Map<number, number>();
  for (const { elements } of cells) {
    for (const element of elements) {
      if (element.kind !== "polygon" && element.kind !== "path") continue;
      const key = element.layer * 65_536 + element.datatype;
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  }
  return new Map(
    [...counts].sort(([a], [b]) => a - b).map(([key, count]) => [`${Math.floor(key / 65_536)}/${key % 65_536}`, count]),
  );
}

export function readLayout(path: string, tech: Given | undefined, diagnostics: Diagnostics): LayoutInput {
  const bytes = readBytes(path, diagnostics);
  const byUnits = new Map<number, LayoutCell[]>();
  const candidates = (tech ? [tech] : [...shippedTechnologies().keys()].map((value) => ({ value }))).map((given) => {
    const technology = loadTechnology(given, diagnostics);
    const rules =
      loadRuleDeck(technology, diagnostics) ??
      diagnostics.fail("no-rules", `technology ${technology.name} has no ${RULES_FILE} to check a layout by`);
    const cells = byUnits.get(rules.unitsPerMicron) ?? readMasks(bytes, path, rules.unitsPerMicron, diagnostics);
    byUnits.set(rules.unitsPerMicron, cells);
    const known = new Set(
      [technology.outline, ...rules.layers.map(({ gds }) => gds), ...rules.labels.map(({ gds }) => gds)].map((gds) =>
        gds?.join("/"),
      ),
    );
    const census = [...censusOf(cells)];
    const unknown = census.filter(([layer]) => !known.has(layer));
    const share = 1 - sumOf(unknown, ([, count]) => count) / sumOf(census, ([, count]) => count);
    return {
      cells,
      technology,
      rules,
      unknown: unknown.map(([layer]) => layer),
      share: share || 0,
      isEmpty: census.length === 0,
    };
  });
  const { unknown, share, isEmpty, ...input } = leastBy(
    candidates,
    (candidate) => -candidate.share,
  ) as (typeof candidates)[number];
  const { name } = input.technology;
  if (isEmpty) diagnostics.fail("empty-layout", `${path} has no shapes`);
  if (share <= (tech ? 0 : LEAST_SHARE_KNOWN)) {
    const message = `${path} is drawn on layers that ${tech ? name : "no shipped technology"} ${tech ? "does not have" : "has"}: ${listSome(unknown)}`;
    diagnostics.fail("unknown-technology", message, { hint: "name its technology with --tech" });
  }
  refuseVastCells(input.cells, input.rules, path, diagnostics);
  if (unknown.length > 0)
    diagnostics.note("unknown-layer", `${name} has no rules for the layers ${listSome(unknown, 8)}`);
  return input;
}

/** Checks go tile by tile over whatever is drawn. Missing cells are left for flattening to name. */
export function refuseVastCells(
  cells: LayoutCell[],
  { unitsPerMicron }: { unitsPerMicron: number },
  path: string,
  diagnostics: Diagnostics,
): void {
  const ordered = cellsUnder(
    cells,
    cells.map(({ name }) => name),
    new Diagnostics(),
  );
  for (const [name, box] of boundsOfCells(ordered)) {
    const span = Math.max(widthOf(box), heightOf(box)) / unitsPerMicron;
    if (span > LIMITS.extent || Math.max(-box.x0, -box.y0, box.x1, box.y1) > LIMITS.coordinate)
      diagnostics.fail(
        "too-large",
        `cell ${name} of ${path} spans ${Math.round(span)} um, and lcomp checks up to ${LIMITS.extent} um near the origin`,
        {
          hint: "look for a stray shape, or a wrong database unit",
        },
      );
  }
}

/** The given cell, or else a top of a `likely` name, or else all that no other cell places. */
export function topsOf(
  cells: readonly LayoutCell[],
  path: string,
  given: string | undefined,
  diagnostics: Diagnostics,
  likely: string[] = [],
): string[] {
  const own = cells.filter(({ name }) => name !== BOOKKEEPING);
  const names = [...new Set(own.map(({ name }) => name))];
  if (given !== undefined && !names.includes(given))
    diagnostics.fail("unknown-top", `${path} has no cell ${given}`, {
      hint: suggest(given, names) ?? `its cells are ${listSome(names)}`,
    });
  if (given !== undefined) return [given];
  const placed = new Set<string>();
  for (const { elements } of own)
    for (const element of elements) if (element.kind === "reference") placed.add(element.cell);
  const tops = names.filter((name) => !placed.has(name)).sort(compareNaturally);
  if (names.length === 0) diagnostics.fail("empty-layout", `${path} has no cells`);
  const named = likely.find((name) => tops.includes(name));
  // With every cell placed there is a loop, which flattening will name.
  return named !== undefined ? [named] : tops.length > 0 ? tops : names;
}

export function topOf(
  cells: readonly LayoutCell[],
  path: string,
  given: string | undefined,
  diagnostics: Diagnostics,
  likely: string[] = [],
): string {
  const tops = topsOf(cells, path, given, diagnostics, [...likely, stemOf(path)]);
  if (tops.length > 1)
    diagnostics.fail("ambiguous-top", `several cells of ${path} could be the top: ${listSome(tops)}`, {
      hint: "choose one with --top NAME",
    });
  return tops[0];
}

export const stemOf = (path: string): string => basename(path).replace(/\.\w+(\.gz)?$/i, "");
