/** What lies around one pin, gathered once for all its ways in. */
import { groupBy } from "../model/collections.js";
import { boundsOf, contains, moveShape, onLayer, type Rect, type Shape } from "../model/geometry.js";
import type { Technology } from "../model/technology.js";
import { BLOCKED, type HeldShape, type Occupancy } from "./occupancy.js";
import type { Access, PinAccess } from "./pin-access.js";

export class PinSurroundings {
  /** For each list of ways, the box that they take on each layer. */
  private readonly extents = new WeakMap<readonly Access[], Shape[]>();
  private readonly others: HeldShape[] = [];
  private access: PinAccess | undefined = undefined;
  private count = 0;
  private isInsideDie = true;

  constructor(
    private readonly occupancy: Occupancy,
    private readonly technology: Technology,
    private readonly die: Rect,
  ) {}

  /** For when shapes have come or gone. */
  forget(): void {
    this.access = undefined;
  }

  /** The most shapes of other nets that any one of a way's would clash with, or BLOCKED. */
  clashesOf(access: PinAccess, { shapes }: Access, net: number): number {
    if (access !== this.access) this.gather(access, net);
    const { others, count } = this;
    const { x, y } = access;
    let most = 0;
    for (const shape of shapes) {
      if (!this.isInsideDie && !contains(this.die, moveShape(shape, x, y))) return BLOCKED;
      const { spacing } = this.technology.layers[shape.layer];
      let clashes = 0;
      for (let index = 0; index < count; index++) {
        const other = others[index];
        if (other.layer !== shape.layer) continue;
        const dx = Math.max(0, x + shape.x0 - other.x1, other.x0 - x - shape.x1);
        const dy = Math.max(0, y + shape.y0 - other.y1, other.y0 - y - shape.y1);
        const least = Math.max(spacing, other.spacing, 1);
        if (dx * dx + dy * dy >= least * least) continue;
        if (other.fixed) return BLOCKED;
        clashes++;
      }
      if (clashes > most) most = clashes;
    }
    return most;
  }

  private gather(access: PinAccess, net: number): void {
    const { occupancy, extents } = this;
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
    this.count = 0;
    this.isInsideDie = true;
    for (const extent of extents.get(ways) as Shape[]) {
      const [box, { kind, spacing }] = [moveShape(extent, x, y), this.technology.layers[extent.layer]];
      this.isInsideDie &&= contains(this.die, box);
      for (let index = occupancy.near(box, spacing) - 1; index >= 0; index--)
        if (occupancy.found[index].net !== net || kind === "cut") this.others[this.count++] = occupancy.found[index];
    }
  }
}
