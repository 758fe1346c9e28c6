/** Draws mask geometry as SVG, with the top cell's labels. */
import { flatPicture, OPACITY } from "../formats/flat-picture.js";
import { escapeXml } from "../formats/spelling.js";
import { grow, heightOf, widthOf } from "../model/geometry.js";
import type { MaskLayout } from "../model/layout.js";

const PIXELS = 1400;
const FONT_PIXELS = 15;
/** Some readers refuse very long attributes. */
const POLYGONS_PER_PATH = 2000;

export function* drawLayoutSvg(layout: MaskLayout): Generator<string> {
  const { bounds, layers, labels } = flatPicture(layout);
  const box = grow(bounds, Math.ceil(Math.max(widthOf(bounds), heightOf(bounds)) / 16) + 1);
  const pixel = Math.max(widthOf(box), heightOf(box)) / PIXELS;
  const frame = `x="${box.x0}" y="${-box.y1}" width="${widthOf(box)}" height="${heightOf(box)}"`;
  const size = `width="${Math.ceil(widthOf(box) / pixel)}" height="${Math.ceil(heightOf(box) / pixel)}"`;
  yield `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="${box.x0} ${-box.y1} ${widthOf(box)} ${heightOf(box)}">\n`;
  yield `<title>${escapeXml(layout.top)}</title>\n<rect ${frame} fill="#0b1020"/>\n`;
  for (const { name, purpose, colour, look, polygons } of layers) {
    const style =
      look === "solid" || look === "cut"
        ? `opacity="${OPACITY[look]}"`
        : `fill-opacity="${OPACITY[look]}" stroke="${colour}" stroke-opacity="0.5" stroke-width="${pixel.toPrecision(3)}"`;
    yield `<g fill="${colour}" ${style}><title>${escapeXml(`${name} ${purpose}`)}</title>\n`;
    for (let first = 0; first < polygons.length; first += POLYGONS_PER_PATH) {
      const outlines = polygons
        .slice(first, first + POLYGONS_PER_PATH)
        .map((xy) => `M${xy.map((value, at) => (at % 2 === 0 ? value : -value)).join(" ")}z`);
      yield `<path d="${outlines.join("")}"/>\n`;
    }
    yield "</g>\n";
  }
  yield `<g fill="#f8fafc" font-family="monospace" font-size="${(FONT_PIXELS * pixel).toPrecision(4)}" text-anchor="middle">\n`;
  for (const { text, xy } of labels) yield `<text x="${xy[0]}" y="${-xy[1]}">${escapeXml(text)}</text>\n`;
  yield "</g>\n</svg>\n";
}
