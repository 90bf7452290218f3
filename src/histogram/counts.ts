/** A histogram's counts in steps of the reader's choosing, as HdrHistogram for C iterates them. */

import { formatCount } from '../format/number.js';
import { failure } from '../input/errors.js';
import type { Layout } from './layout.js';

export interface Step {
  count: number;
  /** The lowest value of the bucket at which the step ends. */
  value: number;
}

const MAX_STEPS = 10_000_000;

/** A step takes the buckets up to that of its level, and the steps go on until all are taken. */
export function countsInSteps(
  counts: Float64Array,
  layout: Layout,
  first: number,
  after: (level: number) => number,
): Step[] {
  const last = counts.findLastIndex((count) => count > 0);
  if (last < 0) return [];
  const isNeeded = (level: number, taken: number): boolean =>
    taken <= last || layout.indexOf(level) <= last;
  const end = layout.endOfOctave(counts.length - 1);
  const steps: Step[] = [];
  for (let level = first, taken = 0; isNeeded(level, taken); level = after(level)) {
    const index = Math.min(layout.indexOf(level), end);
    let count = 0;
    for (; taken <= Math.min(index, last); taken++) count += counts[taken];
    if (steps.push({ count, value: layout.lowestAt(index) }) > MAX_STEPS) throw tooManySteps();
  }
  return steps;
}

function tooManySteps(): Error {
  const message = `that makes more than the limit of ${formatCount(MAX_STEPS)} steps`;
  return failure('ERR_TICKMARK_INVALID_ARGUMENT', message, RangeError);
}
