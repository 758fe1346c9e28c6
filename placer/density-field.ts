/**
 * One electrostatic system: the cells of one fence, or those of none, with the fillers that take up their spare room.
 * Each fence has its own, as in DREAMPlace 3.0 (Gu et al. 2020).
 */
import { heightOf, type Rect, widthOf } from "../model/geometry.js";
import { clamp, sumOf } from "../model/numbers.js";
import { PoissonSolver } from "./poisson.js";

/** Charges by index. A position array holds x at 2i and y at 2i + 1. */
export interface Charges {
  width: Float64Array;
  height: Float64Array;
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
  /** The share of each bin that its cells may use. */
  private readonly free: Float64Array;
  private readonly density: Float64Array;
  private readonly solver: PoissonSolver;

  constructor(
    readonly box: Rect,
    freeRects: Rect[],
    cellArea: number,
  ) {
    const bins = (length: number): number => 2 ** clamp(Math.round(Math.log2(length / Math.sqrt(cellArea))), 2, 10);
    [this.columns, this.rows] = [bins(widthOf(box)), bins(heightOf(box))];
    [this.binWidth, this.binHeight] = [widthOf(box) / this.columns, heightOf(box) / this.rows];
    this.solver = new PoissonSolver(this.columns, this.rows, widthOf(box), heightOf(box));
    this.density = new Float64Array(this.columns * this.rows);
    this.freeArea = sumOf(freeRects, (rect) => widthOf(rect) * heightOf(rect));
    const charges = { width: Float64Array.from(freeRects, widthOf), height: Float64Array.from(freeRects, heightOf) };
    const centres = Float64Array.from(freeRects.flatMap(({ x0, y0, x1, y1 }) => [(x0 + x1) / 2, (y0 + y1) / 2]));
    this.sweep(charges, centres, 0, freeRects.length, 0);
    this.free = this.density.slice();
  }

  /** Sets `force` to the push on each of the field's charges, and measures the overflow. */
  update(charges: Charges, position: Float64Array, force: Float64Array): void {
    const { density, free, targetDensity } = this;
    density.fill(0);
    this.sweep(charges, position, this.first, this.firstFiller, Math.SQRT2);
    let total = 0;
    let excess = 0;
    for (let bin = 0; bin < density.length; bin++) {
      total += density[bin];
      excess += Math.max(0, density[bin] - targetDensity * free[bin]);
      density[bin] += targetDensity * (1 - free[bin]);
    }
    this.overflow = excess / total;
    this.sweep(charges, position, this.firstFiller, this.end, Math.SQRT2);
    this.solver.solve(density);
    this.sweep(charges, position, this.first, this.end, Math.SQRT2, force);
  }

  /**
   * Visits the bins under each charge, spread to at least `leastBins` across so that the force is smooth. Adds the
   * charge to the density or, given `force`, gathers the field instead.
   */
  private sweep(
    charges: Charges,
    position: Float64Array,
    first: number,
    end: number,
    leastBins: number,
    force?: Float64Array,
  ): void {
    const { box, columns, rows, binWidth, binHeight, density } = this;
    const { fieldX, fieldY } = this.solver;
    for (let i = first; i < end; i++) {
      const width = charges.width[i] / binWidth;
      const height = charges.height[i] / binHeight;
      const spanX = Math.min(columns, Math.max(width, leastBins));
      const spanY = Math.min(rows, Math.max(height, leastBins));
      const strength = (width * height) / (spanX * spanY);
      const x0 = clamp((position[2 * i] - box.x0) / binWidth - spanX / 2, 0, columns - spanX);
      const y0 = clamp((position[2 * i + 1] - box.y0) / binHeight - spanY / 2, 0, rows - spanY);
      const x1 = Math.min(columns, x0 + spanX);
      const y1 = Math.min(rows, y0 + spanY);
      let pushX = 0;
      let pushY = 0;
      for (let row = y0 | 0; row < y1; row++) {
        const rowShare = strength * ((row + 1 < y1 ? row + 1 : y1) - (row > y0 ? row : y0));
        for (let column = x0 | 0; column < x1; column++) {
          const share = rowShare * ((column + 1 < x1 ? column + 1 : x1) - (column > x0 ? column : x0));
          const bin = row * columns + column;
          if (force === undefined) density[bin] += share;
          else {
            pushX += share * fieldX[bin];
            pushY += share * fieldY[bin];
          }
        }
      }
      if (force !== undefined) {
        force[2 * i] = pushX * binWidth * binHeight;
        force[2 * i + 1] = pushY * binWidth * binHeight;
      }
    }
  }
}
