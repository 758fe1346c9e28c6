/** The formats that any layout can be written in. */

import { writeDxf } from "../../formats/dxf-writer.js";
import { writeGds } from "../../formats/gds-writer.js";
import { writeLyp } from "../../formats/lyp-writer.js";
import { writeOasis } from "../../formats/oasis-writer.js";
import { isSquare, writeSkill } from "../../formats/skill-writer.js";
import { writeTikz } from "../../formats/tikz-writer.js";
import type { Diagnostics } from "../../model/diagnostics.js";
import type { MaskLayout } from "../../model/layout.js";
import { flatElements, flatSize } from "../../model/layout-tree.js";
import { LIMITS } from "../../model/limits.js";
import type { Technology } from "../../model/technology.js";
import { layersOfTechnology } from "../../viewer/layer-styles.js";
import { drawLayoutSvg } from "../../viewer/layout-svg.js";
import { loadRuleDeck } from "../technologies.js";
import { EXTENSIONS, type Format } from "./format-names.js";
import { magicFiles } from "./magic-cells.js";

export type OutputFile = [name: string, pieces: Iterable<string | Buffer>];

export interface Exported {
  layout: MaskLayout;
  technology?: Technology;
  /** Of the files' names. */
  stem: string;
  page: () => Iterable<string>;
  /** Default: every mask, flat. */
  picture?: () => Iterable<string>;
}

const MOST_IN_PICTURE = 3_000_000;
/** More than this would fill TeX's memory. */
const MOST_IN_TIKZ = 30_000;

export function flattened(layout: MaskLayout, diagnostics: Diagnostics): MaskLayout {
  limit(layout, LIMITS.shapes, "a flat layout", diagnostics);
  return { ...layout, cells: [{ name: layout.top, elements: { [Symbol.iterator]: () => flatElements(layout) } }] };
}

function limit({ cells, top }: MaskLayout, most: number, what: string, diagnostics: Diagnostics): void {
  const size = flatSize(cells);
  if (size > most)
    diagnostics.fail("too-large", `${top} expands to ${size} shapes, and ${what} takes ${most}`, {
      hint: "choose a part with --top, or drop layers with --layer-map",
    });
}

/** Magic and Virtuoso turn cells by right angles only, and never scale them. */
function squared(layout: MaskLayout, diagnostics: Diagnostics): MaskLayout {
  const isPlain = layout.cells.every(({ elements }) =>
    [...elements].every((each) => each.kind !== "reference" || isSquare(each)),
  );
  if (!isPlain) diagnostics.note("flattened", `${layout.top} has scaled or slanted instances, so it is written flat`);
  return isPlain ? layout : flattened(layout, diagnostics);
}

export async function filesIn(
  format: Format,
  exported: Exported,
  diagnostics: Diagnostics,
): Promise<Iterable<OutputFile>> {
  const { layout, technology, stem, page } = exported;
  const picture = (): Iterable<string> => {
    if (!exported.picture) limit(layout, MOST_IN_PICTURE, "a picture", diagnostics);
    return exported.picture?.() ?? drawLayoutSvg(layout);
  };
  if (format === "mag") {
    const rules =
      (technology && loadRuleDeck(technology, diagnostics)) ??
      diagnostics.fail("no-rules", "Magic's layers can be worked out only from a technology's rules", {
        hint: "name one with --tech",
      });
    return magicFiles(squared(layout, diagnostics), stem, rules, diagnostics);
  }
  if (format === "tikz") limit(layout, MOST_IN_TIKZ, "TikZ", diagnostics);
  const writers: Record<typeof format, () => OutputFile[1] | Promise<OutputFile[1]>> = {
    gds: () => writeGds(layout.top, layout.cells, layout.unitsPerMicron),
    oas: () => writeOasis(layout),
    skill: () => writeSkill(squared(layout, diagnostics)),
    tikz: () => writeTikz(layout),
    dxf: () => writeDxf(layout),
    lyp: () => writeLyp(technology ? layersOfTechnology(technology) : layout.layers),
    html: page,
    svg: picture,
    async png() {
      const { Resvg } = await import("@resvg/resvg-js");
      return [new Resvg([...picture()].join(""), { font: { monospaceFamily: "DejaVu Sans Mono" } }).render().asPng()];
    },
  };
  return [[`${stem}.${EXTENSIONS[format]}`, await writers[format]()]];
}
