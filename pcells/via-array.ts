/** Vias computed from the rules: as many cuts as an area holds, with a pad on each metal. */
import { boundsOf, grow, heightOf, type Rect, widthOf } from "../model/geometry.js";
import type { Enclosure } from "../model/technology.js";
import type { Canvas } from "./canvas.js";
import { count, length, type Pcell, text } from "./pcell.js";

const NO_ENCLOSURE = { below: [0, 0], above: [0, 0] } as const;

/** Of the cut above one of the canvas's metals. */
export function enclosureAbove(canvas: Canvas, level: number): { below: Enclosure; above: Enclosure } {
  return canvas.rulesOf(canvas.cutAbove(canvas.metals[level])).enclosure ?? NO_ENCLOSURE;
}

/** The pad of a single cut on one of the canvas's metals, for the via above it or below it. */
export function padOf(canvas: Canvas, level: number, side: "above" | "below"): { across: number; along: number } {
  const lower = side === "above" ? level : level - 1;
  const cut = canvas.rulesOf(canvas.cutAbove(canvas.metals[lower])).width;
  const [least, most] = enclosureAbove(canvas, lower)[side === "above" ? "below" : "above"];
  return { across: canvas.even(cut + 2 * least), along: canvas.even(cut + 2 * most) };
}

/** From a metal to the next. Each pad may stick out of the area along its own metal's direction. Returns the pads. */
export function drawVias(canvas: Canvas, level: number, area: Rect, net: string): [below: Rect, above: Rect] {
  const { below, above } = enclosureAbove(canvas, level);
  const [upright, sideways] = level % 2 === 0 ? [below, above] : [above, below];
  const cuts = canvas.cuts(canvas.cutAbove(canvas.metals[level]), grow(area, -upright[0], -sideways[0]), { net });
  const pad = (on: number, [least, most]: Enclosure): Rect =>
    canvas.draw(canvas.metals[on], on % 2 === 0 ? grow(cuts, least, most) : grow(cuts, most, least), { net });
  return [pad(level, below), pad(level + 1, above)];
}

export interface ViaArrayParameters {
  from: number;
  to: number;
  width: number;
  height: number;
  net: string;
}

export const viaArray: Pcell<ViaArrayParameters> = {
  name: "via-array",
  parameters: ({ metals, technology }) => ({
    from: count("the lower metal, counted from 1 at the straps'", 1, metals.length - 1),
    to: count("the upper metal", 2, metals.length),
    width: length("of the area to fill", { least: 0, most: 1000 * technology.unitsPerMicron }),
    height: length("of the area to fill", { least: 0, most: 1000 * technology.unitsPerMicron }),
    net: text("its net", "net"),
  }),
  draw(canvas, { from, to, width, height, net }): void {
    const x0 = -canvas.middle(0, width);
    const area = { x0, y0: 0, x1: x0 + width, y1: height };
    const pads = new Map<number, Rect[]>();
    for (let level = from - 1; level < to - 1; level++) {
      for (const [step, pad] of drawVias(canvas, level, area, net).entries())
        pads.set(level + step, [...(pads.get(level + step) ?? []), pad]);
    }
    // One plate for each metal, so that two pads leave no notch and a lone one has its least area.
    for (const [level, own] of pads) {
      const { minArea, width: least } = canvas.rulesOf(canvas.metals[level]);
      const plate = canvas.atLeast(boundsOf([area, ...own]), least);
      const whole = canvas.atLeast(plate, Math.max(widthOf(plate), minArea / heightOf(plate)), 0);
      canvas.draw(canvas.metals[level], whole, { net, landing: true });
    }
  },
};
