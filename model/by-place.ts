/** Orders in which neighbours follow each other. A large block is gone through much faster so, since they stay in the cache. */
import { range } from "./collections.js";
import type { Design } from "./design.js";
import type { Point } from "./geometry.js";

/** In micrometres. Within a district the netlist's order stays. */
const DISTRICT = 64;

function byPlace(places: (Point | undefined)[], { technology, floorplan: { die } }: Design): number[] {
  const size = DISTRICT * technology.unitsPerMicron;
  const columns = Math.floor((die.x1 - die.x0) / size) + 1;
  const keys = places.map((at) =>
    at ? Math.floor((at.y - die.y0) / size) * columns + Math.floor((at.x - die.x0) / size) : 0,
  );
  return range(keys.length).sort((a, b) => keys[a] - keys[b]);
}

export function netsByPlace(design: Design): number[] {
  return byPlace(
    design.nets.map(({ wiring }) => wiring.vias[0]),
    design,
  );
}

export function instancesByPlace(design: Design): number[] {
  return byPlace(design.instances, design);
}
