/**
 * What a set of numbers keeps exactly when it is summarised. Two sets of moments combine into
 * those of the union (see `Summary`), with no more than rounding error.
 */
export interface Moments {
  count: number;
  min: number;
  max: number;
  sum: number;
  /** What rounding has left out of `sum`. */
  carry: number;
  /** The mean less `min`. For large values close together, it has digits that the mean lacks. */
  excess: number;
  /** The sum of squared distances from the mean. */
  m2: number;
}

/** Figures stop at the largest float, so that none becomes NaN and all survive JSON. */
export function saturate(value: number): number {
  if (Number.isFinite(value)) return value;
  return value < 0 ? -Number.MAX_VALUE : Number.MAX_VALUE;
}

/** What `sum`, the float nearest to `a + b`, lacks of the true result (Knuth's two-sum). */
export function roundingError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** The moments of finite values, in two passes: the second corrects the first one's mean. */
export function momentsOf(values: Float64Array): Moments {
  const count = values.length;
  let min = count ? values[0] : 0;
  let max = min;
  let sum = 0;
  let carry = 0;
  for (let i = 0; i < count; i++) {
    const value = values[i];
    const next = sum + value;
    carry += roundingError(sum, value, next);
    sum = next;
    if (value < min) min = value;
    if (value > max) max = value;
  }

  const mean = Number.isFinite(sum)
    ? sum / (count || 1)
    : values.reduce((m, v) => m + v / count, 0);
  const centre = Math.min(Math.max(mean, min), max);
  let drift = 0;
  let squares = 0;
  for (let i = 0; i < count; i++) {
    const distance = values[i] - centre;
    drift += distance;
    squares += distance * distance;
  }

  const correction = drift / count || 0;
  return {
    count,
    min,
    max,
    sum: saturate(sum),
    carry: carry || 0,
    excess: saturate(centre - min + correction),
    m2: Math.max(saturate(squares - drift * correction), 0),
  };
}
