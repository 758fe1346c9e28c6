/** Between charges and bins: each charge's area goes into the bins under it, and the field there pushes it. */
import { Floats, sumOfLanes } from "./arrays";
import { Descent } from "./descent";
import { Transform } from "./transform";

/** A grid's row has this many numbers, so that four can be read from any of its columns. */
export function strideOf(columns: i32): i32 {
  return columns + 4;
}

@unmanaged
export class Field {
  descent: Descent;
  columns: i32;
  rows: i32;
  /** Grids that jobs fill side by side: the cells' first, and then the fillers'. */
  slices: Floats;
  cellSlices: i32;
  allSlices: i32;
  /** The share of each bin that cells may use. */
  free: Floats;
  /** With columns and rows exchanged. */
  spectrum: Floats;
  fieldX: Floats;
  fieldY: Floats;
  alongX: Transform;
  alongY: Transform;
  x0: f32;
  y0: f32;
  binWidth: f32;
  binHeight: f32;
  targetDensity: f32;
  penalty: f32;
}

/** Of the charge last given to `cover`. */
let left: f32 = 0;
let bottom: f32 = 0;
let right: f32 = 0;
let top: f32 = 0;
let strength: f32 = 0;

/** In bins. A charge is spread over more than one bin each way, so that its force is smooth. */
function cover(field: Field, charge: i32): void {
  const bin = f32x4(field.binWidth, field.binHeight, 1, 1);
  const extent = f32x4(f32(field.columns), f32(field.rows), 1, 1);
  const size = f32x4.div(field.descent.size.point(charge), bin);
  const span = f32x4.pmin(extent, f32x4.pmax(size, f32x4.splat(f32(Math.SQRT2))));
  const centre = f32x4.div(f32x4.sub(field.descent.nextPosition.point(charge), f32x4(field.x0, field.y0, 0, 0)), bin);
  const wanted = f32x4.sub(centre, f32x4.mul(span, f32x4.splat(0.5)));
  const low = f32x4.pmax(f32x4.splat(0), f32x4.pmin(wanted, f32x4.sub(extent, span)));
  const high = f32x4.pmin(extent, f32x4.add(low, span));
  const thinning = f32x4.div(size, span);
  left = f32x4.extract_lane(low, 0);
  bottom = f32x4.extract_lane(low, 1);
  right = f32x4.extract_lane(high, 0);
  top = f32x4.extract_lane(high, 1);
  strength = f32x4.extract_lane(thinning, 0) * f32x4.extract_lane(thinning, 1);
}

/** How much of each of four bins from `first` on lies between two edges. */
function overlaps(first: i32, low: f32, high: f32): v128 {
  const starts = f32x4.add(f32x4.splat(f32(first)), f32x4(0, 1, 2, 3));
  const ends = f32x4.pmin(f32x4.splat(high), f32x4.add(starts, f32x4.splat(1)));
  return f32x4.pmax(f32x4.splat(0), f32x4.sub(ends, f32x4.pmax(f32x4.splat(low), starts)));
}

function rowShare(row: i32): v128 {
  const shares = overlaps(row, bottom, top);
  return f32x4.shuffle(shares, shares, 0, 0, 0, 0);
}

export function scatter(field: Field, slice: i32, first: i32, end: i32): void {
  const stride = strideOf(field.columns);
  const base = slice * field.rows * stride;
  const bins = field.slices;
  memory.fill(changetype<usize>(bins) + 4 * base, 0, 4 * field.rows * stride);
  for (let charge = first; charge < end; charge++) {
    cover(field, charge);
    for (let column = i32(left); f32(column) < right; column += 4) {
      const shares = f32x4.mul(overlaps(column, left, right), f32x4.splat(strength));
      for (let row = i32(bottom); f32(row) < top; row++) {
        const at = base + row * stride + column;
        bins.putFour(at, f32x4.add(bins.four(at), f32x4.mul(shares, rowShare(row))));
      }
    }
  }
}

/** Sets the preconditioned gradient. `sums` takes the squares of how far the position, and the gradient, have moved. */
export function gatherForces(field: Field, first: i32, end: i32, sums: usize): void {
  const descent = field.descent;
  const stride = strideOf(field.columns);
  let moved = f32x4.splat(0);
  let turned = f32x4.splat(0);
  for (let charge = first; charge < end; charge++) {
    cover(field, charge);
    let pushX = f32x4.splat(0);
    let pushY = f32x4.splat(0);
    for (let column = i32(left); f32(column) < right; column += 4) {
      const shares = overlaps(column, left, right);
      for (let row = i32(bottom); f32(row) < top; row++) {
        const weights = f32x4.mul(shares, rowShare(row));
        pushX = f32x4.add(pushX, f32x4.mul(weights, field.fieldX.four(row * stride + column)));
        pushY = f32x4.add(pushY, f32x4.mul(weights, field.fieldY.four(row * stride + column)));
      }
    }
    const scale = -field.penalty * strength * field.binWidth * field.binHeight;
    let gradient = f32x4(scale * sumOfLanes(pushX), scale * sumOfLanes(pushY), 0, 0);
    for (let index = descent.pinStart[charge]; index < descent.pinStart[charge + 1]; index++)
      gradient = f32x4.add(gradient, descent.pinGradient.point(descent.pins[index]));
    const area = descent.size[2 * charge] * descent.size[2 * charge + 1];
    const stiffness = descent.pull[charge] * descent.sharpness + field.penalty * area;
    if (stiffness > 0) gradient = f32x4.div(gradient, f32x4.splat(stiffness));
    const step = f32x4.sub(descent.nextPosition.point(charge), descent.position.point(charge));
    const turn = f32x4.sub(gradient, descent.gradient.point(charge));
    moved = f32x4.add(moved, f32x4.mul(step, step));
    turned = f32x4.add(turned, f32x4.mul(turn, turn));
    descent.nextGradient.putPoint(charge, gradient);
  }
  store<f32>(sums, sumOfLanes(moved));
  store<f32>(sums + 4, sumOfLanes(turned));
}
