/** What the formats are called, apart from their writers so that the command line need not load those. */
import type { Diagnostics } from "../../model/diagnostics.js";

export const EXTENSIONS = {
  gds: "gds",
  oas: "oas",
  mag: "mag",
  skill: "il",
  tikz: "tex",
  dxf: "dxf",
  svg: "svg",
  png: "png",
  html: "html",
  lyp: "lyp",
} as const;

export type Format = keyof typeof EXTENSIONS;

export const FORMATS = Object.keys(EXTENSIONS) as Format[];
const OTHER_NAMES = new Map<string, Format>([
  ["oasis", "oas"],
  ["gds2", "gds"],
  ["gdsii", "gds"],
]);

/** By its name or its extension. */
export function formatNamed(word: string, diagnostics: Diagnostics): Format {
  const name = word.trim().toLowerCase();
  return (
    FORMATS.find((format) => format === name || EXTENSIONS[format] === name) ??
    OTHER_NAMES.get(name) ??
    diagnostics.fail("unknown-format", `there is no format "${word}"`, {
      hint: `the formats are ${FORMATS.join(", ")}`,
    })
  );
}

/** Each entry may be a list with commas. */
export function formatsNamed(lists: string | readonly string[] | undefined, diagnostics: Diagnostics): Format[] {
  const words = [lists ?? []].flat().flatMap((list) => list.split(","));
  return [...new Set(words.filter((word) => word.trim()).map((word) => formatNamed(word, diagnostics)))];
}
