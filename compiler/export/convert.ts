/** `lcomp convert` and `lcomp view`: any GDS, OASIS or DEF in another format. */
import { basename, dirname, extname, join } from "node:path";
import { designLayout, drawable } from "../../formats/design-layout.js";
import { readMasks, unitsOfMasks } from "../../formats/layout-reader.js";
import type { Design } from "../../model/design.js";
import { type Diagnostic, Diagnostics } from "../../model/diagnostics.js";
import { type LayoutCell, layerKey, type MaskLayout } from "../../model/layout.js";
import { cellsUnder, flatSize } from "../../model/layout-tree.js";
import { leastBy } from "../../model/numbers.js";
import type { Technology } from "../../model/technology.js";
import { shippedTechnologies } from "../../tech/load.js";
import { viewOfDesign } from "../../viewer/design-view.js";
import { writePage } from "../../viewer/html.js";
import { layersOfTechnology, namedLayers, usedLayerKeys } from "../../viewer/layer-styles.js";
import { viewOfLayout } from "../../viewer/layout-view.js";
import { readLayerMap, renumbered } from "../checks/layer-map.js";
import { stemOf, topOf, topsOf } from "../checks/layout-input.js";
import { extensionOf, isSameFile, readBytes, readSource } from "../input-files.js";
import { given } from "../inputs.js";
import { fileStem } from "../outputs.js";
import { StagedFiles } from "../staged-files.js";
import { loadRuleDeck, loadTechnology } from "../technologies.js";
import { readDefDesign } from "./def-design.js";
import { withExtractedNets } from "./extracted-nets.js";
import { formatNamed } from "./format-names.js";
import { filesIn, flattened } from "./formats.js";

export interface ConvertOptions {
  /** Default: from the output's extension. */
  format?: string;
  top?: string;
  tech?: string;
  /** For a DEF's cells and vias. */
  library?: string[];
  /** A file that renumbers, merges or drops layers. */
  layerMap?: string;
  flatten?: boolean;
}

export interface Written {
  files: string[];
  diagnostics: Diagnostic[];
}

interface Read {
  cells: LayoutCell[];
  unitsPerMicron: number;
  technology?: Technology;
  design?: Design;
}

/** Of a layout's layers: a technology that has fewer of them is not its own. */
const LEAST_SHARE_KNOWN = 1 / 3;
const MOST_EXTRACTED = 20_000_000;

/** Rejects with an InputError on bad input. */
export async function convert(input: string, output: string, options: ConvertOptions = {}): Promise<Written> {
  const diagnostics = new Diagnostics();
  const format = formatNamed(options.format ?? extname(output).slice(1), diagnostics);
  if (isSameFile(input, output))
    diagnostics.fail("output-is-input", `${output} is the input`, { hint: "name another file" });
  const read = readAny(input, options, diagnostics);
  const { unitsPerMicron, technology, design } = read;
  const map =
    options.layerMap === undefined ? undefined : readLayerMap(readSource(options.layerMap, diagnostics), diagnostics);
  // These two can hold a whole library, and then no top need be chosen.
  const keepsAll = (format === "gds" || format === "oas") && !options.flatten;
  const tops = keepsAll
    ? topsOf(read.cells, input, options.top, diagnostics)
    : [topOf(read.cells, input, options.top, diagnostics)];
  const under = cellsUnder(read.cells, tops, diagnostics);
  const cells = map ? renumbered(under, map, true) : under;
  const whole = { top: tops[0], cells, unitsPerMicron, layers: namedLayers(usedLayerKeys(cells), technology) };
  const layout = options.flatten ? flattened(whole, diagnostics) : whole;
  const isAsRead = !map && !options.flatten && tops[0] === design?.name;
  const page = (): string[] =>
    design && isAsRead ? writePage(viewOfDesign(design)).page : pageOfMasks(layout, technology, diagnostics);

  const files = new StagedFiles(dirname(output), diagnostics, "name a file in another folder");
  try {
    const stem = basename(output, extname(output));
    for (const [name, pieces] of await filesIn(format, { layout, technology, stem, page }, diagnostics))
      files.write(format === "mag" ? name : basename(output), pieces);
    return { files: files.commit(), diagnostics: diagnostics.all };
  } finally {
    files.discard();
  }
}

export function view(
  input: string,
  { out = "build", ...options }: ConvertOptions & { out?: string },
): Promise<Written> {
  // A build's own page has more in it, and the name without the input's extension.
  return convert(input, join(out, `${fileStem(stemOf(input))}.${extensionOf(input) || "view"}.html`), {
    ...options,
    format: "html",
  });
}

export function pageOfMasks(
  layout: MaskLayout,
  technology: Technology | undefined,
  diagnostics: Diagnostics,
): string[] {
  const rules =
    technology && flatSize(layout.cells) <= MOST_EXTRACTED ? loadRuleDeck(technology, diagnostics) : undefined;
  const plain = viewOfLayout(layout);
  return writePage(
    rules?.unitsPerMicron === layout.unitsPerMicron ? withExtractedNets(plain, layout, rules, diagnostics) : plain,
  ).page;
}

function readAny(path: string, { tech, library = [] }: ConvertOptions, diagnostics: Diagnostics): Read {
  if (extensionOf(path) === "def") {
    const libraries = library.map((value) => ({ value }));
    const design = drawable(readDefDesign(readSource(path, diagnostics), libraries, given(tech), diagnostics));
    return {
      cells: designLayout(design),
      design,
      technology: design.technology,
      unitsPerMicron: design.technology.unitsPerMicron,
    };
  }
  const bytes = readBytes(path, diagnostics);
  const units = unitsOfMasks(bytes, path, diagnostics);
  const cells = readMasks(bytes, path, units, diagnostics);
  const used = usedLayerKeys(cells);
  const known = (technology: Technology): number =>
    layersOfTechnology(technology).filter((layer) => used.has(layerKey(layer))).length;
  const candidates = (tech === undefined ? [...shippedTechnologies().keys()] : [tech]).map((value) =>
    loadTechnology({ value }, diagnostics),
  );
  const technology = leastBy(candidates, (candidate) => -known(candidate));
  if (!technology || (tech === undefined && known(technology) <= LEAST_SHARE_KNOWN * used.size))
    return { cells, unitsPerMicron: units };
  // The technology's rules are in its own units, so those are taken wherever they are fine enough.
  const wanted = technology.unitsPerMicron % units === 0 ? technology.unitsPerMicron : units;
  return {
    cells: wanted === units ? cells : readMasks(bytes, path, wanted, diagnostics),
    unitsPerMicron: wanted,
    technology,
  };
}
