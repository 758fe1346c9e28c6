/**
 * A gate as a ramp behind a resistor (Dartu, Menezes and Pileggi, 1996). The ramp is fitted to the first half of the
 * table's slew; the second half then has the resistor's slow tail, which the next gate feels.
 */

const [LOW, MIDDLE, HIGH] = [0.2, 0.5, 0.8];
const STEPS = 64;
/** The time constant, in slews, at which the ramp has become a step. */
const LONGEST = 0.5 / Math.log((1 - LOW) / (1 - MIDDLE));

/** Further beyond that, no ramp fits, and the table stands. */
const MOST_MISFIT = 1.1;

function bisect(isPast: (value: number) => boolean, most: number): number {
  let [low, high] = [0, most];
  for (let step = 0; step < 30; step++) {
    if (isPast((low + high) / 2)) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return high;
}

function stretchFor(constant: number): number {
  const rise = (time: number): number => (time > 0 ? time - constant * (1 - Math.exp(-time / constant)) : 0);
  const crossing = (ramp: number, level: number): number =>
    bisect((time) => rise(time) - rise(time - ramp) > level * ramp, 8);
  const ramp = bisect((own) => crossing(own, MIDDLE) - crossing(own, LOW) > 0.5, 2);
  return crossing(Math.max(ramp, 1e-3), HIGH) - crossing(Math.max(ramp, 1e-3), LOW);
}

let stretches: number[] | undefined;

/** The slew of a gate whose table gives `slew`, and whose resistance and load make `constant`. */
export function slewBehindResistor(slew: number, constant: number): number {
  stretches ??= Array.from({ length: STEPS + 1 }, (_, step) => (step === 0 ? 1 : stretchFor((LONGEST * step) / STEPS)));
  const at = (STEPS * constant) / (LONGEST * slew);
  if (!(at > 0 && at < MOST_MISFIT * STEPS)) return slew;
  if (at >= STEPS) return slew * stretches[STEPS];
  const step = Math.floor(at);
  return slew * (stretches[step] + (at - step) * (stretches[step + 1] - stretches[step]));
}
