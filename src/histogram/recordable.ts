/** The histogram in the shape that `node:perf_hooks` gives it: figures are properties. */

import { checkOptions } from '../input/checks.js';
import { invalid } from '../input/errors.js';
import { Histogram } from './histogram.js';

export interface CreateHistogramOptions {
  /** 1 by default. */
  lowest?: number | bigint;
  /** `Number.MAX_SAFE_INTEGER` by default, and at most. */
  highest?: number | bigint;
  /** From 1 to 5, and 3 by default. */
  figures?: number;
}

/** Node's `min` while there are no values. */
const LARGEST_INT64 = 2n ** 63n - 1n;

/** What is needed of a histogram from `node:perf_hooks`. */
interface NodeHistogram {
  readonly count: number;
  readonly exceeds: number;
  percentile(percentile: number): number;
}

export function createHistogram(options: CreateHistogramOptions = {}): RecordableHistogram {
  checkOptions(options);
  const { lowest, highest = Number.MAX_SAFE_INTEGER, figures } = options;
  const tooHigh = typeof highest === 'bigint' && highest > Number.MAX_SAFE_INTEGER;
  return new RecordableHistogram(
    new Histogram(lowest, tooHigh ? Number.MAX_SAFE_INTEGER : highest, figures),
  );
}

export class RecordableHistogram {
  declare private readonly histogram: Histogram;

  constructor(histogram: Histogram) {
    this.histogram = histogram;
  }

  get count(): number {
    return this.histogram.count;
  }
  get countBigInt(): bigint {
    return BigInt(this.count);
  }
  get exceeds(): number {
    return this.histogram.exceeds;
  }
  get exceedsBigInt(): bigint {
    return BigInt(this.exceeds);
  }
  get min(): number {
    return Number(this.minBigInt);
  }
  get minBigInt(): bigint {
    return this.count ? BigInt(this.histogram.min()) : LARGEST_INT64;
  }
  get max(): number {
    return this.histogram.max();
  }
  get maxBigInt(): bigint {
    return BigInt(this.max);
  }
  get mean(): number {
    return this.count ? this.histogram.mean() : NaN;
  }
  get stddev(): number {
    return this.count ? this.histogram.stddev() : NaN;
  }

  get percentiles(): Map<number, number> {
    return new Map(
      this.histogram.percentiles().map(({ percentile, value }) => [percentile, value]),
    );
  }

  get percentilesBigInt(): Map<number, bigint> {
    return new Map([...this.percentiles].map(([percentile, value]) => [percentile, BigInt(value)]));
  }

  percentile(percentile: number): number {
    return this.histogram.percentile(percentile);
  }
  percentileBigInt(percentile: number): bigint {
    return BigInt(this.percentile(percentile));
  }
  record(value: number | bigint): void {
    this.histogram.record(value);
  }
  recordDelta(): void {
    this.histogram.recordDelta();
  }
  reset(): void {
    this.histogram.reset();
  }

  /** Takes Node's own histograms too. */
  add(other: RecordableHistogram | NodeHistogram): void {
    const { histogram } = (other ?? {}) as RecordableHistogram;
    if (histogram) this.histogram.add(histogram);
    else if (typeof other?.percentile === 'function' && other.count >= 0) this.addByRanks(other);
    else throw invalid('other', 'a histogram from createHistogram', other);
  }

  /** Node shows no buckets, but a percentile gives the value at any rank. */
  private addByRanks(other: NodeHistogram): void {
    const { histogram } = this;
    const { count } = other;
    const valueAt = (rank: number): number => other.percentile(Math.min((100 * rank) / count, 100));
    for (let first = 1; first <= count;) {
      const value = valueAt(first);
      const holds = (rank: number): boolean => rank <= count && valueAt(rank) === value;
      let [last, stride] = [first, 1];
      for (; holds(last + stride); stride *= 2) last += stride;
      for (stride /= 2; stride >= 1; stride /= 2) if (holds(last + stride)) last += stride;
      histogram.record(histogram.lowestEquivalentValue(value), last - first + 1);
      first = last + 1;
    }
    histogram.record(Infinity, other.exceeds);
  }

  toJSON(): Record<string, number | Record<number, number>> {
    const { count, min, max, mean, exceeds, stddev } = this;
    return {
      count,
      min,
      max,
      mean,
      exceeds,
      stddev,
      percentiles: Object.fromEntries(this.percentiles),
    };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this.toJSON(), percentiles: this.percentiles };
  }
}
