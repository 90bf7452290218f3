/**
 * A mergeable summary of a distribution: exact moments, and for the percentiles either the values
 * themselves or their buckets. Merging is associative and commutative, up to rounding.
 */

import type { Statistics } from '../format/row.js';
import { Buckets, keyOf, valueOfKey } from './buckets.js';
import { Moments, type MomentFields } from './moments.js';
import { describe, describeSorted, quantileOf } from './stats.js';

/** Up to this many values are kept as they are when summaries are merged or saved. */
export const FEW_VALUES = 64;

/** What can be merged into a summary. */
export type SummaryPart = Pick<Summary, 'values' | 'estimated' | 'overweight' | 'forEachBucket'> & {
  moments: MomentFields;
};

const NONE = new Float64Array(0);

export class Summary {
  readonly moments = new Moments();
  /** How many of the values are copies that stand for calls not measured on their own. */
  estimated = 0;
  /** The sum of w * (w - 1) over the measurements, where w is how many values each stands for. */
  overweight = 0;
  /** Every value, in ascending order, until the first one goes into `buckets`. */
  values: Float64Array | undefined = NONE;
  readonly buckets = new Buckets();

  /** It takes over the array. With no further `parts`, it is exact. */
  static of(values: Float64Array, parts: SummaryPart[] = []): Summary {
    const summary = new Summary();
    summary.values = parts.length === 0 ? values.sort() : values;
    summary.moments.add(values);
    if (parts.length > 0) summary.dropValues();
    for (const part of parts) summary.merge(part);
    return summary;
  }

  /** Kish's effective sample size: what the measurements are worth as evidence. */
  get observations(): number {
    const { count } = this.moments;
    return count && count / (1 + this.overweight / count);
  }

  /** Lets a value that is recorded once stand for `copies` more. */
  repeat(value: number, copies: number): void {
    if (copies === 0) return;
    this.dropValues();
    this.buckets.add(keyOf(value), copies);
    // prettier-ignore
    this.moments.merge({
      count: copies, min: value, max: value, sum: value * copies, carry: 0,
      centre: value, drift: 0, squares: 0,
    });
    this.estimated += copies;
    this.overweight += copies * (copies + 1);
  }

  merge(other: SummaryPart): this {
    if (other.moments.count === 0) return this;
    if (this.values && other.values && this.values.length + other.values.length <= FEW_VALUES) {
      this.values = Float64Array.of(...this.values, ...other.values).sort();
    } else {
      this.dropValues();
      other.forEachBucket((key, count) => this.buckets.add(key, count));
    }
    this.moments.merge(other.moments);
    this.estimated += other.estimated;
    this.overweight += other.overweight;
    return this;
  }

  /** Visits buckets from the lowest up. While the values are kept, a key may come repeatedly. */
  forEachBucket(visit: (key: number, count: number) => void): void {
    if (this.values) for (const value of this.values) visit(keyOf(value), 1);
    else this.buckets.forEach(visit);
  }

  /** Returns the function from a fraction, 0 to 1, to its quantile. */
  quantiles(): (q: number) => number {
    const sorted = this.values;
    const valueAt = sorted ? (rank: number): number => sorted[rank] : this.estimator();
    return (q) => quantileOf(this.moments.count, valueAt, q);
  }

  stats(population?: boolean): Statistics {
    if (this.values) return describeSorted(this.values, population);
    const { count, total, mean, m2 } = this.moments;
    const stats = describe(count, total, mean, m2, this.quantiles(), population, this.observations);
    stats.exact = false;
    if (this.estimated) stats.estimated = this.estimated;
    return stats;
  }

  private estimator(): (rank: number) => number {
    const { count, min, max } = this.moments;
    const keys: number[] = [];
    const ranksEnd: number[] = [];
    this.buckets.forEach((key, size) => {
      keys.push(key);
      ranksEnd.push((ranksEnd.at(-1) ?? 0) + size);
    });
    return (rank) => {
      if (rank === 0) return min;
      if (rank === count - 1) return max;
      const key = keys[ranksEnd.findIndex((end) => rank < end)];
      return Math.min(Math.max(valueOfKey(key), min), max);
    };
  }

  private dropValues(): void {
    for (const value of this.values ?? NONE) this.buckets.add(keyOf(value), 1);
    this.values = undefined;
  }
}
