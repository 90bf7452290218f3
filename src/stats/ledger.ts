import { uninterrupted } from '#platform/ending/interrupts';
import { Buckets, FIRST_USUAL_KEY, keyOf, keyOfUsual, PER_OCTAVE } from './buckets.js';
import { Moments, type MomentFields } from './moments.js';
import { Summary, type SummaryPart } from './summary.js';

/** The places in `figures`: the members of `Moments`, the waiting value, and then the window. */
// prettier-ignore
const enum At { Count, Min, Max, Sum, Carry, Centre, Drift, Squares, Waiting, Window }

/** From a nanosecond to over a quarter of an hour. */
const WIDEST_WINDOW = 40 * PER_OCTAVE;
/** The largest count that V8 keeps as a small integer everywhere. */
const LONGEST_RUN = 2 ** 30 - 1;
const NOT_FOLDING = new Float64Array(At.Window);

/**
 * Moments and buckets, in the form that is quickest to add one value to: a single array of floats.
 *
 * Each value waits until the next one comes. Work on a duration just measured would hold up the
 * next reading of the clock, while work on the one before runs beside the present reading.
 */
export class Ledger {
  private figures = NOT_FOLDING;
  /** The window is the counts of `width` buckets, from `firstKey` on. */
  private firstKey = 0;
  private width = 0;
  /** How many more values it takes before the centre moves to the mean. */
  private run = 0;
  /** What the window cannot take: zero, negative values, and those too far from the rest. */
  private strays: Buckets | undefined = undefined;
  private notFinite = 0;

  get isFolding(): boolean {
    return this.figures !== NOT_FOLDING;
  }

  /** How many of its values were not finite, and so touch no other figure. */
  protected get rejectedByLedger(): number {
    return this.notFinite + Number(!Number.isFinite(this.figures[At.Waiting]));
  }

  /**
   * Takes the waiting value in, and has `next` wait. Returns false, having done nothing, if that is a
   * job for `foldSlowly`. It calls nothing between its writes, where an interrupt could come.
   */
  fold(next: number): boolean {
    const figures = this.figures;
    const value = figures[At.Waiting];
    const index = keyOfUsual(value) - this.firstKey;
    if (index >>> 0 >= this.width || this.run === 0) return false;
    this.run--;
    figures[At.Waiting] = next;
    figures[At.Count]++;
    const before = figures[At.Sum];
    const sum = before + value;
    const part = sum - before;
    figures[At.Sum] = sum;
    figures[At.Carry] += before - (sum - part) + (value - part);
    const distance = value - figures[At.Centre];
    figures[At.Drift] += distance;
    figures[At.Squares] += distance * distance;
    if (value < figures[At.Min]) figures[At.Min] = value;
    if (value > figures[At.Max]) figures[At.Max] = value;
    figures[At.Window + index]++;
    return true;
  }

  /** For the first value, for one outside the window, and whenever the count has doubled. */
  foldSlowly(next: number): void {
    uninterrupted(() => {
      if (this.isFolding) this.takeWaiting();
      else {
        this.figures = new Float64Array(At.Window);
        this.setMoments(new Moments());
      }
      this.figures[At.Waiting] = next;
    });
  }

  parts(): SummaryPart[] {
    if (!this.isFolding) return [];
    const { figures, firstKey, strays } = this;
    const forEachBucket: SummaryPart['forEachBucket'] = (visit) => {
      figures.subarray(At.Window).forEach((count, at) => count > 0 && visit(firstKey + at, count));
      strays?.forEach(visit);
    };
    const moments = this.moments();
    const taken = { moments, values: undefined, estimated: 0, overweight: 0, forEachBucket };
    return [taken, Summary.of(Float64Array.of(figures[At.Waiting]).filter(Number.isFinite))];
  }

  protected clearLedger(): void {
    this.figures = NOT_FOLDING;
    this.width = this.run = this.notFinite = 0;
    this.strays = undefined;
  }

  private takeWaiting(): void {
    const value = this.figures[At.Waiting];
    if (!Number.isFinite(value)) return void this.notFinite++;
    const moments = this.moments();
    moments.addOne(value);
    this.setMoments(moments);
    this.run = Math.min(moments.count - 1, LONGEST_RUN) | 0;
    const key = keyOf(value);
    if (this.reaches(key)) this.figures[At.Window + key - this.firstKey]++;
    else (this.strays ??= new Buckets()).add(key, 1);
  }

  private moments(): Moments {
    const { figures } = this;
    const moments = new Moments();
    moments.count = figures[At.Count];
    moments.min = figures[At.Min];
    moments.max = figures[At.Max];
    moments.sum = figures[At.Sum];
    moments.carry = figures[At.Carry];
    moments.centre = figures[At.Centre];
    moments.drift = figures[At.Drift];
    moments.squares = figures[At.Squares];
    return moments;
  }

  private setMoments({ count, min, max, sum, carry, centre, drift, squares }: MomentFields): void {
    const { figures } = this;
    figures[At.Count] = count;
    figures[At.Min] = min;
    figures[At.Max] = max;
    figures[At.Sum] = sum;
    figures[At.Carry] = carry;
    figures[At.Centre] = centre;
    figures[At.Drift] = drift;
    figures[At.Squares] = squares;
  }

  /** Widens the window to a key's octave, if it must and may. */
  private reaches(key: number): boolean {
    if (key < FIRST_USUAL_KEY) return false;
    const octave = key - (key % PER_OCTAVE);
    const oldFirst = this.width === 0 ? octave : this.firstKey;
    const first = Math.min(oldFirst, octave);
    const width = Math.max(oldFirst + this.width, octave + PER_OCTAVE) - first;
    if (width > WIDEST_WINDOW) return false;
    if (width > this.width) {
      const figures = new Float64Array(At.Window + width);
      figures.set(this.figures.subarray(0, At.Window));
      figures.set(this.figures.subarray(At.Window), At.Window + oldFirst - first);
      this.figures = figures;
      this.firstKey = first | 0;
      this.width = width | 0;
    }
    return true;
  }
}
