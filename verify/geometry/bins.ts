/** Finds boxes by place in a uniform grid. Unlike an R-tree it is built in linear time, and a query allocates nothing. */
import type { Rect } from "../../model/geometry.js";
import { boundsOfPieces, countOf, type Pieces, STRIDE } from "./pieces.js";

export class Bins {
  readonly bounds: Rect;
  /** The result of the last query, which the next overwrites. */
  readonly found: number[] = [];
  private readonly scale: number;
  private readonly columns: number;
  private readonly rows: number;
  private readonly starts: Int32Array;
  private readonly members: Int32Array;
  /** By box, the last query that saw it. */
  private readonly seen: Int32Array;
  private queries = 0;

  constructor(private readonly boxes: Pieces) {
    const count = countOf(boxes);
    this.bounds = count > 0 ? boundsOfPieces(boxes) : { x0: 0, y0: 0, x1: 0, y1: 0 };
    const [width, height] = [this.bounds.x1 - this.bounds.x0 + 1, this.bounds.y1 - this.bounds.y0 + 1];
    this.scale = Math.min(Math.sqrt((count + 1) / (2 * width * height)), (count + 1) / Math.max(width, height));
    this.columns = Math.ceil(width * this.scale);
    this.rows = Math.ceil(height * this.scale);
    this.seen = new Int32Array(count);
    this.starts = new Int32Array(this.columns * this.rows + 1);
    this.fill(undefined);
    for (let bin = 1; bin < this.starts.length; bin++) this.starts[bin] += this.starts[bin - 1];
    this.members = new Int32Array(this.starts[this.starts.length - 1]);
    this.fill(this.members);
  }

  /** Puts the boxes that touch this one in `found`, and returns how many. */
  query(x0: number, y0: number, x1: number, y1: number): number {
    const { boxes, starts, members, seen, found, bounds } = this;
    if (x0 > bounds.x1 || x1 < bounds.x0 || y0 > bounds.y1 || y1 < bounds.y0) return 0;
    const query = ++this.queries;
    const first = this.columnAt(x0);
    const last = this.columnAt(x1);
    let count = 0;
    for (let row = this.rowAt(y0), top = this.rowAt(y1); row <= top; row++) {
      const end = starts[row * this.columns + last + 1];
      for (let index = starts[row * this.columns + first]; index < end; index++) {
        const id = members[index];
        const at = id * STRIDE;
        if (boxes[at] > x1 || boxes[at + 2] < x0 || boxes[at + 1] > y1 || boxes[at + 3] < y0 || seen[id] === query)
          continue;
        seen[id] = query;
        found[count++] = id;
      }
    }
    return count;
  }

  /** As `query`, but in a list of its own and in rising order. */
  search({ x0, y0, x1, y1 }: Rect): Int32Array {
    return Int32Array.from(this.found.slice(0, this.query(x0, y0, x1, y1))).sort();
  }

  /** Counts each bin's boxes, or with `members` files them backwards from each bin's end. */
  private fill(members: Int32Array | undefined): void {
    const { boxes, starts, columns } = this;
    for (let at = boxes.length - STRIDE; at >= 0; at -= STRIDE) {
      const first = this.columnAt(boxes[at]);
      const last = this.columnAt(boxes[at + 2]);
      for (let row = this.rowAt(boxes[at + 1]), top = this.rowAt(boxes[at + 3]); row <= top; row++) {
        for (let bin = row * columns + first; bin <= row * columns + last; bin++) {
          if (members) members[--starts[bin]] = at / STRIDE;
          else starts[bin]++;
        }
      }
    }
  }

  private columnAt(x: number): number {
    return Math.max(0, Math.min(this.columns - 1, (x - this.bounds.x0) * this.scale)) | 0;
  }

  private rowAt(y: number): number {
    return Math.max(0, Math.min(this.rows - 1, (y - this.bounds.y0) * this.scale)) | 0;
  }
}
