/**
 * The weighted-average model of half-perimeter wire length (Hsu, Chang and Balabanov 2011), and its gradient. The four
 * lanes are the four sides of a net's box.
 */
import { bothWays, Floats, List, sumOfLanes } from "./arrays";
import { Descent } from "./descent";

@unmanaged
export class Nets {
  descent: Descent;
  start: List<i32>;
  weight: Floats;
  /** By pin: its charge, its place from that charge's centre, and room for two vectors. */
  charge: List<i32>;
  offset: Floats;
  work: List<v128>;
}

/** For arguments up to 0, to about six digits. */
function exponential(value: v128): v128 {
  const power = f32x4.pmax(f32x4.splat(-40), f32x4.mul(value, f32x4.splat(f32(Math.LOG2E))));
  // Adding this rounds to a whole number, which then stands in the lowest bits.
  const rounding = f32x4.splat(12582912);
  const whole = f32x4.add(power, rounding);
  const rest = f32x4.mul(f32x4.sub(power, f32x4.sub(whole, rounding)), f32x4.splat(f32(Math.LN2)));
  let series = f32x4.add(f32x4.splat(1.0 / 24), f32x4.mul(rest, f32x4.splat(1.0 / 120)));
  series = f32x4.add(f32x4.splat(1.0 / 6), f32x4.mul(rest, series));
  series = f32x4.add(f32x4.splat(0.5), f32x4.mul(rest, series));
  series = f32x4.add(f32x4.splat(1), f32x4.mul(rest, series));
  series = f32x4.add(f32x4.splat(1), f32x4.mul(rest, series));
  return i32x4.add(series, i32x4.shl(whole, 23));
}

/** Sets the gradient at each pin of some nets, and returns their exact weighted half-perimeter. */
export function pullPins(nets: Nets, first: i32, end: i32): f32 {
  const position = nets.descent.nextPosition;
  const gradient = nets.descent.pinGradient;
  const sharpness = f32x4.splat(nets.descent.sharpness);
  const work = nets.work;
  let length: f64 = 0;
  for (let net = first; net < end; net++) {
    const from = nets.start[net];
    const count = nets.start[net + 1] - from;
    // The same few vectors serve all the job's nets, and so stay in the cache.
    const base = 2 * nets.start[first];
    let most = f32x4.splat(-Infinity);
    for (let pin = 0; pin < count; pin++) {
      const sides = bothWays(f32x4.add(position.point(nets.charge[from + pin]), nets.offset.point(from + pin)));
      work[base + 2 * pin] = sides;
      most = f32x4.pmax(most, sides);
    }
    let sum = f32x4.splat(0);
    let moment = f32x4.splat(0);
    for (let at = base; at < base + 2 * count; at += 2) {
      const short = f32x4.mul(f32x4.sub(work[at], most), sharpness);
      const share = exponential(short);
      work[at] = short;
      work[at + 1] = share;
      sum = f32x4.add(sum, share);
      moment = f32x4.add(moment, f32x4.mul(share, short));
    }
    const inverse = f32x4.div(f32x4.splat(1), sum);
    const lead = f32x4.sub(f32x4.splat(1), f32x4.mul(moment, inverse));
    const scale = f32x4.mul(f32x4.splat(nets.weight[net]), inverse);
    for (let pin = 0; pin < count; pin++) {
      const at = base + 2 * pin;
      const pull = f32x4.mul(f32x4.mul(work[at + 1], scale), f32x4.add(lead, work[at]));
      gradient.putPoint(from + pin, f32x4.sub(pull, f32x4.shuffle(pull, pull, 2, 3, 0, 1)));
    }
    length += nets.weight[net] * sumOfLanes(most);
  }
  return f32(length);
}
