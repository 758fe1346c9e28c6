/**
 * The electric field of a charge density on a grid with reflecting edges, whose divergence is the density less its mean
 * (ePlace, Lu et al. 2015). Three steps, each on strips of eight lines. O(n log n).
 */
import { Floats, sumOfLanes } from "./arrays";
import { Field, strideOf } from "./density";
import { analyse, Line, synthesise } from "./transform";

function lineIn(scratch: usize, size: i32, index: i32): Line {
  return changetype<Line>(scratch + usize(32 * size * index));
}

function readStrip(grid: Floats, first: i32, stride: i32, size: i32, line: Line): void {
  for (let i = 0; i < size; i++) {
    line[2 * i] = grid.four(first + i * stride);
    line[2 * i + 1] = grid.four(first + i * stride + 4);
  }
}

/** Writes the eight lines as rows, from the row `first` on. */
function writeTurned(grid: Floats, first: i32, size: i32, line: Line): void {
  const stride = strideOf(size);
  for (let half = 0; half < 2; half++) {
    for (let i = 0; i < size; i += 4) {
      const at = 2 * i + half;
      const lowAB = f32x4.shuffle(line[at], line[at + 2], 0, 4, 1, 5);
      const highAB = f32x4.shuffle(line[at], line[at + 2], 2, 6, 3, 7);
      const lowCD = f32x4.shuffle(line[at + 4], line[at + 6], 0, 4, 1, 5);
      const highCD = f32x4.shuffle(line[at + 4], line[at + 6], 2, 6, 3, 7);
      const to = (first + 4 * half) * stride + i;
      grid.putFour(to, f32x4.shuffle(lowAB, lowCD, 0, 1, 4, 5));
      grid.putFour(to + stride, f32x4.shuffle(lowAB, lowCD, 2, 3, 6, 7));
      grid.putFour(to + 2 * stride, f32x4.shuffle(highAB, highCD, 0, 1, 4, 5));
      grid.putFour(to + 3 * stride, f32x4.shuffle(highAB, highCD, 2, 3, 6, 7));
    }
  }
}

/** Adds up the slices too. `sums` takes the cells' area, and the part of it that is beyond the target density. */
export function analyseColumns(field: Field, first: i32, end: i32, scratch: usize, sums: usize): void {
  const stride = strideOf(field.columns);
  const grid = field.rows * stride;
  const target = f32x4.splat(field.targetDensity);
  const line = lineIn(scratch, field.rows, 0);
  let total = f32x4.splat(0);
  let excess = f32x4.splat(0);
  for (let column = first; column < end; column += 8) {
    for (let index = 0; index < 2 * field.rows; index++) {
      const at = (index >> 1) * stride + column + 4 * (index & 1);
      let density = f32x4.splat(0);
      for (let slice = 0; slice < field.cellSlices; slice++)
        density = f32x4.add(density, field.slices.four(slice * grid + at));
      total = f32x4.add(total, density);
      density = f32x4.sub(density, f32x4.mul(target, field.free.four(at)));
      excess = f32x4.add(excess, f32x4.pmax(f32x4.splat(0), density));
      for (let slice = field.cellSlices; slice < field.allSlices; slice++)
        density = f32x4.add(density, field.slices.four(slice * grid + at));
      line[index] = density;
    }
    analyse(field.alongY, line, lineIn(scratch, field.rows, 1));
    writeTurned(field.spectrum, column, field.rows, line);
  }
  store<f32>(sums, sumOfLanes(total));
  store<f32>(sums + 4, sumOfLanes(excess));
}

export function solveRows(field: Field, first: i32, end: i32, scratch: usize): void {
  const columns = field.columns;
  const ofX = lineIn(scratch, columns, 0);
  const ofY = lineIn(scratch, columns, 1);
  const work = lineIn(scratch, columns, 2);
  const stepX = f32(Math.PI) / (f32(columns) * field.binWidth);
  const stepY = f32x4.splat(f32(Math.PI) / (f32(field.rows) * field.binHeight));
  const scale = f32x4.splat(4 / f32(columns * field.rows));
  for (let row = first; row < end; row += 8) {
    readStrip(field.spectrum, row, strideOf(field.rows), columns, ofX);
    analyse(field.alongX, ofX, work);
    for (let index = 0; index < 2 * columns; index++) {
      const waveX = f32x4.splat(stepX * f32(index >> 1));
      const waveY = f32x4.mul(stepY, f32x4.add(f32x4.splat(f32(row + 4 * (index & 1))), f32x4(0, 1, 2, 3)));
      const square = f32x4.add(f32x4.mul(waveX, waveX), f32x4.mul(waveY, waveY));
      const potential = v128.and(f32x4.div(f32x4.mul(scale, ofX[index]), square), f32x4.gt(square, f32x4.splat(0)));
      ofX[index] = f32x4.mul(potential, waveX);
      ofY[index] = f32x4.mul(potential, waveY);
    }
    synthesise(field.alongX, ofX, work, true);
    synthesise(field.alongX, ofY, work, false);
    writeTurned(field.fieldX, row, columns, ofX);
    writeTurned(field.fieldY, row, columns, ofY);
  }
}

export function synthesiseColumns(field: Field, first: i32, end: i32, scratch: usize): void {
  const stride = strideOf(field.columns);
  const line = lineIn(scratch, field.rows, 0);
  for (let axis = 0; axis < 2; axis++) {
    const grid = axis === 0 ? field.fieldX : field.fieldY;
    for (let column = first; column < end; column += 8) {
      readStrip(grid, column, stride, field.rows, line);
      synthesise(field.alongY, line, lineIn(scratch, field.rows, 1), axis === 1);
      for (let row = 0; row < field.rows; row++) {
        grid.putFour(row * stride + column, line[2 * row]);
        grid.putFour(row * stride + column + 4, line[2 * row + 1]);
      }
    }
  }
}
