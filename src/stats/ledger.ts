/**
 * The running figures of many names, in flat arrays that are indexed by tag. Taking in a value
 * touches one row of eight floats and one count, and allocates nothing.
 */

import { roundingError } from './arithmetic.js';
import { Buckets, FIRST_NORMAL_KEY, keyOf, keyOfUsual, PER_OCTAVE } from './buckets.js';
import type { SummaryPart } from './summary.js';

// A row holds the fields of `Moments`, which explains them.
const COUNT = 0;
const MIN = 1;
const MAX = 2;
const SUM = 3;
const CARRY = 4;
const CENTRE = 5;
const DRIFT = 6;
const SQUARES = 7;
const ROW = 8;

/** From a nanosecond to over a quarter of an hour. */
const WIDEST_WINDOW = 40 * PER_OCTAVE;
const NO_WINDOW = new Float64Array(0);

export class Ledger {
  private rows = new Float64Array(0);
  /** The counts of an unbroken run of buckets, from the key in `firstKeys` on. */
  private windows: Float64Array[] = [];
  private firstKeys = new Int32Array(0);
  /** What no window takes: zero, negative values, and those that are too far from the rest. */
  private readonly strays: (Buckets | undefined)[] = [];

  /** Makes room for the tags below `tags`. */
  reserve(tags: number): void {
    const had = this.windows.length;
    if (tags <= had) return;
    const size = Math.max(tags, 2 * had);
    const [rows, firstKeys] = [new Float64Array(size * ROW), new Int32Array(size)];
    rows.set(this.rows);
    firstKeys.set(this.firstKeys);
    this.rows = rows;
    this.firstKeys = firstKeys;
    this.windows = this.windows.concat(new Array(size - had).fill(NO_WINDOW));
  }

  add(tag: number, value: number): void {
    const { rows } = this;
    const at = tag * ROW;
    const count = rows[at + COUNT];
    if ((count & (count - 1)) === 0) this.recentre(at, value);
    rows[at + COUNT] = count + 1;
    if (value < rows[at + MIN]) rows[at + MIN] = value;
    if (value > rows[at + MAX]) rows[at + MAX] = value;
    const sum = rows[at + SUM];
    rows[at + SUM] = sum + value;
    rows[at + CARRY] += roundingError(sum, value);
    const distance = value - rows[at + CENTRE];
    rows[at + DRIFT] += distance;
    rows[at + SQUARES] += distance * distance;

    const window = this.windows[tag];
    const index = keyOfUsual(value) - this.firstKeys[tag];
    if (index >= 0 && index < window.length) window[index]++;
    else this.addOutside(tag, keyOf(value));
  }

  /** What a tag has taken in, if anything. */
  part(tag: number): SummaryPart | undefined {
    const [count, min, max, sum, carry, centre, drift, squares] = this.row(tag);
    if (!count) return undefined;
    const [window, firstKey, strays] = [this.windows[tag], this.firstKeys[tag], this.strays[tag]];
    return {
      moments: { count, min, max, sum, carry, centre, drift, squares },
      values: undefined,
      estimated: 0,
      overweight: 0,
      forEachBucket(visit) {
        window.forEach((size, index) => size > 0 && visit(firstKey + index, size));
        strays?.forEach(visit);
      },
    };
  }

  forget(tag: number): void {
    if (tag >= this.windows.length) return;
    this.row(tag).fill(0);
    this.windows[tag] = NO_WINDOW;
    this.strays[tag] = undefined;
  }

  private row(tag: number): Float64Array {
    return this.rows.subarray(tag * ROW, (tag + 1) * ROW);
  }

  /** At the first value, and whenever the count has doubled. */
  private recentre(at: number, value: number): void {
    const { rows } = this;
    const count = rows[at + COUNT];
    if (count === 0) {
      rows[at + MIN] = rows[at + MAX] = rows[at + CENTRE] = value;
      return;
    }
    const centre = rows[at + CENTRE] + rows[at + DRIFT] / count;
    const step = centre - rows[at + CENTRE];
    rows[at + SQUARES] -= step * (2 * rows[at + DRIFT] - count * step);
    rows[at + DRIFT] -= count * step;
    rows[at + CENTRE] = centre;
  }

  /** Widens the window to the key's octave, if it may. */
  private addOutside(tag: number, key: number): void {
    const old = this.windows[tag];
    const octave = key - (key % PER_OCTAVE);
    const oldFirst = old === NO_WINDOW ? octave : this.firstKeys[tag];
    const first = Math.min(oldFirst, octave);
    const width = Math.max(oldFirst + old.length, octave + PER_OCTAVE) - first;
    if (key < FIRST_NORMAL_KEY || width > WIDEST_WINDOW) {
      (this.strays[tag] ??= new Buckets()).add(key, 1);
      return;
    }
    const window = new Float64Array(width);
    window.set(old, oldFirst - first);
    window[key - first]++;
    this.windows[tag] = window;
    this.firstKeys[tag] = first;
  }
}
