/** How far each tile is from a growing tree, going by a net's guide. A pin may be close by and yet a long way round. */
import type { Rect } from "../model/geometry.js";
import type { TileGrid } from "./tile-grid.js";

const UNREACHED = 0xffff;

export class GuideDistance {
  private readonly steps: Uint16Array;
  private reached: number[] = [];

  constructor(private readonly tiles: TileGrid) {
    this.steps = new Uint16Array(tiles.tiles).fill(UNREACHED);
  }

  clear(): void {
    for (const tile of this.reached) this.steps[tile] = UNREACHED;
    this.reached = [];
  }

  /** Counts these nodes of the track grid as part of the tree. */
  add(nodes: readonly number[], guide: Uint16Array): void {
    const { steps, reached } = this;
    const { columns, tiles } = this.tiles;
    const queue: number[] = [];
    const offer = (tile: number, count: number): void => {
      if (guide[tile] === 0 || steps[tile] <= count) return;
      if (steps[tile] === UNREACHED) reached.push(tile);
      steps[tile] = count;
      queue.push(tile);
    };
    for (let index = 0; index < nodes.length; index += 4) offer(this.tiles.nodeOver(nodes[index]) % tiles, 0);
    for (const tile of queue) {
      const column = tile % columns;
      if (column > 0) offer(tile - 1, steps[tile] + 1);
      if (column + 1 < columns) offer(tile + 1, steps[tile] + 1);
      if (tile >= columns) offer(tile - columns, steps[tile] + 1);
      if (tile + columns < tiles) offer(tile + columns, steps[tile] + 1);
    }
  }

  /** The least length that a wire from the tree to a box can have, or 0 if the guide does not lead there. */
  to({ x0, y0, x1, y1 }: Rect): number {
    const { steps, tiles } = this;
    const count = Math.min(steps[tiles.tileAt(x0, y0)], steps[tiles.tileAt(x1, y1)]);
    return count === UNREACHED ? 0 : Math.max(0, count - 1) * tiles.size;
  }
}
