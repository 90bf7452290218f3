/**
 * An HDR histogram: whole numbers from 0 to `max`, each kept to `figures` significant figures, in
 * 8 bytes a bucket. That is 360 kB for all safe integers at 3 figures, and 39 MB at 5.
 */

import { bytesOf } from '#platform/bytes';
import { clock, elapsed } from '../core/clock.js';
import { optionalInteger, optionalNumber } from '../input/checks.js';
import { invalid } from '../input/errors.js';
import { countsInSteps, type Step } from './counts.js';
import { decode, encode } from './encoding.js';
import { Layout } from './layout.js';

type Whole = number | bigint;

const { MAX_SAFE_INTEGER } = Number;

/** A BigInt that is too large stays too large: it rounds to 2⁵³ or more. */
const toNumber = (value: Whole): number => (typeof value === 'bigint' ? Number(value) : value);

function stepOf(expectedInterval: Whole): number {
  optionalNumber('expectedInterval', toNumber(expectedInterval) ?? null, 0);
  return Math.floor(toNumber(expectedInterval));
}

export class Histogram {
  // What `record` touches comes first.
  declare private counts: Float64Array;
  declare private readonly layout: Layout;
  /** One more than the highest value that is in range. */
  declare private limit: number;
  declare private total: number;

  declare private outOfRange: number;
  declare private lastDelta: number | undefined;
  declare private readonly lowest: number;
  /** The significant figures that are kept. */
  declare readonly figures: number;

  /**
   * @param lowest The smallest value that can be told from 0.
   * @param max The largest value in range: at least twice `lowest`.
   * @param figures From 1 to 5.
   */
  constructor(lowest: Whole = 1, max: Whole = 100, figures = 3) {
    [lowest, max] = [toNumber(lowest), toNumber(max)];
    optionalInteger('lowest', lowest, 1, Math.floor(MAX_SAFE_INTEGER / 2));
    optionalInteger('max', max, 2 * lowest);
    optionalInteger('figures', figures, 1, 5);
    const layout = new Layout(lowest, figures);
    this.counts = new Float64Array(layout.indexOf(max) + 1);
    this.layout = layout;
    this.limit = max + 1;
    this.total = 0;
    this.outOfRange = 0;
    this.lastDelta = undefined;
    this.lowest = lowest;
    this.figures = figures;
  }

  /** Reads HdrHistogram's V2 encoding: base64 as a string or as bytes, or the raw bytes. */
  static decode(encoded: string | Uint8Array | ArrayBuffer): Histogram {
    const { lowest, highest, figures, counts } = decode(encoded);
    // A log holds thousands, so each takes memory only up to its largest value, until it records.
    const histogram = new Histogram(lowest, 2 * lowest, figures);
    histogram.counts = counts;
    histogram.total = counts.reduce((sum, count) => sum + count, 0);
    histogram.limit =
      Math.max(highest, counts.length && histogram.layout.lowestAt(counts.length - 1)) + 1;
    return histogram;
  }

  /** The values recorded. */
  get count(): number {
    return this.total;
  }

  /** The values refused: those above `max` or below 0, and whatever is not a number. */
  get exceeds(): number {
    return this.outOfRange;
  }

  /** `count`, by native-hdr-histogram's name. */
  get totalCount(): number {
    return this.total;
  }

  get lowestTrackableValue(): number {
    return this.lowest;
  }

  get highestTrackableValue(): number {
    return this.limit - 1;
  }

  get significantFigures(): number {
    return this.figures;
  }

  /** The bytes that its buckets take. */
  get memorySize(): number {
    return this.counts.byteLength;
  }

  /** Records a value `count` times. A fraction is rounded down. Returns false if it is out of range. */
  record(value: Whole, count?: Whole): boolean {
    if (count === undefined && typeof value === 'number' && value >= 0 && value < this.limit) {
      const index = this.layout.indexOf(value);
      if (index < this.counts.length) {
        this.counts[index]++;
        this.total++;
        return true;
      }
    }
    return this.recordMany(toNumber(value), count === undefined ? 1 : toNumber(count));
  }

  /**
   * Corrects for coordinated omission: also records the values that the requests held up by this one
   * would have seen, `value − expectedInterval`, `value − 2 × expectedInterval` and so on.
   */
  recordCorrected(value: Whole, expectedInterval: Whole, count: Whole = 1): boolean {
    const step = stepOf(expectedInterval);
    if (!this.record(value, count)) return false;
    // A bucket at a time, so that a long stall costs no more than a short one.
    for (let missing = Math.floor(toNumber(value)) - step; step > 0 && missing >= step;) {
      const least = Math.max(this.lowestEquivalentValue(missing), step);
      const values = Math.floor((missing - least) / step) + 1;
      this.recordMany(missing, values * toNumber(count));
      missing -= values * step;
    }
    return true;
  }

  /** `recordCorrected`, by native-hdr-histogram's name. */
  recordCorrectedValue(value: Whole, expectedInterval: Whole, count?: Whole): boolean {
    return this.recordCorrected(value, expectedInterval, count);
  }

  /** Records the nanoseconds since the last call. The first call only starts the clock. */
  recordDelta(): void {
    const now = clock.now();
    if (this.lastDelta !== undefined) this.record(Math.round(elapsed(this.lastDelta, now) * 1e6));
    this.lastDelta = now;
  }

  /**
   * Adds the values of a histogram of any range and precision, corrected if there is an interval.
   * Returns how many did not fit, and went to `exceeds`.
   */
  add(other: Histogram, expectedInterval: Whole = 0): number {
    if (typeof other?.forEachBucket !== 'function') throw invalid('other', 'a Histogram', other);
    const step = stepOf(expectedInterval);
    const before = (this.outOfRange += other.outOfRange);
    // From a list, as `other` may be this one.
    for (const { value, count } of other.recordedcounts()) this.recordCorrected(value, step, count);
    return this.outOfRange - before;
  }

  /** The lowest value of the first bucket in use. Like every figure, it is 0 while there is none. */
  min(): number {
    return this.total && this.layout.lowestAt(this.counts.findIndex((count) => count > 0));
  }

  /** The highest value of the last bucket in use. */
  max(): number {
    return this.total && this.layout.highestAt(this.counts.findLastIndex((count) => count > 0));
  }

  mean(): number {
    return this.average((value) => value);
  }

  /** Of the population. */
  stddev(): number {
    const mean = this.mean();
    return Math.sqrt(this.average((value) => (value - mean) ** 2));
  }

  /** The highest value of the bucket that holds this percentile, above 0 and up to 100. */
  percentile(percentile: number): number {
    if (typeof percentile !== 'number' || !(percentile > 0 && percentile <= 100)) {
      throw invalid('percentile', 'above 0 and at most 100', percentile);
    }
    // The nearest rank, as in HdrHistogram for C, and so in Node.
    let rest = Math.min(Math.max(Math.floor((percentile / 100) * this.total + 0.5), 1), this.total);
    return (
      this.total && this.layout.highestAt(this.counts.findIndex((count) => (rest -= count) <= 0))
    );
  }

  /**
   * Percentiles 0, 50, 75, 87.5 and so on up to 100, each with the lowest value of its bucket. Each
   * halving of the distance to 100 takes `ticksPerHalfDistance` steps.
   */
  percentiles(ticksPerHalfDistance?: number): { percentile: number; value: number }[] {
    const ticks = ticksPerHalfDistance || 1;
    optionalInteger('ticksPerHalfDistance', ticks, 1, 10_000);
    const steps = [];
    let [percentile, seen, last] = [0, 0, 0];
    this.forEachBucket((count, value) => {
      seen += count;
      last = value;
      while (percentile < 100 && percentile <= (100 * seen) / this.total) {
        steps.push({ percentile, value });
        const halvings = Math.floor(Math.log(100 / (100 - percentile)) / Math.LN2) + 1;
        percentile = seen === this.total ? 100 : percentile + 100 / (ticks * 2 ** halvings);
      }
    });
    steps.push({ percentile: 100, value: last });
    return steps;
  }

  /** Each bucket in use, by its lowest value. */
  recordedcounts(): Step[] {
    const steps: Step[] = [];
    this.forEachBucket((count, value) => steps.push({ count, value }));
    return steps;
  }

  /** The counts in steps of equal width. */
  linearcounts(width: number): Step[] {
    optionalInteger('width', width ?? null, 1);
    return countsInSteps(this.counts, this.layout, width, (level) => level + width);
  }

  /** The counts in steps that end at `first`, `first × base`, `first × base²` and so on. */
  logcounts(first: number, base: number): Step[] {
    optionalInteger('first', first ?? null, 1);
    if (!(base > 1 && base < Infinity)) throw invalid('base', 'a finite number above 1', base);
    return countsInSteps(this.counts, this.layout, first, (level) => level * base);
  }

  /** The lowest value of the bucket that `value` would go into. */
  lowestEquivalentValue(value: Whole): number {
    return this.layout.lowestAt(this.indexOf(value));
  }

  highestEquivalentValue(value: Whole): number {
    return this.layout.highestAt(this.indexOf(value));
  }

  nextNonEquivalentValue(value: Whole): number {
    return this.highestEquivalentValue(value) + 1;
  }

  medianEquivalentValue(value: Whole): number {
    return this.layout.middleAt(this.indexOf(value));
  }

  /** The count of the bucket that `value` would go into. */
  countAtValue(value: Whole): number {
    return this.counts[this.indexOf(value)] ?? 0;
  }

  /** native-hdr-histogram's manual calls it this, and its code the next. */
  areValuesEquivalent(a: Whole, b: Whole): boolean {
    return this.valuesAreEquivalent(a, b);
  }

  valuesAreEquivalent(a: Whole, b: Whole): boolean {
    return this.indexOf(a) === this.indexOf(b);
  }

  reset(): this {
    this.counts.fill(0);
    this.total = this.outOfRange = 0;
    this.lastDelta = undefined;
    return this;
  }

  /** HdrHistogram's compressed V2 encoding, as the bytes of its base64 text. It has no place for `exceeds`. */
  encode(): Uint8Array {
    const { lowest, figures, counts } = this;
    return bytesOf(encode({ lowest, highest: this.limit - 1, figures, counts }));
  }

  /** Takes any value from now on. @internal */
  widen(): this {
    this.limit = MAX_SAFE_INTEGER + 1;
    return this;
  }

  /** @internal */
  forEachBucket(visit: (count: number, lowest: number, middle: number) => void): void {
    const { counts, layout } = this;
    for (let index = 0; index < counts.length; index++) {
      if (counts[index] > 0) visit(counts[index], layout.lowestAt(index), layout.middleAt(index));
    }
  }

  private indexOf(value: Whole): number {
    optionalNumber('value', toNumber(value) ?? null, 0);
    return this.layout.indexOf(toNumber(value));
  }

  private average(of: (value: number) => number): number {
    let sum = 0;
    this.forEachBucket((count, _, middle) => (sum += count * of(middle)));
    return this.total && sum / this.total;
  }

  private recordMany(value: number, count: number): boolean {
    optionalInteger('count', count, 0, MAX_SAFE_INTEGER - this.total);
    if (typeof value !== 'number' || !(value >= 0 && value < this.limit)) {
      this.outOfRange += count;
      return false;
    }
    const index = this.layout.indexOf(value);
    if (index >= this.counts.length) {
      const counts = new Float64Array(Math.min(2 * index, this.layout.indexOf(this.limit - 1)) + 1);
      counts.set(this.counts);
      this.counts = counts;
    }
    this.counts[index] += count;
    this.total += count;
    return true;
  }
}
