/**
 * The electric field of a charge density on a grid with reflecting edges, by cosine transforms (ePlace, Lu et al. 2015).
 * Two real lines share one complex FFT of their own length (Makhoul 1980). O(n log n); both sides are powers of two.
 */

class CosineTransform {
  private readonly re: Float64Array;
  private readonly im: Float64Array;
  private readonly reversed: Int32Array;
  /** Where sample i goes in Makhoul's order: even samples rising, then odd ones falling. */
  private readonly order: Int32Array;
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  private readonly quarterCos: Float64Array;
  private readonly quarterSin: Float64Array;

  constructor(private readonly size: number) {
    const table = (value: (index: number) => number): Float64Array =>
      Float64Array.from({ length: size }, (_, i) => value(i));
    [this.re, this.im] = [new Float64Array(size), new Float64Array(size)];
    this.reversed = new Int32Array(size);
    for (let i = 1; i < size; i++) this.reversed[i] = (this.reversed[i >> 1] >> 1) | (i & 1 ? size >> 1 : 0);
    this.order = Int32Array.from(table((i) => (i % 2 === 0 ? i / 2 : size - (i + 1) / 2)));
    this.cos = table((i) => Math.cos((2 * Math.PI * i) / size));
    this.sin = table((i) => -Math.sin((2 * Math.PI * i) / size));
    this.quarterCos = table((i) => Math.cos((Math.PI * i) / (2 * size)));
    this.quarterSin = table((i) => Math.sin((Math.PI * i) / (2 * size)));
  }

  /** In place, for the lines that start at `a` and `b`: X[k] = sum of x[i] cos(pi k (i + 1/2) / n). */
  analyse(data: Float64Array, a: number, b: number, stride: number): void {
    const { size, re, im, reversed, order, quarterCos, quarterSin } = this;
    for (let i = 0; i < size; i++) {
      re[reversed[order[i]]] = data[a + i * stride];
      im[reversed[order[i]]] = data[b + i * stride];
    }
    this.butterflies();
    for (let k = 0; k < size; k++) {
      const m = (size - k) & (size - 1);
      data[a + k * stride] = 0.5 * ((re[k] + re[m]) * quarterCos[k] + (im[k] - im[m]) * quarterSin[k]);
      data[b + k * stride] = 0.5 * ((im[k] + im[m]) * quarterCos[k] + (re[m] - re[k]) * quarterSin[k]);
    }
  }

  /** The reverse: x[i] = X[0] / 2 + sum over k > 0 of X[k] cos(pi k (i + 1/2) / n), or of sines instead. */
  synthesise(data: Float64Array, a: number, b: number, stride: number, sines: boolean): void {
    const { size, re, im, reversed, order, quarterCos, quarterSin } = this;
    re[0] = sines ? 0 : data[a];
    im[0] = sines ? 0 : -data[b];
    for (let k = 1; k < size; k++) {
      // A sine series is the cosine series of the reversed terms, with every other sample negated.
      const near = (sines ? size - k : k) * stride;
      const far = (sines ? k : size - k) * stride;
      const real = data[a + near] + data[b + far];
      const imaginary = data[b + near] - data[a + far];
      re[reversed[k]] = real * quarterCos[k] - imaginary * quarterSin[k];
      im[reversed[k]] = -(real * quarterSin[k] + imaginary * quarterCos[k]);
    }
    this.butterflies();
    for (let i = 0; i < size; i++) {
      const scale = sines && i & 1 ? -0.5 : 0.5;
      data[a + i * stride] = scale * re[order[i]];
      data[b + i * stride] = -scale * im[order[i]];
    }
  }

  private butterflies(): void {
    const { size, re, im, cos, sin } = this;
    for (let half = 1; half < size; half *= 2) {
      const step = size / (2 * half);
      for (let j = 0; j < half; j++) {
        const c = cos[j * step];
        const s = sin[j * step];
        for (let p = j; p < size; p += 2 * half) {
          const q = p + half;
          const real = re[q] * c - im[q] * s;
          const imaginary = re[q] * s + im[q] * c;
          re[q] = re[p] - real;
          im[q] = im[p] - imaginary;
          re[p] += real;
          im[p] += imaginary;
        }
      }
    }
  }
}

export class PoissonSolver {
  readonly fieldX: Float64Array;
  readonly fieldY: Float64Array;
  private readonly alongX: CosineTransform;
  private readonly alongY: CosineTransform;

  constructor(
    private readonly columns: number,
    private readonly rows: number,
    private readonly width: number,
    private readonly height: number,
  ) {
    [this.fieldX, this.fieldY] = [new Float64Array(columns * rows), new Float64Array(columns * rows)];
    [this.alongX, this.alongY] = [new CosineTransform(columns), new CosineTransform(rows)];
  }

  /** Sets the field, whose divergence is the density less its mean. `density` is overwritten. */
  solve(density: Float64Array): void {
    const { columns, rows, fieldX, fieldY, alongX, alongY } = this;
    for (let row = 0; row < rows; row += 2) alongX.analyse(density, row * columns, (row + 1) * columns, 1);
    for (let column = 0; column < columns; column += 2) alongY.analyse(density, column, column + 1, columns);
    for (let v = 0, bin = 0; v < rows; v++) {
      const waveY = (Math.PI * v) / this.height;
      for (let u = 0; u < columns; u++, bin++) {
        const waveX = (Math.PI * u) / this.width;
        const potential = bin === 0 ? 0 : (4 * density[bin]) / (columns * rows * (waveX * waveX + waveY * waveY));
        fieldX[bin] = potential * waveX;
        fieldY[bin] = potential * waveY;
      }
    }
    for (const field of [fieldX, fieldY]) {
      for (let row = 0; row < rows; row += 2)
        alongX.synthesise(field, row * columns, (row + 1) * columns, 1, field === fieldX);
      for (let column = 0; column < columns; column += 2)
        alongY.synthesise(field, column, column + 1, columns, field === fieldY);
    }
  }
}
