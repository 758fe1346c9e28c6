/** Where a port's pin may go on the die's edge, and the shape that it has there. */
import { type Design, type PinGroup, type Side, trackPositions, type UnplannedDesign } from "../model/design.js";
import { closerThan, grow, type Shape } from "../model/geometry.js";
import { ceilTo, sumOf } from "../model/numbers.js";
import { routingLayersOf, spacingFor } from "../model/technology.js";

export const SIDES: readonly Side[] = ["left", "right", "bottom", "top"];

export interface Slot {
  side: Side;
  /** Its centre along the side. */
  along: number;
  shape: Shape;
}

export const isUpright = (side: Side): boolean => side === "left" || side === "right";

/** Default layers for the bottom and top, then for the left and right: the lowest that lie above the cells' rails. */
export function pinLayers({ technology, routingLayers: { lowest, highest } }: UnplannedDesign): [number, number] {
  const usable = routingLayersOf(technology).filter((layer) => layer >= lowest && layer <= highest);
  const preferred = [...usable.slice(1), lowest];
  const running = (horizontal: boolean): number =>
    preferred.find((layer) => technology.layers[layer].horizontal === horizontal) ?? lowest;
  return [running(false), running(true)];
}

/** Every other track, which leaves room for vias and for wires that pass. */
export function pinSlotPitch({ technology }: UnplannedDesign, layer: number): number {
  return 2 * technology.layers[layer].pitch;
}

/** The layer and size of one port's pin, and the room that it needs beside it. */
export function pinStyle(
  design: UnplannedDesign,
  port: number,
  side: Side,
  group?: PinGroup,
): { layer: number; width: number; gap: number } {
  const { technology } = design;
  const { rule } = design.nets[design.ports[port].net];
  const layer =
    group?.layer ?? pinLayers({ ...design, routingLayers: rule ?? design.routingLayers })[isUpright(side) ? 1 : 0];
  const rules = technology.layers[layer];
  const width = group?.width ?? Math.max(rules.width, rule?.width ?? 0);
  const wireWidth = Math.max(width, rule?.width ?? 0);
  const spacing = Math.max(spacingFor(rules, 2 * wireWidth), rule?.spacing ?? 0);
  return { layer, width, gap: Math.max(rules.pitch / 2, wireWidth / 2 + spacing) };
}

/** An upper bound on the length of side that a group needs. */
export function pinGroupLength(design: UnplannedDesign, group: PinGroup): number {
  return sumOf(group.ports, (port) => {
    const { layer, gap } = pinStyle(design, port, group.side ?? "left", group);
    return ceilTo(2 * gap, design.technology.layers[layer].pitch);
  });
}

/** The places on one side, in order, for a pin of this style that keeps clear of `obstacles`. */
export function slotsOn(
  design: Design,
  side: Side,
  style: { layer: number; width: number },
  obstacles: readonly Shape[],
): Slot[] {
  const { technology, floorplan } = design;
  const { die } = floorplan;
  const { layer, width } = style;
  const rules = technology.layers[layer];
  const depth = ceilTo(Math.max(2 * rules.pitch, rules.minArea / width, rules.width), 2 * technology.grid);
  const [low, high] = isUpright(side) ? [die.y0, die.y1] : [die.x0, die.x1];
  // A pin on a layer that runs along the side lines up with the neighbouring layer that does run into the block.
  const layers = routingLayersOf(technology);
  const inward = [0, -1, 1]
    .map((step) => layers[layers.indexOf(layer) + step])
    .find((other) => technology.layers[other]?.horizontal === isUpright(side));
  const corner =
    Math.max(depth, 2 * Math.max(...pinLayers(design).map((other) => technology.layers[other].pitch))) +
    rules.spacing +
    width / 2;
  const inner = grow(die, -depth - rules.pitch);
  const reaches = ({ x0, y0, x1, y1 }: Shape): boolean =>
    ({ left: x0 < inner.x0, right: x1 > inner.x1, bottom: y0 < inner.y0, top: y1 > inner.y1 })[side];
  const nearby = obstacles.filter((obstacle) => obstacle.layer === layer && reaches(obstacle));
  return trackPositions(design, inward ?? layer)
    .filter((along) => along >= low + corner && along <= high - corner)
    .map((along): Slot => {
      const [from, to] = [along - width / 2, along + width / 2];
      const shape = {
        left: { layer, x0: die.x0, y0: from, x1: die.x0 + depth, y1: to },
        right: { layer, x0: die.x1 - depth, y0: from, x1: die.x1, y1: to },
        bottom: { layer, x0: from, y0: die.y0, x1: to, y1: die.y0 + depth },
        top: { layer, x0: from, y0: die.y1 - depth, x1: to, y1: die.y1 },
      }[side];
      return { side, along, shape };
    })
    .filter(({ shape }) => !nearby.some((obstacle) => closerThan(obstacle, shape, rules.pitch)));
}
