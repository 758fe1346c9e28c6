/** Bare arrays in the shared memory. */

@unmanaged
export class List<T> {
  @inline
  @operator("[]")
  at(index: i32): T {
    return load<T>(changetype<usize>(this) + usize(index) * sizeof<T>());
  }

  @inline
  @operator("[]=")
  put(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + usize(index) * sizeof<T>(), value);
  }
}

@unmanaged
export class Floats extends List<f32> {
  /** Four numbers from any index on. */
  @inline
  four(index: i32): v128 {
    return v128.load(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  putFour(index: i32, value: v128): void {
    v128.store(changetype<usize>(this) + (usize(index) << 2), value);
  }

  /** The x and y of a point, in the lower lanes. */
  @inline
  point(index: i32): v128 {
    return v128.load64_zero(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  putPoint(index: i32, value: v128): void {
    v128.store64_lane(changetype<usize>(this) + (usize(index) << 3), value, 0);
  }
}

export function sumOfLanes(value: v128): f32 {
  const halves = f32x4.add(value, f32x4.shuffle(value, value, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

/** From x and y to x, y, -x and -y, of which the greatest make a box. */
export function bothWays(point: v128): v128 {
  return f32x4.shuffle(point, f32x4.neg(point), 0, 1, 4, 5);
}
