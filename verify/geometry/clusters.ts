/** Gathers boxes that touch. */
import { DisjointSets, groupBy } from "../../model/collections.js";
import { boundsOf, type Rect } from "../../model/geometry.js";
import { Bins } from "./bins.js";
import { piecesOfRects } from "./pieces.js";

/** From the bottom up, and then from the left. */
export function clustersOf<T extends Rect>(boxes: readonly T[]): { box: Rect; members: T[] }[] {
  const bins = new Bins(piecesOfRects(boxes));
  const sets = new DisjointSets(boxes.length);
  for (const [id, { x0, y0, x1, y1 }] of boxes.entries())
    for (let index = bins.query(x0, y0, x1, y1) - 1; index >= 0; index--) sets.join(id, bins.found[index]);
  return [...groupBy(boxes, (_, id) => sets.find(id)).values()]
    .map((members) => ({ box: boundsOf(members), members }))
    .sort((a, b) => a.box.y0 - b.box.y0 || a.box.x0 - b.box.x0);
}
