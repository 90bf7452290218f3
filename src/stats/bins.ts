/** A distribution as a few bars on a log axis, for drawing. */

import { valueOfKey } from './buckets.js';
import type { Summary } from './summary.js';

export type Axis = [low: number, high: number];

/** An axis for the positive values of all, at least `ratio` from end to end. None if there are none. */
export function logAxis(summaries: Summary[], ratio: number): Axis | undefined {
  let [low, high] = [Infinity, 0];
  for (const summary of summaries) {
    summary.forEachBucket((key) => {
      if (key <= 0) return;
      low = Math.min(low, valueOfKey(key));
      high = Math.max(high, valueOfKey(key));
    });
  }
  if (high === 0) return undefined;
  const padding = Math.max(Math.sqrt(ratio * (low / high)), 1.05);
  return [Math.max(low / padding, Number.MIN_VALUE), Math.min(high * padding, Number.MAX_VALUE)];
}

/** How many values fall on each of `length` equal stretches of an axis. */
export function logBins(summary: Summary, [low, high]: Axis, length: number): number[] {
  const bins = new Array<number>(length).fill(0);
  const scale = length / (Math.log(high) - Math.log(low));
  summary.forEachBucket((key, count) => {
    if (key <= 0) return;
    const bin = Math.floor((Math.log(valueOfKey(key)) - Math.log(low)) * scale);
    bins[Math.min(Math.max(bin, 0), length - 1)] += count;
  });
  return bins;
}
