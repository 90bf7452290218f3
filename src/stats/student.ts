/** Student's t distribution, for verdicts. It is apart from `stats.ts` to keep the main entry light. */

/** More degrees of freedom than this change little, and fewer err on the side of doubt. */
const MAX_FREEDOM = 500;

/** The chance that |T| is at least `t`. For whole degrees of freedom it is a finite series. */
export function twoSidedP(t: number, freedom: number): number {
  // Rounding must not turn 4 degrees into 3.
  const whole = Math.min(Math.max(Math.floor(freedom + 1e-9), 1), MAX_FREEDOM);
  const angle = Math.atan(Math.abs(t) / Math.sqrt(whole));
  const cosine = Math.cos(angle);
  const odd = whole % 2;
  let series = 0;
  for (let k = odd, term = cosine ** odd; k <= whole - 2; k += 2) {
    series += term;
    term *= (cosine * cosine * (k + 1)) / (k + 2);
  }
  const within = Math.sin(angle) * series;
  return Math.max(1 - (odd ? (2 / Math.PI) * (angle + within) : within), 0);
}

/** The `t` whose `twoSidedP` is `p`. */
export function criticalValue(p: number, freedom: number): number {
  let [low, high] = [0, 1e12];
  for (let step = 0; step < 80; step++) {
    const middle = (low + high) / 2;
    if (twoSidedP(middle, freedom) > p) low = middle;
    else high = middle;
  }
  return high;
}

export interface Estimate {
  mean: number;
  /** The standard error of the mean. */
  error: number;
  observations: number;
}

/** Welch's test: the chance of means this far apart, if nothing but chance tells them apart. */
export function welchP(a: Estimate, b: Estimate): number {
  const error = Math.hypot(a.error, b.error);
  if (error === 0) return Number(a.mean === b.mean);
  const share = ({ error: own, observations }: Estimate): number =>
    (own / error) ** 4 / (observations - 1);
  return twoSidedP((a.mean - b.mean) / error, 1 / (share(a) + share(b)));
}
