/** Draws a design as SVG: cells, each metal layer in its colour, pins with their names, and rings round violations. */
import { escapeXml } from "../formats/spelling.js";
import { groupBy } from "../model/collections.js";
import { type Design, isMacro, outlineOf, pinShapesOf, rowRect, transformOf, wiringShapes } from "../model/design.js";
import type { Violation } from "../model/findings.js";
import { centreOf, heightOf, type Rect, type Shape, transformShape, widthOf } from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { clamp } from "../model/numbers.js";
import { SPARE_COLOURS } from "./layer-styles.js";

const PIXELS = 1400;
/** Some readers refuse very long attributes. */
const RECTS_PER_PATH = 2000;
/** With more cells than this, a cut is far smaller than a pixel. */
const MOST_CELLS_WITH_CUTS = 3000;

/** What the last update did. */
export type Overlay = Record<keyof typeof CHANGE_COLOURS, Rect[]>;

export const CHANGE_COLOURS = {
  rerouted: "#f8fafc",
  removed: "#ef4444",
  moved: "#38bdf8",
  changed: "#fbbf24",
  added: "#4ade80",
};

export function* drawSvg(design: Design, violations: readonly Violation[], changes?: Overlay): Generator<string> {
  const { floorplan, technology, instances, ports, nets } = design;
  const { die } = floorplan;
  const span = Math.max(widthOf(die), heightOf(die));
  const fontSize = Math.round(
    clamp(
      span / 70,
      1,
      2 * technology.layers[design.routingLayers.lowest].pitch * Math.max(1, span / floorplan.site.height / 60),
    ),
  );
  const longestName = ports.reduce((most, { name }) => Math.max(most, name.length), 0);
  const border = Math.round(fontSize * (1 + 0.62 * Math.min(longestName, 24)));
  const [width, height] = [widthOf(die) + 2 * border, heightOf(die) + 2 * border];
  const [scale, line] = [PIXELS / Math.max(width, height), Math.round(span / 1500)];

  function* group(title: string, style: string, rects: readonly Rect[]): Generator<string> {
    if (rects.length === 0) return;
    yield `<g ${style}><title>${escapeXml(title)}</title>\n`;
    for (let first = 0; first < rects.length; first += RECTS_PER_PATH) {
      const outlines = rects
        .slice(first, first + RECTS_PER_PATH)
        .map((rect) => `M${rect.x0} ${-rect.y1}h${widthOf(rect)}v${heightOf(rect)}H${rect.x0}z`);
      yield `<path d="${outlines.join("")}"/>\n`;
    }
    yield "</g>\n";
  }

  const view = `${die.x0 - border} ${-die.y1 - border} ${width} ${height}`;
  yield `<svg xmlns="http://www.w3.org/2000/svg" width="${Math.round(width * scale)}" height="${Math.round(height * scale)}" viewBox="${view}">\n`;
  yield `<title>${escapeXml(design.name)}</title>\n`;
  yield `<rect x="${die.x0 - border}" y="${-die.y1 - border}" width="${width}" height="${height}" fill="#0b1020"/>\n`;
  yield* group("die", `fill="#111827" stroke="#94a3b8" stroke-width="${line}"`, [die]);
  yield* group(
    "rows",
    'fill="#1a2233"',
    floorplan.rows.map((row) => rowRect(row, floorplan.site)),
  );
  const placed = groupBy(
    instances.filter(({ status, master }) => status !== "unplaced" && !master.generated && !master.inside),
    ({ physical }) => physical,
  );
  yield* group(
    "taps, diodes and fill",
    `fill="#1f2937" stroke="#111827" stroke-width="${line}"`,
    (placed.get(true) ?? []).map(outlineOf),
  );
  yield* group(
    "cells",
    `fill="#475569" stroke="#111827" stroke-width="${line}"`,
    (placed.get(false) ?? []).map(outlineOf),
  );

  const macros = instances.filter(({ status, master }) => status !== "unplaced" && isMacro(master));
  const shapes: Shape[] = [
    ...macros.flatMap((macro) => macro.master.pins.flatMap((_, pin) => pinShapesOf(macro, pin))),
    ...instances.flatMap((instance) =>
      (instance.master.generated?.shapes ?? instance.master.inside ?? [])
        .filter(({ layer }) => layer >= design.routingLayers.lowest || technology.layers[layer].kind === "other")
        .map((shape) => transformShape(shape, transformOf(instance))),
    ),
    ...nets.flatMap(({ wiring }) => wiringShapes(wiring)),
    ...ports.flatMap((port) => port.shapes),
  ];
  for (const [layer, rects] of [...groupBy(shapes, (shape) => shape.layer)].sort(([a], [b]) => a - b)) {
    const { name, kind, colour = SPARE_COLOURS[(layer >> 1) % SPARE_COLOURS.length] } = technology.layers[layer];
    if (kind === "routing") yield* group(name, `fill="${colour}" opacity="0.7"`, rects);
    else if (kind === "other")
      yield* group(name, `fill="${colour}" opacity="0.8"`, technology.layers[layer].colour ? rects : []);
    else if (instances.length <= MOST_CELLS_WITH_CUTS) yield* group(name, 'fill="#f8fafc"', rects);
  }
  const outlined = (colour: string): string =>
    `fill="none" stroke="${colour}" stroke-width="${3 * line}" stroke-dasharray="${12 * line}"`;
  yield* group("blockages", outlined("#f87171"), [...floorplan.placementBlockages, ...floorplan.routingBlockages]);
  for (const { name, boxes } of design.regions) yield* group(name, outlined("#fde047"), boxes);

  if (changes) yield* group("unchanged", 'fill="#0b1020" opacity="0.55"', [die]);
  const kinds = Object.entries(CHANGE_COLOURS).flatMap(([kind, colour]) =>
    changes ? [{ kind, colour, rects: changes[kind as keyof Overlay] }] : [],
  );
  for (const { kind, colour, rects } of kinds)
    yield* group(
      kind,
      `fill="${colour}" fill-opacity="0.6"${kind === "rerouted" ? "" : ` stroke="${colour}" stroke-width="${2 * line}"`}`,
      rects,
    );

  yield `<g fill="#e2e8f0" font-family="monospace" font-size="${fontSize}">\n`;
  const legend = kinds.flatMap(({ kind, colour, rects }) =>
    rects.length > 0 ? `<tspan fill="${colour}">${kind}</tspan>` : [],
  );
  if (legend.length > 0)
    yield `<text x="${die.x0 - border + fontSize}" y="${-die.y1 - border + fontSize}">${legend.join(" ")}</text>\n`;
  for (const macro of macros) {
    const { x, y } = centreOf(outlineOf(macro));
    yield `<text x="${x}" y="${-y}" text-anchor="middle">${escapeXml(plainName(macro.name))}</text>\n`;
  }
  for (const {
    name,
    shapes: [shape],
  } of ports.filter((port) => port.shapes.length > 0)) {
    const { x, y } = centreOf(shape);
    const gaps = [x - die.x0, die.x1 - x, y - die.y0, die.y1 - y];
    const side = heightOf(shape) > heightOf(die) / 2 ? 3 : gaps.indexOf(Math.min(...gaps));
    const [textX, textY] = [
      [die.x0, y],
      [die.x1, y],
      [x, die.y0],
      [x, die.y1],
    ][side];
    const before = side % 2 === 0;
    const place = `transform="translate(${textX} ${-textY}) rotate(${side < 2 ? 0 : -90})" x="${(before ? -fontSize : fontSize) / 2}" y="${Math.round(fontSize / 3)}"`;
    yield `<text ${place}${before ? ' text-anchor="end"' : ""}>${escapeXml(plainName(name))}</text>\n`;
  }
  yield "</g>\n";
  for (const { where, message } of violations) {
    const { x, y } = centreOf(where);
    yield `<circle cx="${x}" cy="${-y}" r="${15 * line}" fill="none" stroke="#ef4444" stroke-width="${3 * line}"><title>${escapeXml(message)}</title></circle>\n`;
  }
  yield "</svg>\n";
}
