/** Figures stop at the largest float, so that none becomes NaN and all survive JSON. */
export const saturate = (value: number): number =>
  Number.isFinite(value) ? value : value < 0 ? -Number.MAX_VALUE : Number.MAX_VALUE;

/** Exactly what the float `a + b` lacks of the true sum (Knuth's two-sum). */
export const roundingError = (a: number, b: number): number =>
  a - (a + b - (a + b - a)) + (b - (a + b - a));
