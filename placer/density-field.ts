/**
 * One electrostatic system: the cells of one fence, or those of none, with the fillers that take up their spare room.
 * Each fence has its own, as in DREAMPlace 3.0 (Gu et al. 2020).
 */
import { heightOf, type Rect, widthOf } from "../model/geometry.js";
import { clamp, sumOf } from "../model/numbers.js";
import { type Job, jobsOf, type KernelHost, type Struct } from "./kernel-host.js";

/** Charges that one job spreads onto a grid of its own, and how many such grids the cells or the fillers may have. */
const SLICE_CHARGES = 6000;
const MOST_SLICES = 4;
const BINS_PER_JOB = 4096;
const CHARGES_PER_JOB = 2048;

export interface FieldJobs {
  struct: Struct<"targetDensity" | "penalty">;
  scatter: Job[];
  analyse: Job[];
  solve: Job[];
  synthesise: Job[];
  gather: Job[];
  /** Each row is four numbers longer than the grid is wide. */
  grids: { slices: Float32Array; fieldX: Float32Array; fieldY: Float32Array };
}

export class DensityField {
  /** Cells come first among the charges from `first` to `end`, and fillers from `firstFiller` on. */
  first = 0;
  firstFiller = 0;
  end = 0;
  targetDensity = 1;
  /** The weight of density against wire length. */
  penalty = 0;
  /** The share of cell area that lies beyond the target density. */
  overflow = 1;
  readonly freeArea: number;
  readonly binWidth: number;
  readonly binHeight: number;
  private readonly columns: number;
  private readonly rows: number;

  constructor(
    readonly box: Rect,
    private readonly freeRects: Rect[],
    binArea: number,
  ) {
    const bins = (length: number): number => 2 ** clamp(Math.round(Math.log2(length / Math.sqrt(binArea))), 3, 10);
    [this.columns, this.rows] = [bins(widthOf(box)), bins(heightOf(box))];
    [this.binWidth, this.binHeight] = [widthOf(box) / this.columns, heightOf(box) / this.rows];
    this.freeArea = sumOf(freeRects, (rect) => widthOf(rect) * heightOf(rect));
  }

  /** Writes it out as kernels/density.ts has it. */
  layOut(host: KernelHost, descent: { words: Int32Array }): FieldJobs {
    const { columns, rows, box, binWidth, binHeight, first, firstFiller, end } = this;
    const grid = rows * (columns + 4);
    const slicesOf = (count: number): number => Math.min(MOST_SLICES, Math.ceil(count / SLICE_CHARGES));
    const [cellSlices, fillerSlices] = [slicesOf(firstFiller - first), slicesOf(end - firstFiller)];
    const allSlices = cellSlices + fillerSlices;
    const [slices, fieldX, fieldY] = [allSlices, 1, 1].map((count) => host.floats(count * grid));
    const [free, spectrum] = [this.freeShares(host.floats(grid)), host.floats(columns * (rows + 4))];
    const [alongX, alongY] = [transformOf(host, columns), transformOf(host, rows)];
    const struct = host.struct(
      { descent, columns, rows, slices, cellSlices, allSlices, free, spectrum, fieldX, fieldY, alongX, alongY },
      { x0: box.x0, y0: box.y0, binWidth, binHeight, targetDensity: 1, penalty: 0 },
    );
    const strips = (kernel: Job["kernel"], count: number, length: number): Job[] =>
      jobsOf(kernel, struct, 0, count, Math.max(16, BINS_PER_JOB / length));
    const scatter = [
      ...jobsOf("scatter", struct, first, firstFiller, Math.ceil((firstFiller - first) / cellSlices)),
      ...jobsOf("scatter", struct, firstFiller, end, Math.ceil((end - firstFiller) / fillerSlices)),
    ];
    return {
      struct,
      scatter: scatter.map((job, slice) => ({ ...job, slice })),
      analyse: strips("analyse", columns, rows),
      solve: strips("solve", rows, columns),
      synthesise: strips("synthesise", columns, rows),
      gather: jobsOf("gather", struct, first, end, CHARGES_PER_JOB),
      grids: { slices, fieldX, fieldY },
    };
  }

  private freeShares(shares: Float32Array): Float32Array {
    const { box, binWidth, binHeight, columns, rows } = this;
    for (const rect of this.freeRects) {
      const [x0, x1] = [(rect.x0 - box.x0) / binWidth, Math.min(columns, (rect.x1 - box.x0) / binWidth)];
      const [y0, y1] = [(rect.y0 - box.y0) / binHeight, Math.min(rows, (rect.y1 - box.y0) / binHeight)];
      for (let row = Math.floor(y0); row < y1; row++)
        for (let column = Math.floor(x0); column < x1; column++)
          shares[row * (columns + 4) + column] +=
            (Math.min(y1, row + 1) - Math.max(y0, row)) * (Math.min(x1, column + 1) - Math.max(x0, column));
    }
    return shares;
  }
}

/** The tables of kernels/transform.ts. */
function transformOf(host: KernelHost, size: number): { words: Int32Array } {
  const table = (value: (index: number) => number): number[] => Array.from({ length: size }, (_, i) => value(i));
  const reversed = host.ints(size);
  for (let i = 1; i < size; i++) reversed[i] = (reversed[i >> 1] >> 1) | (i & 1 ? size >> 1 : 0);
  return host.struct({
    size,
    reversed,
    order: host.ints(table((i) => (i % 2 === 0 ? i / 2 : size - (i + 1) / 2))),
    cos: host.floats(table((i) => Math.cos((2 * Math.PI * i) / size))),
    sin: host.floats(table((i) => -Math.sin((2 * Math.PI * i) / size))),
    quarterCos: host.floats(table((i) => Math.cos((Math.PI * i) / (2 * size)))),
    quarterSin: host.floats(table((i) => Math.sin((Math.PI * i) / (2 * size)))),
  });
}
