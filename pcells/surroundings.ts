/** How far apart two drawings must stay, from how close each of their layers comes to their outlines. */
import type { Role } from "../model/process.js";
import { spacingFor, type Technology } from "../model/technology.js";
import type { Canvas } from "./canvas.js";

/** A well under thick oxide keeps larger distances, so it counts as a layer of its own. */
const HIGH_WELL = -1;

/** By layer: the least distance from the outline inwards. */
export type Surroundings = Map<number, number>;

export function surroundingsOf(canvas: Canvas): Surroundings {
  const { outline } = canvas;
  const insets: Surroundings = new Map();
  for (const { layer, x0, y0, x1, y1, shared } of [...canvas.shapes, ...canvas.reserved]) {
    if (shared) continue;
    const inset = Math.min(x0 - outline.x0, y0 - outline.y0, outline.x1 - x1, outline.y1 - y1);
    insets.set(layer, Math.min(inset, insets.get(layer) ?? inset));
  }
  const well = insets.get(canvas.layer("well"));
  if (well !== undefined && canvas.flavour.thickOxide) insets.set(HIGH_WELL, well);
  return insets;
}

/** Of a whole whose parts lie at least `margin` inside it. */
export function mergeSurroundings(parts: Surroundings[], margin = 0): Surroundings {
  const merged: Surroundings = new Map();
  for (const [layer, inset] of parts.flatMap((part) => [...part]))
    merged.set(layer, Math.min(inset + margin, merged.get(layer) ?? Infinity));
  return merged;
}

export function separation({ layers, process, devices }: Technology, a: Surroundings, b: Surroundings): number {
  if (!process) return 0;
  const { rules, thickOxideRules } = process;
  const table: [Role | number, (Role | number)[], number][] = [
    ["active", ["active", "tap"], thickOxideRules.activeSpacing],
    ["well", ["well"], rules.wellSpacing],
    ["well", ["active"], thickOxideRules.wellToActive],
    ["well", ["tap"], rules.wellToTap],
    ["well", ["thickOxide"], rules.thickOxideToWell],
    ["well", ["deepWell"], rules.deepWellToWell],
    [HIGH_WELL, ["well"], thickOxideRules.wellSpacing],
    [HIGH_WELL, ["tap"], thickOxideRules.wellToTap],
    ["thickOxide", ["active", "tap"], rules.thickOxideAroundActive],
    ["pImplant", ["active", "tap"], process.layers.nImplant === undefined ? thickOxideRules.implantAroundGate : 0],
    ["substrateMarker", ["tap", "active"], rules.substrateMarkerToTap],
    ["resistorMarker", ["poly", "active", "tap"], rules.resistorSpacing],
  ];
  const layerOf = (role: Role | number): number => (typeof role === "number" ? role : (process.layers[role] ?? NaN));
  const marks = new Set(devices.flatMap((model) => model.marks.map(({ layer }) => layer)));
  let distance = 0;
  const keep = (first: number, second: number, spacing: number): void => {
    for (const [one, other] of [
      [a, b],
      [b, a],
    ])
      distance = Math.max(distance, spacing - (one.get(first) ?? Infinity) - (other.get(second) ?? Infinity));
  };
  for (const [role, others, spacing] of table) for (const other of others) keep(layerOf(role), layerOf(other), spacing);
  for (const layer of a.keys()) keep(layer, layer, layers[layer] ? spacingFor(layers[layer], rules.supplyWidth) : 0);
  // One mask is often made from several marks, such as those of two kinds of resistor.
  for (const layer of marks)
    for (const other of marks) keep(layer, other, Math.min(layers[layer].spacing, layers[other].spacing));
  return distance;
}
