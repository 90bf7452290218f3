import { roundingError, saturate } from './arithmetic.js';

export type MomentFields = Omit<Moments, 'add' | 'addOne' | 'merge' | 'total' | 'mean' | 'm2'>;

export const totalOf = ({ sum, carry }: { sum: number; carry: number }): number =>
  saturate(sum + (carry || 0));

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

  get total(): number {
    return totalOf(this);
  }

  get mean(): number {
    const { total } = this;
    // Where the sum has overflowed, the centre still knows the mean.
    return Math.abs(total) < Number.MAX_VALUE
      ? total / this.count
      : this.centre + this.drift / this.count;
  }

  /** The sum of the squared distances from the mean. */
  get m2(): number {
    return this.squares - (this.drift * this.drift) / this.count;
  }

  add(values: Float64Array): void {
    for (let from = 0; from < values.length;) {
      const { count } = this;
      const end = Math.min(from + (count || 1), values.length);
      const centre = this.recentre(values[from]);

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

  addOne(value: number): void {
    const distance = value - this.recentre(value);
    this.count++;
    this.drift += distance;
    this.squares += distance * distance;
    this.carry += roundingError(this.sum, value);
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  merge(part: MomentFields): void {
    const count = this.count + part.count;
    const pull = this.drift + part.drift + part.count * (part.centre - this.centre);
    this.moveCentre(this.count ? this.centre + pull / count : part.centre);
    const step = this.centre - part.centre;
    this.squares += part.squares - step * (2 * part.drift - part.count * step);
    this.drift += part.drift - part.count * step;
    this.count = count;
    this.carry += part.carry + roundingError(this.sum, part.sum);
    this.sum += part.sum;
    this.min = Math.min(this.min, part.min);
    this.max = Math.max(this.max, part.max);
  }

  /** Moves the centre to the mean, or while there is none, to the value that comes next. */
  private recentre(next: number): number {
    this.moveCentre(this.count ? this.centre + this.drift / this.count : next);
    return this.centre;
  }

  private moveCentre(centre: number): void {
    const step = this.count && centre - this.centre;
    this.squares -= step * (2 * this.drift - this.count * step);
    this.drift -= this.count * step;
    this.centre = centre;
  }
}
