/** What lies around one pin, gathered once for all its ways in. */
import { groupBy } from "../model/collections.js";
import { boundsOf, contains, moveShape, onLayer, type Rect, type Shape } from "../model/geometry.js";
import type { Technology } from "../model/technology.js";
import { BLOCKED, type Occupancy } from "./occupancy.js";
import type { Access, PinAccess } from "./pin-access.js";
import { ANY_NET } from "./shape-bins.js";

export class PinSurroundings {
  /** For each list of ways, the box that they take on each layer. */
  private readonly extents = new WeakMap<readonly Access[], Shape[]>();
  /** Each shape around the pin: its box about the pin's origin, the square of its spacing, and whether it is fixed. */
  private readonly others: number[] = [];
  /** By layer, where its shapes start and end in `others`. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private access: PinAccess | undefined = undefined;
  private isInsideDie = true;

  constructor(
    private readonly occupancy: Occupancy,
    private readonly technology: Technology,
    private readonly die: Rect,
  ) {
    [this.starts, this.ends] = [new Int32Array(technology.layers.length), new Int32Array(technology.layers.length)];
  }

  /** For when shapes have come or gone. */
  forget(): void {
    this.access = undefined;
  }

  /** The most shapes of other nets that any one of a way's would clash with, or BLOCKED. */
  clashesOf(access: PinAccess, { shapes }: Access, net: number): number {
    if (access !== this.access) this.gather(access, net);
    const { others, starts, ends } = this;
    let most = 0;
    for (const shape of shapes) {
      if (!this.isInsideDie && !contains(this.die, moveShape(shape, access.x, access.y))) return BLOCKED;
      const { layer, x0, y0, x1, y1 } = shape;
      let clashes = 0;
      for (let at = starts[layer]; at < ends[layer]; at += 6) {
        const dx = Math.max(0, x0 - others[at + 2], others[at] - x1);
        const dy = Math.max(0, y0 - others[at + 3], others[at + 1] - y1);
        if (dx * dx + dy * dy >= others[at + 4]) continue;
        if (others[at + 5] === 1) return BLOCKED;
        clashes++;
      }
      if (clashes > most) most = clashes;
    }
    return most;
  }

  private gather(access: PinAccess, net: number): void {
    const { occupancy, extents, others } = this;
    const { ways, x, y } = access;
    if (!extents.has(ways))
      extents.set(
        ways,
        [
          ...groupBy(
            ways.flatMap(({ shapes }) => shapes),
            ({ layer }) => layer,
          ),
        ].map(([layer, own]) => onLayer(layer, boundsOf(own))),
      );
    this.access = access;
    let at = 0;
    this.isInsideDie = true;
    for (const extent of extents.get(ways) as Shape[]) {
      const [box, { kind, spacing }] = [moveShape(extent, x, y), this.technology.layers[extent.layer]];
      this.isInsideDie &&= contains(this.die, box);
      this.starts[extent.layer] = at;
      for (let index = occupancy.near(box, spacing, kind === "cut" ? ANY_NET : net) - 1; index >= 0; index--) {
        const other = occupancy.found[index];
        const least = Math.max(spacing, other.spacing, 1);
        others[at++] = other.x0 - x;
        others[at++] = other.y0 - y;
        others[at++] = other.x1 - x;
        others[at++] = other.y1 - y;
        others[at++] = least * least;
        others[at++] = Number(other.fixed);
      }
      this.ends[extent.layer] = at;
    }
  }
}
