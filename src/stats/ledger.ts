import { Buckets, FIRST_NORMAL_KEY, keyOf, keyOfUsual, PER_OCTAVE } from './buckets.js';
import { Moments } from './moments.js';
import type { SummaryPart } from './summary.js';

/** From a nanosecond to over a quarter of an hour. */
const WIDEST_WINDOW = 40 * PER_OCTAVE;
const NO_WINDOW = new Float64Array(0);

/** Moments and buckets, in the form that is quickest to add finite values to. */
export class Ledger implements SummaryPart {
  readonly moments = new Moments();
  readonly values = undefined;
  readonly estimated = 0;
  readonly overweight = 0;
  /** The counts of an unbroken run of buckets, from `firstKey` on. */
  private window = NO_WINDOW;
  private firstKey = 0;
  /** What the window cannot take: zero, negative values, and those too far from the rest. */
  private strays: Buckets | undefined = undefined;

  add(values: Float64Array): void {
    this.moments.add(values);
    let { window, firstKey } = this;
    for (let i = 0; i < values.length; i++) {
      const index = keyOfUsual(values[i]) - firstKey;
      if (index >>> 0 < window.length) window[index]++;
      else {
        this.addOutsideWindow(keyOf(values[i]));
        ({ window, firstKey } = this);
      }
    }
  }

  /** In no order. */
  forEachBucket(visit: (key: number, count: number) => void): void {
    this.window.forEach((count, index) => count > 0 && visit(this.firstKey + index, count));
    this.strays?.forEach(visit);
  }

  private addOutsideWindow(key: number): void {
    if (this.widenTo(key)) this.window[key - this.firstKey]++;
    else (this.strays ??= new Buckets()).add(key, 1);
  }

  /** Returns false if the window may not reach so far. */
  private widenTo(key: number): boolean {
    if (key < FIRST_NORMAL_KEY) return false;
    const { window } = this;
    const octave = key - (key % PER_OCTAVE);
    const oldFirst = window === NO_WINDOW ? octave : this.firstKey;
    const first = Math.min(oldFirst, octave);
    const width = Math.max(oldFirst + window.length, octave + PER_OCTAVE) - first;
    if (width > WIDEST_WINDOW) return false;
    this.window = new Float64Array(width);
    this.window.set(window, oldFirst - first);
    this.firstKey = first;
    return true;
  }
}
