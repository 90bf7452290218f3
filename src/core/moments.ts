/** Figures stop at the largest float, so that none becomes NaN and all survive JSON. */
export function saturate(value: number): number {
  if (Number.isFinite(value)) return value;
  return value < 0 ? -Number.MAX_VALUE : Number.MAX_VALUE;
}

/** Exactly what the float `a + b` lacks of the true sum (Knuth's two-sum). */
export const roundingError = (a: number, b: number): number => {
  const added = a + b - a;
  return a - (a + b - added) + (b - added);
};

/**
 * What a set of numbers keeps, to within rounding, once the numbers themselves are gone.
 *
 * The spread is summed as distances from a centre near the mean, so large values close together
 * keep their variance. The centre moves to the mean at least whenever the count doubles, which is
 * as accurate as Welford's method without its division for every value.
 */
export class Moments {
  count = 0;
  min = Infinity;
  max = -Infinity;
  sum = 0;
  /** What rounding has left out of `sum`. */
  carry = 0;
  centre = 0;
  /** The sum of the distances from `centre`. */
  drift = 0;
  /** The sum of their squares. */
  squares = 0;

  add(values: Float64Array, from: number, to: number): void {
    while (from < to) {
      const { count } = this;
      const end = Math.min(from + (count || 1), to);
      const centre = count ? this.centre + this.drift / count : values[from];
      this.moveCentre(centre);

      // The unary plus lets V8 keep each figure in a register, unboxed.
      let min = +this.min;
      let max = +this.max;
      let sum = +this.sum;
      let carry = +this.carry;
      let drift = +this.drift;
      let squares = +this.squares;
      this.count += end - from;
      for (; from < end; from++) {
        const value = values[from];
        const distance = value - centre;
        drift += distance;
        squares += distance * distance;
        carry += roundingError(sum, value);
        sum += value;
        if (value < min) min = value;
        if (value > max) max = value;
      }
      this.min = min;
      this.max = max;
      this.sum = sum;
      this.carry = carry;
      this.drift = drift;
      this.squares = squares;
    }
  }

  moveCentre(centre: number): void {
    const step = centre - this.centre;
    this.squares -= step * (2 * this.drift - this.count * step);
    this.drift -= this.count * step;
    this.centre = centre;
  }
}
