/** What a macro needs around it. Its pins lie among its own metal and off the tracks, so each on its edge is led out by a stub. */
import { type Design, type Instance, isMacro, outlineOf, pinShapesOf } from "./design.js";
import { heightOf, type Shape, widthOf } from "./geometry.js";
import type { Element, LayoutCell } from "./layout.js";
import type { Library, Master } from "./library.js";
import { NO_NET } from "./netlist.js";
import { floorTo } from "./numbers.js";
import type { Layer, Technology } from "./technology.js";

export const stubLength = ({ pitch }: Layer): number => 2 * pitch;

/** The macro's own cell, and all under it. */
export function cellsOfMacro({ foreign }: Master, { layouts }: Library): LayoutCell[] {
  const names = new Set([foreign.name]);
  for (const name of names)
    for (const element of layouts.get(name)?.elements ?? []) if (element.kind === "reference") names.add(element.cell);
  return [...names].flatMap((name) => layouts.get(name) ?? []);
}

/** How far other wells must stay from a macro. */
export function wellClearance(master: Master, { technology, library }: Pick<Design, "technology" | "library">): number {
  const { process, layers } = technology;
  const deep = layers[process?.layers.deepWell ?? -1]?.gds?.drawing;
  const isDeep = (element: Element): boolean =>
    element.kind === "polygon" && element.layer === deep?.[0] && element.datatype === deep[1];
  const hasDeepWell = cellsOfMacro(master, library).some(({ elements }) => [...elements].some(isDeep));
  return (hasDeepWell ? process?.rules.deepWellToWell : process?.thickOxideRules.wellSpacing) ?? 0;
}

/** Empty for a pin that touches no edge, and for a pcell's, which has landings. */
export function stubsOf(instance: Instance, pin: number, { layers, grid }: Technology): Shape[] {
  if (instance.master.inside) return [];
  const outline = outlineOf(instance);
  return pinShapesOf(instance, pin).flatMap((shape) => {
    const rules = layers[shape.layer];
    if (rules.kind !== "routing") return [];
    const length = stubLength(rules);
    // A pin that runs along the edge needs no stub as broad as itself.
    const [trimX, trimY] = [widthOf(shape), heightOf(shape)].map((size) =>
      floorTo(Math.max(0, size - 2 * length) / 2, grid),
    );
    const [level, upright] = [
      { ...shape, y0: shape.y0 + trimY, y1: shape.y1 - trimY },
      { ...shape, x0: shape.x0 + trimX, x1: shape.x1 - trimX },
    ];
    return [
      shape.x0 <= outline.x0 && { ...level, x0: outline.x0 - length, x1: shape.x0 },
      shape.x1 >= outline.x1 && { ...level, x0: shape.x1, x1: outline.x1 + length },
      shape.y0 <= outline.y0 && { ...upright, y0: outline.y0 - length, y1: shape.y0 },
      shape.y1 >= outline.y1 && { ...upright, y0: shape.y1, y1: outline.y1 + length },
    ].flatMap((stub) => (stub && widthOf(stub) > 0 && heightOf(stub) > 0 ? [stub] : []));
  });
}

/** Draws the stubs of all the signal pins that have a net. */
export function drawStubs({ instances, nets, technology }: Design): void {
  for (const instance of instances.filter(({ master }) => isMacro(master))) {
    for (const [pin, net] of instance.nets.entries())
      if (net !== NO_NET && instance.master.pins[pin].use === "signal")
        nets[net].wiring.patches.push(...stubsOf(instance, pin, technology));
  }
}
