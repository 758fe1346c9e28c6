/**
 * Cosine transforms of eight lines at once: four in the lanes of the real part of one complex FFT, and four in those of
 * the imaginary part (Makhoul 1980). A line holds the two vectors of each sample in turn. Its length is a power of two.
 */
import { Floats, List } from "./arrays";

@unmanaged
export class Transform {
  size: i32;
  reversed: List<i32>;
  /** Where sample i goes in Makhoul's order: even samples rising, then odd ones falling. */
  order: List<i32>;
  cos: Floats;
  sin: Floats;
  quarterCos: Floats;
  quarterSin: Floats;
}

export type Line = List<v128>;

function butterflies(transform: Transform, data: Line): void {
  const size = transform.size;
  for (let half = 1; half < size; half *= 2) {
    const step = size / (2 * half);
    for (let j = 0; j < half; j++) {
      const cos = f32x4.splat(transform.cos[j * step]);
      const sin = f32x4.splat(transform.sin[j * step]);
      for (let p = 2 * j; p < 2 * size; p += 4 * half) {
        const q = p + 2 * half;
        const real = f32x4.sub(f32x4.mul(data[q], cos), f32x4.mul(data[q + 1], sin));
        const imaginary = f32x4.add(f32x4.mul(data[q], sin), f32x4.mul(data[q + 1], cos));
        data[q] = f32x4.sub(data[p], real);
        data[q + 1] = f32x4.sub(data[p + 1], imaginary);
        data[p] = f32x4.add(data[p], real);
        data[p + 1] = f32x4.add(data[p + 1], imaginary);
      }
    }
  }
}

/** In place: X[k] = sum of x[i] cos(pi k (i + 1/2) / n). */
export function analyse(transform: Transform, line: Line, work: Line): void {
  const size = transform.size;
  for (let i = 0; i < size; i++) {
    const to = 2 * transform.reversed[transform.order[i]];
    work[to] = line[2 * i];
    work[to + 1] = line[2 * i + 1];
  }
  butterflies(transform, work);
  for (let k = 0; k < size; k++) {
    const m = (size - k) & (size - 1);
    const cos = f32x4.splat(0.5 * transform.quarterCos[k]);
    const sin = f32x4.splat(0.5 * transform.quarterSin[k]);
    const realK = work[2 * k];
    const realM = work[2 * m];
    const imaginaryK = work[2 * k + 1];
    const imaginaryM = work[2 * m + 1];
    line[2 * k] = f32x4.add(f32x4.mul(f32x4.add(realK, realM), cos), f32x4.mul(f32x4.sub(imaginaryK, imaginaryM), sin));
    line[2 * k + 1] = f32x4.add(
      f32x4.mul(f32x4.add(imaginaryK, imaginaryM), cos),
      f32x4.mul(f32x4.sub(realM, realK), sin),
    );
  }
}

/** The reverse: x[i] = X[0] / 2 + sum over k > 0 of X[k] cos(pi k (i + 1/2) / n), or of sines instead. */
export function synthesise(transform: Transform, line: Line, work: Line, sines: bool): void {
  const size = transform.size;
  work[0] = sines ? f32x4.splat(0) : line[0];
  work[1] = sines ? f32x4.splat(0) : f32x4.neg(line[1]);
  for (let k = 1; k < size; k++) {
    // A sine series is the cosine series of the reversed terms, with every other sample negated.
    const near = 2 * (sines ? size - k : k);
    const far = 2 * size - near;
    const real = f32x4.add(line[near], line[far + 1]);
    const imaginary = f32x4.sub(line[near + 1], line[far]);
    const cos = f32x4.splat(transform.quarterCos[k]);
    const sin = f32x4.splat(transform.quarterSin[k]);
    const to = 2 * transform.reversed[k];
    work[to] = f32x4.sub(f32x4.mul(real, cos), f32x4.mul(imaginary, sin));
    work[to + 1] = f32x4.neg(f32x4.add(f32x4.mul(real, sin), f32x4.mul(imaginary, cos)));
  }
  butterflies(transform, work);
  for (let i = 0; i < size; i++) {
    const scale = f32x4.splat(sines && (i & 1) === 1 ? -0.5 : 0.5);
    line[2 * i] = f32x4.mul(scale, work[2 * transform.order[i]]);
    line[2 * i + 1] = f32x4.neg(f32x4.mul(scale, work[2 * transform.order[i] + 1]));
  }
}
