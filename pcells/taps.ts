/** Contacts to a well or the substrate: a bar, a ring, and the guard ring that holds devices with its wells. */
import { grow, heightOf, intersect, isCovered, overlaps, type Rect, subtract, widthOf } from "../model/geometry.js";
import type { Canvas } from "./canvas.js";
import { choice, flag, length, type Pcell, text } from "./pcell.js";

export type TapType = "n" | "p";

export const implantOf = (type: TapType): "nImplant" | "pImplant" => (type === "n" ? "nImplant" : "pImplant");

export function tapWidth(canvas: Canvas): number {
  return canvas.even(canvas.rulesOf("contact").width + 2 * canvas.rules.tapAroundContact);
}

/** From a tap to the outline of a device beside it, whose implant may be the same as the tap's. */
export function tapClearance(canvas: Canvas): number {
  const implants = (["nImplant", "pImplant"] as const).filter((role) => canvas.has(role));
  const spacing = Math.max(canvas.rules.activeSpacing, ...implants.map((role) => canvas.rulesOf(role).spacing));
  return canvas.even(canvas.rules.implantAroundActive + spacing);
}

/** Diffusion, implant and contacts, but no strap; without `rises`, nothing above the lowest metal. */
function drawBar(canvas: Canvas, bar: Rect, type: TapType, { upright = false, rises = true } = {}): void {
  const { width: size, spacing } = canvas.rulesOf("contact");
  const { tapAroundContact, implantAroundActive } = canvas.rules;
  const inset = (thickness: number): number => Math.min(tapAroundContact, canvas.middle(0, thickness - size));
  canvas.draw("tap", bar);
  canvas.cover(implantOf(type), bar, implantAroundActive);
  // An upright bar runs between two others, whose contacts its own must keep clear of.
  const area = upright
    ? grow(bar, -inset(widthOf(bar)), -spacing)
    : grow(bar, -tapAroundContact, -inset(heightOf(bar)));
  canvas.contacts(area, bar, rises);
}

/** Returns its bottom, top, left and right bars. Unless it is `strapped` all round, only the last two take straps. */
export function drawTapRing(canvas: Canvas, inner: Rect, width: number, type: TapType, strapped = true): Rect[] {
  const bars = subtract(grow(inner, width), [inner]);
  for (const [index, bar] of bars.entries())
    drawBar(canvas, bar, type, { upright: index >= 2, rises: strapped || index >= 2 });
  return bars;
}

/** Whether every diffusion of a drawing is within reach of its own taps, or of a ring close around it. */
export function isTapped(canvas: Canvas): boolean {
  const { outline, shapes, technology } = canvas;
  const on = (role: "active" | "tap"): Rect[] => shapes.filter(({ layer }) => layer === canvas.layer(role));
  const reach = technology.tapDistance ?? Infinity;
  const middle = grow(outline, tapClearance(canvas) - reach);
  if (middle.x0 >= middle.x1 || middle.y0 >= middle.y1) return true;
  const served = on("tap").map((own) => grow(own, reach));
  return on("active").every((active) => !overlaps(active, middle) || isCovered(intersect(active, middle), served));
}

function drawWell(canvas: Canvas, taps: Rect, type: TapType, shared = false): void {
  const { wellAroundActive, thickOxideAroundActive } = canvas.rules;
  if (type === "n") canvas.cover("well", taps, wellAroundActive, { shared });
  if (canvas.flavour.thickOxide)
    canvas.cover("thickOxide", taps, type === "n" ? wellAroundActive : thickOxideAroundActive, { shared });
}

/** The well and thick oxide under a device, which the ring around it covers too. */
export function drawSharedWell(canvas: Canvas, active: Rect, deviceType: TapType): void {
  drawWell(canvas, active, deviceType === "p" ? "n" : "p", true);
}

export interface TapParameters {
  type: TapType;
  width: number;
  height: number;
  net: string;
  shared: boolean;
}

export const tap: Pcell<TapParameters> = {
  name: "tap",
  parameters: (canvas) => {
    const limits = { least: tapWidth(canvas), most: 100_000 * canvas.technology.unitsPerMicron };
    return {
      type: choice("p for the substrate, n for a well", ["p", "n"]),
      width: length("of the diffusion", limits),
      height: length("of the diffusion", limits),
      net: text("its net", "bulk"),
      shared: flag("it stands in a well that others share"),
    };
  },
  draw(canvas, { type, width, height, net, shared }): void {
    const x0 = -canvas.middle(0, width);
    const bar = { x0, y0: 0, x1: x0 + width, y1: height };
    drawBar(canvas, bar, type);
    canvas.draw("strap", bar, { net, landing: true, diffusionArea: canvas.squareMicrons(bar) });
    drawWell(canvas, bar, type, shared);
  },
};

export interface GuardRingParameters {
  /** "none" is for contents that bring their own taps. */
  type: TapType | "none";
  width: number;
  height: number;
  net: string;
  marked: boolean;
  /** Unless it is empty, the ring stands in a deep well, whose own ring has this net. */
  deepWellNet: string;
}

/** It holds the rectangle from (0, 0) to (width, height). */
export const guardRing: Pcell<GuardRingParameters> = {
  name: "guard-ring",
  parameters: (canvas) => {
    const limits = { least: 2 * canvas.technology.grid, most: 100_000 * canvas.technology.unitsPerMicron };
    return {
      type: choice("p for the substrate, n for a well", ["p", "n", "none"]),
      width: length("of what it holds", limits),
      height: length("of what it holds", limits),
      net: text("its net", "bulk"),
      marked: flag("extractors are to take the substrate in it for a net of its own"),
      deepWellNet: text("the supply of a deep well that isolates it", ""),
    };
  },
  draw(canvas, { type, width, height, net, marked, deepWellNet }): void {
    const { rules } = canvas;
    const ring = (inner: Rect, ringType: TapType, ringNet: string): Rect => {
      for (const bar of drawTapRing(canvas, inner, tapWidth(canvas), ringType))
        canvas.draw("strap", bar, { net: ringNet, landing: true, diffusionArea: canvas.squareMicrons(bar) });
      return grow(inner, tapWidth(canvas));
    };
    let outer: Rect = { x0: 0, y0: 0, x1: width, y1: height };
    if (type !== "none") {
      outer = ring(grow(outer, tapClearance(canvas)), type, net);
      drawWell(canvas, outer, type);
    }
    if (marked) canvas.cover("substrateMarker", outer, tapClearance(canvas) / 2);
    if (deepWellNet === "") return;

    const hole = grow(outer, Math.max(rules.wellToTap, rules.wellToActive));
    const walls = grow(hole, canvas.even(rules.deepWellOverWell + rules.wellPastDeepWell));
    canvas.draw("deepWell", grow(hole, rules.deepWellOverWell));
    for (const wall of subtract(walls, [hole])) canvas.draw("well", wall);
    ring(grow(hole, canvas.middle(0, walls.x1 - hole.x1 - tapWidth(canvas))), "n", deepWellNet);
    if (canvas.flavour.thickOxide) canvas.draw("thickOxide", walls);
  },
};
