/** Writes numbers, lists and shapes as 32-bit words, and reads them back in the same order. */
import type { Rect, Shape } from "../model/geometry.js";
import type { HeldShape } from "./shape-bins.js";
import type { SharedHeap } from "./shared-heap.js";

const FLOAT = new Float64Array(1);
const HALVES = new Int32Array(FLOAT.buffer);

export class WordWriter {
  private words = new Int32Array(4096);
  private length = 0;

  put(value: number): this {
    if (this.length === this.words.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.words);
      this.words = larger;
    }
    this.words[this.length++] = value;
    return this;
  }

  float(value: number): this {
    FLOAT[0] = value;
    return this.put(HALVES[0]).put(HALVES[1]);
  }

  numbers(values: readonly number[]): this {
    this.put(values.length);
    for (let index = 0; index < values.length; index++) this.put(values[index]);
    return this;
  }

  rect({ x0, y0, x1, y1 }: Rect): this {
    return this.put(x0).put(y0).put(x1).put(y1);
  }

  shapes(shapes: readonly Shape[]): this {
    this.put(shapes.length);
    for (const shape of shapes) this.put(shape.layer).rect(shape);
    return this;
  }

  heldShapes(shapes: readonly HeldShape[]): this {
    this.put(shapes.length);
    for (const { layer, x0, y0, x1, y1, spacing } of shapes)
      this.put(layer).put(x0).put(y0).put(x1).put(y1).put(spacing);
    return this;
  }

  /** Empties the writer into a block of the heap, or into a larger one, which it returns. */
  moveTo(heap: SharedHeap, block: number): number {
    const target = heap.renew(block, this.length);
    const { words } = heap;
    for (let index = 0; index < this.length; index++) words[target + index] = this.words[index];
    this.length = 0;
    return target;
  }
}

export class WordReader {
  constructor(
    private readonly words: Int32Array,
    private at: number,
  ) {}

  next(): number {
    return this.words[this.at++];
  }

  float(): number {
    HALVES[0] = this.next();
    HALVES[1] = this.next();
    return FLOAT[0];
  }

  list(): number[] {
    const values = new Array<number>(this.next());
    for (let index = 0; index < values.length; index++) values[index] = this.words[this.at + index];
    this.at += values.length;
    return values;
  }

  optionalList(): number[] | undefined {
    if (this.words[this.at] > 0) return this.list();
    this.at++;
    return undefined;
  }

  rect(): Rect {
    return { x0: this.next(), y0: this.next(), x1: this.next(), y1: this.next() };
  }

  shape(): Shape {
    return { layer: this.next(), x0: this.next(), y0: this.next(), x1: this.next(), y1: this.next() };
  }

  shapes(): Shape[] {
    const shapes: Shape[] = [];
    for (let left = this.next(); left > 0; left--) shapes.push(this.shape());
    return shapes;
  }

  heldShapes(net: number, fixed: boolean): HeldShape[] {
    const shapes: HeldShape[] = [];
    for (let left = this.next(); left > 0; left--) {
      const { layer, x0, y0, x1, y1 } = this.shape();
      shapes.push({ layer, x0, y0, x1, y1, net, spacing: this.next(), fixed });
    }
    return shapes;
  }
}
