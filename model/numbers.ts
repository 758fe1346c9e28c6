export const clamp = (value: number, low: number, high: number): number =>
  value < low ? low : value > high ? high : value;

// Adding 0 turns -0 into 0, which keeps integers on the engine's fast path and out of written files.
export const roundTo = (value: number, step: number): number => Math.round(value / step) * step + 0;
export const ceilTo = (value: number, step: number): number => Math.ceil(value / step - 1e-9) * step + 0;
export const floorTo = (value: number, step: number): number => Math.floor(value / step + 1e-9) * step + 0;

export function greatestDivisor(values: Iterable<number>): number {
  let divisor = 0;
  for (let value of values) while (value > 0) [divisor, value] = [value, divisor % value];
  return divisor;
}

export function sumOf<T>(items: Iterable<T>, value: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += value(item);
  return sum;
}

/** The first item of least value. */
export function leastBy<T>(items: Iterable<T>, value: (item: T) => number): T | undefined {
  let best: T | undefined;
  let least = Infinity;
  for (const item of items) {
    const candidate = value(item);
    if (candidate < least) [best, least] = [item, candidate];
  }
  return best;
}

/** The index of the first element that is at least `value`. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function nearestIndex(sorted: ArrayLike<number>, value: number): number {
  const above = Math.min(lowerBound(sorted, value), sorted.length - 1);
  return above > 0 && value - sorted[above - 1] <= sorted[above] - value ? above - 1 : above;
}

/** A seeded source of numbers in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return (): number => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** A 32-bit hash of two whole numbers. */
export function mix(a: number, b: number): number {
  const mixed = Math.imul(a ^ Math.imul(b + 0x7f4a7c15, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) ^ (mixed >>> 13);
}
