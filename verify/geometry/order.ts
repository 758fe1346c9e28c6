/** A radix sort for coordinates, which is several times as fast as any sort by comparison. */
import { STRIDE } from "./pieces.js";

const MOST_BY_INSERTION = 48;

/** The indices of rows of STRIDE numbers, ordered by one field and then by another, to the nearest half. */
export function orderBy(rows: Float64Array, count: number, major: number, minor: number): Int32Array {
  let order = new Int32Array(count);
  for (let index = 0; index < count; index++) order[index] = index;
  if (count <= MOST_BY_INSERTION) return sortByInsertion(order, rows, major, minor);
  const bits = count < 2000 ? 8 : 11;
  const starts = new Int32Array((1 << bits) + 1);
  const keys = new Float64Array(count);
  let spare = new Int32Array(count);
  for (const field of [minor, major]) {
    let [least, most] = [Infinity, -Infinity];
    for (let index = 0; index < count; index++) {
      const key = Math.round(2 * rows[index * STRIDE + field]);
      keys[index] = key;
      if (key < least) least = key;
      if (key > most) most = key;
    }
    // Scaling by a power of two is exact, and takes keys beyond 32 bits where a shift would not.
    for (let scale = 1, mask = (1 << bits) - 1; (most - least) * scale >= 1; scale /= 1 << bits) {
      starts.fill(0);
      for (let index = 0; index < count; index++) starts[(((keys[index] - least) * scale) & mask) + 1]++;
      for (let digit = 1; digit < starts.length; digit++) starts[digit] += starts[digit - 1];
      for (let rank = 0; rank < count; rank++)
        spare[starts[((keys[order[rank]] - least) * scale) & mask]++] = order[rank];
      [order, spare] = [spare, order];
    }
  }
  return order;
}

function sortByInsertion(order: Int32Array, rows: Float64Array, major: number, minor: number): Int32Array {
  for (let index = 1; index < order.length; index++) {
    const at = index * STRIDE;
    let place = index;
    for (; place > 0; place--) {
      const before = order[place - 1] * STRIDE;
      if ((rows[before + major] - rows[at + major] || rows[before + minor] - rows[at + minor]) <= 0) break;
      order[place] = order[place - 1];
    }
    order[place] = index;
  }
  return order;
}
