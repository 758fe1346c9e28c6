/** Where a net's ends are too close to other metal, or others' ends to the net. */
import { between, grow, onLayer, overlaps, type Rect } from "../model/geometry.js";
import { lineEndReach, lineEnds } from "../model/line-ends.js";
import type { Layer } from "../model/technology.js";
import type { Clash } from "./net-geometry.js";
import type { Occupancy } from "./occupancy.js";
import { copyOf, type HeldShape } from "./shape-bins.js";

export function lineEndClashes(shape: HeldShape, rules: Layer, occupancy: Occupancy): Clash[] {
  const reach = lineEndReach(rules);
  const near = Array.from({ length: occupancy.near(shape, reach, shape.net) }, (_, index) =>
    copyOf(occupancy.found[index]),
  );
  const goesOn = ({ layer, net }: HeldShape, front: Rect): boolean => {
    const count = occupancy.near(onLayer(layer, front), 1);
    return occupancy.found.slice(0, count).some((other) => other.net === net && overlaps(other, front));
  };
  const faces = (end: HeldShape, metal: HeldShape): boolean =>
    lineEnds(end, rules).some(({ window, front }) => overlaps(window, metal) && !goesOn(end, front));
  return near.flatMap((other) =>
    faces(shape, other) || faces(other, shape)
      ? { where: onLayer(shape.layer, between(shape, grow(other, reach))), other }
      : [],
  );
}
