/** Finds a library's files, chooses the technology that suits them, and reads both. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { readGds } from "../formats/gds-reader.js";
import { readLef, surveyLef } from "../formats/lef-reader.js";
import { readLiberty } from "../formats/liberty-models.js";
import { readSubcircuits } from "../formats/spice-reader.js";
import type { Diagnostics, Source } from "../model/diagnostics.js";
import type { LayoutCell } from "../model/layout.js";
import type { Library } from "../model/library.js";
import { routingLayersOf, type Technology } from "../model/technology.js";
import { addMissingVias } from "../model/vias.js";
import { CELL_PREFIX } from "../stdcells/catalogue.js";
import { builtInCells, type CellSearch } from "./built-in-cells.js";
import { cached, digestOfFiles } from "./cache.js";
import { findHelperCells } from "./helper-cells.js";
import { extensionOf, readBytes, readSource } from "./input-files.js";
import { installedLibrary } from "./installed-pdk.js";
import { type Given, loadTechnology, technologyFiles, technologyForLef } from "./technologies.js";

type Kind = "lef" | "gds" | "cdl" | "spice" | "liberty";

const KINDS = new Map<string, Kind>([
  ["lef", "lef"],
  ["tlef", "lef"],
  ["gds", "gds"],
  ["gds2", "gds"],
  ["gdsii", "gds"],
  ["cdl", "cdl"],
  ["spice", "spice"],
  ["sp", "spice"],
  ["lib", "liberty"],
  ["liberty", "liberty"],
]);
/** Where an installed PDK keeps each view of a library. */
const PDK_FOLDERS = ["techlef", "lef", "gds", "cdl", "spice", "lib"];
const TYPICAL_CORNER = /(?:^|[_.-])(?:tt|typ|typical|nom)(?:[_.-]|$)/i;

interface Kit {
  technology: Technology;
  library: Library;
}

export interface LibraryOptions extends CellSearch {
  /** A circuit of devices needs no cells. */
  optional?: boolean;
}

/** Without `paths`, or where they hold only macros, the built-in cells too. */
export function loadLibrary(
  paths: Given[],
  tech: Given | undefined,
  diagnostics: Diagnostics,
  options: LibraryOptions = {},
): Kit {
  const given = [...new Set(paths.flatMap((path) => filesAt(path, diagnostics)))];
  diagnostics.stopOnErrors();
  const files = sourceFilesOf(paths, tech, diagnostics);
  const digest = digestOfFiles(files, diagnostics);
  return cached([digest, files, tech?.value, paths.length, options.optional ?? false], diagnostics, () =>
    readLibrary(given, paths.length > 0, tech, digest, diagnostics, options),
  );
}

function readLibrary(
  given: string[],
  isGiven: boolean,
  tech: Given | undefined,
  digest: string,
  diagnostics: Diagnostics,
  { optional = false, ...search }: LibraryOptions,
): Kit {
  const lefsIn = (some: string[]): (ReturnType<typeof surveyLef> & { source: Source })[] =>
    some
      .filter((file) => KINDS.get(extensionOf(file)) === "lef")
      .map((path) => readSource(path, diagnostics))
      .map((source) => ({ source, ...surveyLef(source) }));
  const givenLefs = lefsIn(given);
  const isOfMacros =
    givenLefs.length > 0 &&
    givenLefs.every(({ hasRowCells, routingLayers }) => !hasRowCells && routingLayers.length === 0);
  const own = !isGiven || isOfMacros ? loadTechnology(tech, diagnostics) : undefined;
  // The technology has its routing rules already.
  const builtIn =
    own && !optional ? builtInCells(own, diagnostics, search).filter((file) => extensionOf(file) !== "tlef") : [];
  const files = [...builtIn, ...given];
  const ofKind = (kind: Kind): string[] => files.filter((file) => KINDS.get(extensionOf(file)) === kind);
  const lefs = [...lefsIn(builtIn), ...givenLefs];
  if (lefs.length === 0 && !own) {
    diagnostics.fail("no-library", "the library has no LEF file", {
      hint: "name the folder with the cells' LEF, GDS, CDL and Liberty files: --library PATH",
    });
  }
  // Layers must be known before the cells that are drawn on them.
  lefs.sort((a, b) => b.routingLayers.length - a.routingLayers.length);
  const technology = own ?? technologyForLef(tech, lefs[0], diagnostics);
  technology.pinOrders.push({ cells: [`${CELL_PREFIX}*`] });
  const library: Library = {
    sites: new Map(),
    masters: new Map(),
    layouts: new Map(),
    subcircuits: new Map(),
    digest,
    units: { time: 1, capacitance: 1 },
    helpers: { decaps: [], fills: [] },
  };
  for (const { source } of lefs) readLef(source, technology, library, diagnostics);
  diagnostics.stopOnErrors();
  addMissingVias(technology);
  for (const layer of routingLayersOf(technology).slice(0, -1)) {
    if (technology.vias.some((via) => via.below.layer === layer && via.cuts.length === 1)) continue;
    diagnostics.error("no-via", `no via leads up from ${technology.layers[layer].name}`, {
      hint: "add a VIA to the technology LEF",
    });
  }

  for (const path of ofKind("gds"))
    addLayouts(readGds(readBytes(path, diagnostics), path, technology.unitsPerMicron, diagnostics), library);
  library.subcircuits = subcircuitsIn(files, diagnostics);
  for (const path of ofKind("liberty")) readLiberty(readSource(path, diagnostics), library, diagnostics);
  diagnostics.stopOnErrors();
  library.helpers = findHelperCells(library, technology);
  return { technology, library };
}

/** Macros from different makers may each have a cell `via` of their own, and neither may take the other's place. */
function addLayouts(cells: LayoutCell[], { layouts, masters }: Library): void {
  const placed = new Set(
    cells.flatMap(({ elements }) =>
      [...elements].flatMap((element) => (element.kind === "reference" ? element.cell : [])),
    ),
  );
  const [byName, names] = [new Map(cells.map((cell) => [cell.name, cell])), new Map<string, string>()];
  const add = (name: string): string => {
    const cell = byName.get(name);
    if (!cell || names.has(name)) return names.get(name) ?? name;
    names.set(name, name);
    const elements = [...cell.elements].map((element) =>
      element.kind === "reference" ? { ...element, cell: add(element.cell) } : element,
    );
    const clashes = (own: string): boolean =>
      layouts.has(own) && !isDeepStrictEqual(layouts.get(own)?.elements, elements);
    let own = name;
    for (let number = 2; (placed.has(name) || !masters.has(name)) && clashes(own); number++) own = `${name}__${number}`;
    names.set(name, own);
    layouts.set(own, { name: own, elements });
    return own;
  };
  for (const { name } of cells) add(name);
}

/** The files that a library and a technology are read from. */
export function sourceFilesOf(paths: Given[], tech: Given | undefined, diagnostics: Diagnostics): string[] {
  return [...paths.flatMap((path) => filesAt(path, diagnostics)), ...technologyFiles(tech, diagnostics)].filter(
    (file) => existsSync(file),
  );
}

/** The cells' netlists alone, for which a library needs no other view. */
export function loadSubcircuits(paths: Given[], diagnostics: Diagnostics): Library["subcircuits"] {
  const files = paths.flatMap((path) => filesAt(path, diagnostics));
  diagnostics.stopOnErrors();
  return subcircuitsIn(files, diagnostics);
}

/** Where a cell has both SPICE and CDL, its CDL wins. */
function subcircuitsIn(files: string[], diagnostics: Diagnostics): Library["subcircuits"] {
  const paths = ["spice", "cdl"].flatMap((kind) => files.filter((file) => KINDS.get(extensionOf(file)) === kind));
  const subcircuits = paths.flatMap((path) => readSubcircuits(readSource(path, diagnostics), diagnostics));
  return new Map(subcircuits.map((subcircuit) => [subcircuit.name.toLowerCase(), subcircuit]));
}

function filesAt({ value, at }: Given, diagnostics: Diagnostics): string[] {
  const path = existsSync(value) ? value : (installedLibrary(value) ?? value);
  const isFolder = (name: string): boolean => statSync(name, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (!existsSync(path))
    diagnostics.error("unreadable-file", `there is no library at ${path}`, {
      at,
      hint: /[/.]/.test(path) ? undefined : "to name an installed one, set PDK_ROOT",
    });
  else if (!isFolder(path) && !KINDS.has(extensionOf(path))) {
    const hint = "library files end in .lef, .tlef, .gds, .cdl, .spice or .lib, with or without .gz";
    diagnostics.error("unknown-format", `cannot tell what kind of file ${path} is`, { at, hint });
  }
  if (!existsSync(path) || !isFolder(path)) return [path];
  const files = [path, ...PDK_FOLDERS.map((name) => join(path, name)).filter(isFolder)]
    .flatMap((folder) =>
      readdirSync(folder)
        .sort()
        .filter((name) => !name.startsWith("."))
        .map((name) => join(folder, name)),
    )
    .filter((file) => KINDS.has(extensionOf(file)) && !isFolder(file));
  // A folder holds some views once for each corner; the typical one is enough.
  return files.filter((file) => {
    const extension = extensionOf(file);
    if (extension !== "tlef" && KINDS.get(extension) !== "liberty") return true;
    const corners = files.filter((other) => extensionOf(other) === extension && TYPICAL_CORNER.test(basename(other)));
    return corners.length === 0 || corners.includes(file);
  });
}
