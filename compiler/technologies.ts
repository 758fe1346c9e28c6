/** Finds a technology's folders, loads it, and tells which one a library or a netlist is for. */
import { existsSync, realpathSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import { parseDocument } from "yaml";
import type { Diagnostics, Source, Span } from "../model/diagnostics.js";
import { suggest } from "../model/names.js";
import { leastBy } from "../model/numbers.js";
import type { RuleDeck } from "../model/rule-deck.js";
import { layerNamed, type Technology } from "../model/technology.js";
import { addMissingVias } from "../model/vias.js";
import { blankTechnology, readTechnology, shippedTechnologies, TECHNOLOGY_FILE } from "../tech/load.js";
import { RULES_FILE, readRuleDeck } from "../tech/load-rules.js";
import { DEFAULT_TECHNOLOGY } from "../tech/package-files.js";
import { cached, digestOfFiles } from "./cache.js";
import { readSource } from "./input-files.js";

/** A path or name that the user gave, and where, if that was in a file. */
export interface Given {
  value: string;
  at?: Span;
}

export interface TechnologyLef {
  source: Source;
  routingLayers: string[];
  unitsPerMicron?: number;
}

/** Each after the one that it extends. */
function foldersOf({ value, at }: Given, diagnostics: Diagnostics, above: string[] = []): string[] {
  const shipped = shippedTechnologies();
  const folder = shipped.get(value) ?? value;
  if (!existsSync(join(folder, TECHNOLOGY_FILE))) {
    const hint =
      suggest(basename(value), shipped.keys()) ??
      `name ${[...shipped.keys()].join(", ")} or a folder with a ${TECHNOLOGY_FILE}`;
    diagnostics.fail("unknown-technology", `there is no technology ${value}`, { at, hint });
  }
  if (above.includes(realpathSync(folder))) diagnostics.fail("bad-value", `technology ${value} extends itself`, { at });
  const source = readSource(join(folder, TECHNOLOGY_FILE), diagnostics);
  const offset = source.text.indexOf("extends");
  const base = offset < 0 ? undefined : parseDocument(source.text).get("extends");
  if (typeof base !== "string") return [folder];
  const given = {
    value: shipped.has(base) || isAbsolute(base) ? base : join(folder, base),
    at: { source, offset, length: "extends".length },
  };
  return [...foldersOf(given, diagnostics, [...above, realpathSync(folder)]), folder];
}

const filesIn = (folders: string[], name: string): string[] =>
  folders.map((folder) => join(folder, name)).filter((path) => existsSync(path));

/** Those of the one given, or else of all that could be chosen. */
export function technologyFiles(tech: Given | undefined, diagnostics: Diagnostics): string[] {
  const folders = tech ? foldersOf(tech, diagnostics) : [...shippedTechnologies().values()];
  return [TECHNOLOGY_FILE, RULES_FILE].flatMap((name) => filesIn(folders, name));
}

/** As its files have it, without vias. */
function readFolder(given: Given, diagnostics: Diagnostics): Technology {
  const folders = foldersOf(given, diagnostics);
  const [own, paths] = [TECHNOLOGY_FILE, RULES_FILE].map((name) => filesIn(folders, name));
  const read = (): Technology =>
    readTechnology(
      own.map((path) => readSource(path, diagnostics)),
      diagnostics,
    );
  const technology = cached([digestOfFiles(own, diagnostics), own], diagnostics, read);
  if (paths.length > 0)
    technology.deckSource = { paths, layers: structuredClone(technology.layers), grid: technology.grid };
  return technology;
}

/** A technology with no library's rules in it. */
export function loadTechnology(tech: Given | undefined, diagnostics: Diagnostics): Technology {
  const technology = readFolder(tech ?? { value: DEFAULT_TECHNOLOGY }, diagnostics);
  addMissingVias(technology);
  return technology;
}

export function loadRuleDeck(technology: Technology, diagnostics: Diagnostics): RuleDeck | undefined {
  const { deckSource } = technology;
  if (!deckSource) return undefined;
  const base = { ...technology, ...deckSource };
  return cached([digestOfFiles(deckSource.paths, diagnostics), base], diagnostics, () =>
    readRuleDeck(
      deckSource.paths.map((path) => readSource(path, diagnostics)),
      base,
      diagnostics,
    ),
  );
}

/** The default first. */
export function loadShipped(diagnostics: Diagnostics): Technology[] {
  return [...new Set([DEFAULT_TECHNOLOGY, ...shippedTechnologies().keys()])].map((value) =>
    readFolder({ value }, diagnostics),
  );
}

export function technologyForLef(given: Given | undefined, lef: TechnologyLef, diagnostics: Diagnostics): Technology {
  const unknownLayer = (technology: Technology): string | undefined =>
    lef.routingLayers.find((name) => layerNamed(technology, name) < 0);
  if (!given) {
    // Many processes call their layers Metal1 and so on, so the LEF must have all of a technology's too.
    const isWhole = ({ layers }: Technology): boolean =>
      [0, layers.filter(({ kind }) => kind === "routing").length].includes(lef.routingLayers.length);
    return (
      loadShipped(diagnostics).find(
        (technology, index) => unknownLayer(technology) === undefined && (index === 0 || isWhole(technology)),
      ) ?? blankTechnology(basename(lef.source.path).replace(/\..*/, ""), Math.max(1000, lef.unitsPerMicron ?? 0))
    );
  }
  const technology = readFolder(given, diagnostics);
  const layer = unknownLayer(technology);
  if (layer === undefined) return technology;
  const hint = "choose the technology that the library was made for, or none";
  return diagnostics.fail(
    "unknown-layer",
    `${lef.source.path} routes on ${layer}, which ${technology.name} does not have`,
    { at: given.at, hint },
  );
}

/** The shipped technology that has most of these models, if any has one. */
export function technologyForModels(words: ReadonlySet<string>, diagnostics: Diagnostics): Given | undefined {
  const known = ({ devices }: Technology): number =>
    devices.filter(({ model, aliases }) => [model, ...aliases].some((name) => words.has(name.toLowerCase()))).length;
  const best = leastBy(loadShipped(diagnostics), (technology) => -known(technology));
  return best && known(best) > 0 ? { value: best.name } : undefined;
}
