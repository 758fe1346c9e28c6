/** Writes a layout as a LaTeX document with one TikZ picture, which can be copied into a paper as it stands. */
import { heightOf, widthOf } from "../model/geometry.js";
import type { MaskLayout } from "../model/layout.js";
import { flatPicture, OPACITY } from "./flat-picture.js";

/** In centimetres. */
const PICTURE_SIZE = 14;
/** TeX's time grows with the square of a path's length. */
const POLYGONS_PER_PATH = 40;

/** In typewriter type, where every ASCII sign has its own code. Other letters would need fonts that may be missing. */
export function texText(text: string): string {
  return text.replace(/[^A-Za-z0-9]/gu, (letter) => {
    const code = letter.codePointAt(0) as number;
    return code === 32
      ? "\\ "
      : code > 32 && code < 127
        ? `{\\char${code}}`
        : `{\\char92}u${code.toString(16).padStart(4, "0")}`;
  });
}

export function* writeTikz(layout: MaskLayout): Generator<string> {
  const { bounds, layers, labels } = flatPicture(layout);
  const scale = PICTURE_SIZE / Math.max(widthOf(bounds), heightOf(bounds), 1);
  const point = (x: number, y: number): string =>
    `(${Number(((x - bounds.x0) * scale).toFixed(4))},${Number(((y - bounds.y0) * scale).toFixed(4))})`;
  yield `% ${texText(layout.top)}, written by lcomp. One centimetre is ${(1 / scale / layout.unitsPerMicron).toPrecision(4)} um.\n`;
  yield "\\documentclass{article}\n\\usepackage{tikz}\n\\pagestyle{empty}\n\\begin{document}\n\\noindent\\makebox[\\textwidth]{%\n\\begin{tikzpicture}\n";
  for (const { name, purpose, colour, look, polygons } of layers) {
    // The colours are made for a dark ground, where cuts are light.
    const ink = look === "cut" ? "303030" : colour.slice(1).toUpperCase();
    yield `% ${texText(name)} ${purpose}\n\\definecolor{layer}{HTML}{${ink}}\n`;
    const command =
      look === "hatched" || look === "outline"
        ? `\\filldraw[layer, very thin, fill opacity=${OPACITY[look]}]`
        : "\\fill[layer]";
    yield look === "solid" ? `\\begin{scope}[transparency group, opacity=${OPACITY[look]}]\n` : "\\begin{scope}\n";
    for (let first = 0; first < polygons.length; first += POLYGONS_PER_PATH) {
      const outlines = polygons
        .slice(first, first + POLYGONS_PER_PATH)
        .map((xy) => `${xy.flatMap((x, at) => (at % 2 === 0 ? point(x, xy[at + 1]) : [])).join("--")}--cycle`);
      yield `${command}\n${outlines.join("\n")};\n`;
    }
    yield "\\end{scope}\n";
  }
  for (const { text, xy } of labels)
    if (Math.max(Math.abs(xy[0] - bounds.x0), Math.abs(xy[1] - bounds.y0)) * scale < 2 * PICTURE_SIZE)
      yield `\\node[font=\\ttfamily\\tiny] at ${point(xy[0], xy[1])} {${texText(text)}};\n`;
  yield "\\end{tikzpicture}}\n\\end{document}\n";
}
