/** Cuts a layout into tiles, and tells tiles that hold the same by a hash of their content. */
import { createHash } from "node:crypto";
import { boundsOf, grow, heightOf, type Rect, widthOf } from "../../model/geometry.js";
import { ceilTo } from "../../model/numbers.js";
import { STRIDE } from "../geometry/pieces.js";
import type { Scene, Window } from "./scene.js";

/** Tiles of about `side`, where the layout has anything, in step with the pitch of its largest array. */
export function tilesOf(scenes: Scene[], side: number): Rect[] {
  const [width, height] = (["x", "y"] as const).map((axis) => {
    const pitch = scenes[0].layout.pitch[axis];
    return pitch > 0 && pitch < 4 * side ? ceilTo(side, pitch) : side;
  });
  const bounds = grow(boundsOf(scenes.map((scene) => scene.bounds)), 1);
  const tiles: Rect[] = [];
  // Halving skips empty stretches, however far a stray shape lies from the rest.
  const divide = (x0: number, y0: number, columns: number, rows: number): void => {
    const box = { x0, y0, x1: x0 + columns * width, y1: y0 + rows * height };
    if (columns * rows === 0 || scenes.every((scene) => scene.isEmptyIn(grow(box, side / 8)))) return;
    if (columns * rows === 1) return void tiles.push(box);
    const [left, lower] = [Math.ceil(columns / 2), Math.ceil(rows / 2)];
    for (const [y, high] of [
      [y0, lower],
      [y0 + lower * height, rows - lower],
    ])
      for (const [x, broad] of [
        [x0, left],
        [x0 + left * width, columns - left],
      ])
        divide(x, y, broad, high);
  };
  divide(bounds.x0, bounds.y0, Math.ceil(widthOf(bounds) / width), Math.ceil(heightOf(bounds) / height));
  return tiles;
}

/** Equal for windows with the same instances and loose pieces at the same offsets, in whatever order. */
export function hashOf(scene: Scene, { box, members, drawn }: Window): string {
  const placements = Array.from(members, (instance) => {
    const { x, y, orientation } = scene.placed[instance];
    return `${scene.poses[instance].unit.hash} ${orientation} ${x - box.x0} ${y - box.y0}`;
  });
  const hash = createHash("sha1").update(placements.sort().join());
  const rows = new Float64Array(STRIDE);
  const words = new Int32Array(rows.buffer);
  for (const pieces of drawn) {
    // Sums, so that order does not count.
    const sums = new Int32Array([pieces.length, 0, 0, 0]);
    for (let at = 0; at < pieces.length; at += STRIDE) {
      for (let field = 0; field < STRIDE; field++)
        rows[field] = pieces[at + field] - (field > 3 ? 0 : field % 2 ? box.y0 : box.x0);
      for (let lane = 1; lane < sums.length; lane++) {
        let mixed = lane;
        for (let word = 0; word < words.length; word++) {
          mixed = Math.imul(mixed ^ words[word], 0x85ebca6b + 2 * lane);
          mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
          mixed ^= mixed >>> 13;
        }
        sums[lane] += mixed;
      }
    }
    hash.update(sums);
  }
  return hash.digest("base64");
}
