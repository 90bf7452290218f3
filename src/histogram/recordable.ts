/** The histogram in the shape that `node:perf_hooks` gives it: figures are properties. */

import { checkOptions } from '../core/checks.js';
import { invalid } from '../core/errors.js';
import { Histogram } from './histogram.js';

export interface CreateHistogramOptions {
  /** 1 by default. */
  lowest?: number | bigint;
  /** `Number.MAX_SAFE_INTEGER` by default, and at most. */
  highest?: number | bigint;
  /** Older names of `lowest` and `highest`. */
  min?: number | bigint;
  max?: number | bigint;
  /** From 1 to 5, and 3 by default. */
  figures?: number;
}

/** Node's `min` while there are no values. */
const LARGEST_INT64 = 2n ** 63n - 1n;

export function createHistogram(options: CreateHistogramOptions = {}): RecordableHistogram {
  checkOptions(options);
  const { min, max = Number.MAX_SAFE_INTEGER, lowest = min, highest = max, figures } = options;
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

  add(other: RecordableHistogram): void {
    if (!other?.histogram) throw invalid('other', 'a histogram from createHistogram', other);
    this.histogram.add(other.histogram);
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
