/** One step of Nesterov's method. All arrays by charge hold x and y in turn. */
import { Floats, List } from "./arrays";

@unmanaged
export class Descent {
  position: Floats;
  major: Floats;
  gradient: Floats;
  nextPosition: Floats;
  nextMajor: Floats;
  nextGradient: Floats;
  size: Floats;
  /** Where a charge's centre may be. */
  low: Floats;
  high: Floats;
  /** By charge: the summed weight of its nets, and where its pins start in `pins`. */
  pull: Floats;
  pinStart: List<i32>;
  pins: List<i32>;
  pinGradient: Floats;
  step: f32;
  carry: f32;
  sharpness: f32;
}

export function advance(descent: Descent, first: i32, end: i32): void {
  const step = f32x4.splat(descent.step);
  const carry = f32x4.splat(descent.carry);
  for (let at = 2 * first; at < 2 * end; at += 4) {
    const low = descent.low.four(at);
    const high = descent.high.four(at);
    const moved = f32x4.sub(descent.position.four(at), f32x4.mul(step, descent.gradient.four(at)));
    const major = f32x4.pmin(high, f32x4.pmax(low, moved));
    const ahead = f32x4.add(major, f32x4.mul(carry, f32x4.sub(major, descent.major.four(at))));
    descent.nextMajor.putFour(at, major);
    descent.nextPosition.putFour(at, f32x4.pmin(high, f32x4.pmax(low, ahead)));
  }
}
