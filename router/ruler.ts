/** Finds a coordinate among sorted positions in constant time, through a table of where each stretch begins. */
export class Ruler {
  private readonly origin: number;
  private readonly shift: number;
  private readonly starts: Int32Array;

  constructor(private readonly positions: Int32Array) {
    this.origin = positions[0] ?? 0;
    const span = (positions.at(-1) ?? 0) - this.origin;
    this.shift = 31 - Math.clz32(Math.max(1, span / (positions.length || 1)));
    this.starts = new Int32Array((span >> this.shift) + 1);
    for (let stretch = 0, index = 0; stretch < this.starts.length; stretch++) {
      while (positions[index] < this.origin + (stretch << this.shift)) index++;
      this.starts[stretch] = index;
    }
  }

  /** The index of the first position that is at least `value`. */
  firstFrom(value: number): number {
    const { positions, starts } = this;
    if (value <= this.origin) return 0;
    const stretch = (value - this.origin) >> this.shift;
    if (stretch >= starts.length) return positions.length;
    let index = starts[stretch];
    while (index < positions.length && positions[index] < value) index++;
    return index;
  }
}
