/** Shapes by layer and place, in shared memory. Threads may work at once in different bins. */
import type { Rect, Shape } from "../model/geometry.js";
import { sharedInts } from "../model/team.js";
import { SharedHeap } from "./shared-heap.js";

export interface HeldShape extends Shape {
  net: number;
  spacing: number;
  fixed: boolean;
}

export function heldShape({ layer, x0, y0, x1, y1 }: Shape, net: number, spacing: number, fixed: boolean): HeldShape {
  return { layer, x0: x0 | 0, y0: y0 | 0, x1: x1 | 0, y1: y1 | 0, net, spacing: spacing | 0, fixed };
}

export const copyOf = (shape: HeldShape): HeldShape => heldShape(shape, shape.net, shape.spacing, shape.fixed);

/** No net's id, and not that of shapes without a net. */
export const ANY_NET = -2;

/** A bin is a block: the words that it has in use, then for each shape its box, net, and spacing with the fixed bit. */
const ENTRY_WORDS = 6;

export interface BinMemory {
  blocks: Int32Array;
  heap: SharedArrayBuffer;
}

export class ShapeBins {
  /** The result of the last search. The next one overwrites these very objects. */
  readonly found: HeldShape[] = [];
  readonly heap: SharedHeap;
  private readonly blocks: Int32Array;
  private readonly columns: number;
  private readonly rows: number;
  private readonly layers: number;
  private readonly originX: number;
  private readonly originY: number;

  /** Holds the layers from `lowest` on that `spacings` has an entry for. */
  constructor(
    die: Rect,
    private readonly size: number,
    private readonly lowest: number,
    private readonly spacings: Int32Array,
    memory?: BinMemory,
  ) {
    this.originX = die.x0 | 0;
    this.originY = die.y0 | 0;
    this.columns = Math.ceil((die.x1 - die.x0) / size);
    this.rows = Math.ceil((die.y1 - die.y0) / size);
    this.layers = spacings.length;
    this.blocks = memory?.blocks ?? sharedInts(this.columns * this.rows * this.layers);
    this.heap = new SharedHeap(memory?.heap);
  }

  get memory(): BinMemory {
    return { blocks: this.blocks, heap: this.heap.buffer };
  }

  /** A shape that wants more than its layer's spacing is entered that much further, so no search need look wider. */
  enter(shape: HeldShape, adding: boolean): void {
    const slot = shape.layer - this.lowest;
    if (slot < 0 || slot >= this.layers) return;
    const extra = Math.max(0, shape.spacing - this.spacings[slot]);
    const first = this.columnAt(shape.x0 - extra);
    const last = this.columnAt(shape.x1 + extra);
    for (let row = this.rowAt(shape.y0 - extra), top = this.rowAt(shape.y1 + extra); row <= top; row++) {
      for (let column = first; column <= last; column++) {
        const bin = (row * this.columns + column) * this.layers + slot;
        if (adding) this.append(bin, shape);
        else this.drop(this.blocks[bin], shape);
      }
    }
  }

  /** Finds the shapes, but for one net's, that are closer than `spacing` or than their own spacing. Returns how many. */
  search(layer: number, x0: number, y0: number, x1: number, y1: number, spacing: number, except: number): number {
    const slot = layer - this.lowest;
    if (slot < 0 || slot >= this.layers) return 0;
    const { blocks, found } = this;
    const { words } = this.heap;
    const usual = this.spacings[slot];
    const reach = spacing > usual ? spacing : usual;
    const first = this.columnAt(x0 - reach);
    const last = this.columnAt(x1 + reach);
    const bottom = this.rowAt(y0 - reach);
    let count = 0;
    for (let row = bottom, top = this.rowAt(y1 + reach); row <= top; row++) {
      for (let column = first; column <= last; column++) {
        const block = blocks[(row * this.columns + column) * this.layers + slot];
        if (block === 0) continue;
        for (let at = block + 1, end = at + words[block]; at < end; at += ENTRY_WORDS) {
          const own = words[at + 5] >> 1;
          const least = Math.max(spacing, own, 1);
          const dy = Math.max(0, y0 - words[at + 3], words[at + 1] - y1);
          const dx = Math.max(0, x0 - words[at + 2], words[at] - x1);
          if (dx >= least || dy >= least || words[at + 4] === except || dx * dx + dy * dy >= least * least) continue;
          // A shape in several bins counts in the first of them that is searched.
          const extra = own > usual ? own - usual : 0;
          if (column > first && this.columnAt(words[at] - extra) < column) continue;
          if (row > bottom && this.rowAt(words[at + 1] - extra) < row) continue;
          if (count === found.length) found.push(heldShape({ layer, x0, y0, x1, y1 }, 0, 0, false));
          const shape = found[count++];
          shape.layer = layer;
          shape.x0 = words[at];
          shape.y0 = words[at + 1];
          shape.x1 = words[at + 2];
          shape.y1 = words[at + 3];
          shape.net = words[at + 4];
          shape.spacing = own;
          shape.fixed = (words[at + 5] & 1) === 1;
        }
      }
    }
    return count;
  }

  private append(bin: number, shape: HeldShape): void {
    const { heap } = this;
    let block = this.blocks[bin];
    const used = block === 0 ? 0 : heap.words[block];
    if (block === 0 || heap.capacityOf(block) <= used + ENTRY_WORDS) {
      const larger = heap.allocate(1 + used + ENTRY_WORDS);
      for (let word = 1; word <= used; word++) heap.words[larger + word] = heap.words[block + word];
      if (block !== 0) heap.free(block);
      this.blocks[bin] = block = larger;
    }
    const { words } = heap;
    const at = block + 1 + used;
    words[block] = used + ENTRY_WORDS;
    words[at] = shape.x0;
    words[at + 1] = shape.y0;
    words[at + 2] = shape.x1;
    words[at + 3] = shape.y1;
    words[at + 4] = shape.net;
    words[at + 5] = 2 * shape.spacing + Number(shape.fixed);
  }

  private drop(block: number, { x0, y0, x1, y1, net, spacing, fixed }: HeldShape): void {
    const { words } = this.heap;
    const last = block + 1 + words[block] - ENTRY_WORDS;
    for (let at = last; at > block; at -= ENTRY_WORDS) {
      if (words[at + 4] !== net || words[at] !== x0 || words[at + 1] !== y0) continue;
      if (words[at + 2] !== x1 || words[at + 3] !== y1 || words[at + 5] !== 2 * spacing + Number(fixed)) continue;
      for (let word = 0; word < ENTRY_WORDS; word++) words[at + word] = words[last + word];
      words[block] -= ENTRY_WORDS;
      return;
    }
    throw new Error(`the router has lost a shape of net ${net}`);
  }

  private columnAt(x: number): number {
    const column = ((x - this.originX) / this.size) | 0;
    return column < 0 ? 0 : column < this.columns ? column : this.columns - 1;
  }

  private rowAt(y: number): number {
    const row = ((y - this.originY) / this.size) | 0;
    return row < 0 ? 0 : row < this.rows ? row : this.rows - 1;
  }
}
