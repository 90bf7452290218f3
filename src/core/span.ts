/**
 * A plain span, from start to end: one that is timed by the real clock, and is neither sampled, traced
 * nor nested. An instrument checks one flag, `isPlain`, and leaves every other span to its `Recorder`.
 *
 * `Store.series` finds the name, `beginSpan` and `endSpan` read the clock, and `Ledger.fold` does the
 * arithmetic. All four are small enough for V8 to inline into the caller together.
 */

import { now } from '#platform/realm/globals';
import { clock, elapsed } from './clock.js';
import type { Series } from './series.js';
import { taps } from './tap.js';

const tap = taps.normal;

/** Returns the time. */
export const beginSpan = (series: Series): number => {
  series.open++;
  tap.running++;
  return now();
};

/** Returns the duration. */
export const endSpan = (series: Series, begin: number): number => {
  const end = now();
  const duration = elapsed(begin, end);
  tap.running--;
  if (--series.open > 0 || series.overlapping || !tap.isPlain) endUnusually(series, begin, end);
  series.add(duration);
  return duration;
};

/** The span overlapped another of its name, or a tracer was switched on during it. */
const endUnusually = (series: Series, begin: number, end: number): void => {
  if (series.open > 0 || series.overlapping) series.endAmongOthers(begin, elapsed(begin, end));
  tap.listener?.span(series, begin, end, clock);
};

/** Where `time` keeps its span, until the application calls `end`. */
export class PlainSpan {
  declare private series: Series | undefined;
  declare private readonly begin: number;

  constructor(series: Series) {
    this.series = series;
    this.begin = beginSpan(series);
  }

  end<Value = void>(value?: Value): Value {
    const { series } = this;
    this.series = undefined;
    if (series !== undefined) endSpan(series, this.begin);
    return value as Value;
  }
}
