/** Measures how much of a shielded net has its shield beside it. */
import { type Design, type Net, neckLength, wireLength, wireShape, wiringShapes } from "../model/design.js";
import type { Violation } from "../model/findings.js";
import { boundsOf, grow, intersect, overlaps, subtract } from "../model/geometry.js";
import { plainName } from "../model/names.js";
import { sumOf } from "../model/numbers.js";
import { violation } from "./constraint-checks.js";

/** Corners, vias and the ways into pins have no room for a shield, so no net is covered whole. */
const LEAST_COVER = 0.5;

/** The share of the wires' two sides that has the shield's metal within a track's distance. */
export function shieldCover({ nets, technology }: Design, { wiring, shield, rule }: Net): number {
  const metal = wiringShapes(nets[shield ?? 0].wiring);
  const covered = sumOf(wiring.wires, (wire) => {
    const shape = wireShape({ ...wire, flush: true });
    const reach = technology.layers[wire.layer].pitch + (rule?.spacing ?? 0);
    const level = wire.y0 === wire.y1;
    const sides = subtract(level ? grow(shape, 0, reach) : grow(shape, reach, 0), [shape]);
    return sumOf(sides, (side) => {
      const shadows = metal
        .filter((other) => other.layer === wire.layer && overlaps(other, side))
        .map((other) => ({
          ...intersect(other, side),
          ...(level ? { y0: side.y0, y1: side.y1 } : { x0: side.x0, x1: side.x1 }),
        }));
      return (
        wireLength(wire) - sumOf(subtract(side, shadows), (bare) => (level ? bare.x1 - bare.x0 : bare.y1 - bare.y0))
      );
    });
  });
  return covered / Math.max(1, 2 * sumOf(wiring.wires, wireLength));
}

export function checkShields(design: Design): Violation[] {
  return design.nets.flatMap((net) => {
    if (net.shield === undefined) return [];
    const length = sumOf(net.wiring.wires, wireLength);
    const runs = net.wiring.wires.filter((wire) => wireLength(wire) > 2 * neckLength(design, net.rule));
    const cover = shieldCover(design, net);
    if (cover * length >= LEAST_COVER * sumOf(runs, wireLength)) return [];
    const text = `net ${plainName(net.name)} has a shield along only ${Math.round(100 * cover)}% of its wires`;
    return [violation(design, "constraint", text, boundsOf(runs), [net.name])];
  });
}
