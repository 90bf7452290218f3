import { uninterrupted } from '#platform/interrupts';
import { roundingError } from './arithmetic.js';
import { Buckets, FIRST_NORMAL_KEY, keyOf, keyOfUsual, PER_OCTAVE } from './buckets.js';
import { Moments } from './moments.js';
import { Summary, type SummaryPart } from './summary.js';

/** From a nanosecond to over a quarter of an hour. */
const WIDEST_WINDOW = 40 * PER_OCTAVE;
const NO_WINDOW = new Float64Array(0);
const UNREAD = new Float64Array(1);

/**
 * Moments and buckets, in the form that is quickest to add one finite value to.
 *
 * Each value waits until the next one comes. Work on a duration just measured would hold up the
 * next reading of the clock, while work on the one before runs beside the present reading.
 */
export class Ledger extends Moments {
  declare private waiting: number;
  /** The counts of an unbroken run of buckets, from `firstKey` on. */
  private window = NO_WINDOW;
  private firstKey = 0;
  /** What the window cannot take: zero, negative values, and those too far from the rest. */
  private strays: Buckets | undefined = undefined;

  constructor(first: number) {
    super();
    this.waiting = first;
  }

  push(value: number): void {
    const { window, count } = this;
    const index = keyOfUsual(this.waiting) - this.firstKey;
    if (index >>> 0 < window.length && (count & (count - 1)) !== 0) this.take(window, index, value);
    else this.pushSlowly(value);
  }

  parts(): SummaryPart[] {
    const { window, firstKey, strays } = this;
    const forEachBucket: SummaryPart['forEachBucket'] = (visit) => {
      window.forEach((count, index) => count > 0 && visit(firstKey + index, count));
      strays?.forEach(visit);
    };
    const taken = { moments: this, values: undefined, estimated: 0, overweight: 0, forEachBucket };
    return [taken, Summary.of(Float64Array.of(this.waiting))];
  }

  /** Takes in the waiting value. It calls nothing between its writes, where an interrupt could come. */
  private take(counts: Float64Array, index: number, next: number): void {
    const { sum, waiting: value } = this;
    const error = roundingError(sum, value);
    const distance = value - this.centre;
    this.sum = sum + value;
    this.carry += error;
    this.drift += distance;
    this.squares += distance * distance;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.count++;
    counts[index]++;
    this.waiting = next;
  }

  /** For a value outside the window, and whenever the count has doubled. */
  private pushSlowly(next: number): void {
    uninterrupted(() => {
      if ((this.count & (this.count - 1)) === 0) this.recentre(this.waiting);
      const key = keyOf(this.waiting);
      if (this.reaches(key)) return this.take(this.window, key - this.firstKey, next);
      (this.strays ??= new Buckets()).add(key, 1);
      this.take(UNREAD, 0, next);
    });
  }

  /** Widens the window to a key's octave, if it must and may. */
  private reaches(key: number): boolean {
    if (key < FIRST_NORMAL_KEY) return false;
    const { window } = this;
    const octave = key - (key % PER_OCTAVE);
    const oldFirst = window === NO_WINDOW ? octave : this.firstKey;
    const first = Math.min(oldFirst, octave);
    const width = Math.max(oldFirst + window.length, octave + PER_OCTAVE) - first;
    if (width > WIDEST_WINDOW) return false;
    if (width > window.length) {
      this.window = new Float64Array(width);
      this.window.set(window, oldFirst - first);
      this.firstKey = first;
    }
    return true;
  }
}
