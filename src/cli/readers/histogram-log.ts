/** HdrHistogram logs, as input to the report. */

import { basename } from 'node:path';
import { plural } from '../../format/number.js';
import type { Histogram } from '../../histogram/histogram.js';
import { checkLogMemory, intervalsOf } from '../../histogram/log.js';
import { badInput } from '../../input/errors.js';
import type { Recorded } from '../../profile/merge.js';
import { blankEntry } from '../../stats/entry.js';
import { Summary } from '../../stats/summary.js';
import { showProgress } from '../progress.js';

export function looksLikeLog(path: string, text: string): boolean {
  return !/^\s*[{[]/.test(text) && (/\.hlog(\.gz)?$/i.test(path) || /,\s*HIST/.test(text));
}

/** A summary whose percentiles are the histogram's own, at its own precision. */
class HistogramSummary extends Summary {
  private readonly histogram: Histogram;

  constructor(histogram: Histogram) {
    super();
    this.histogram = histogram;
    histogram.forEachBucket((count, _, middle) => this.repeat(middle, count));
    this.estimated = this.overweight = 0; // Every value was measured.
  }

  override quantiles(): (q: number) => number {
    return (q) => (q > 0 ? this.histogram.percentile(Math.min(q, 1) * 100) : this.histogram.min());
  }
}

/** A row for each tag, over all of its intervals. A log does not say what its unit is. */
export function figuresOfLog(path: string, text: string): Recorded {
  const scope = path === '-' ? 'stdin' : basename(path);
  const byTag = new Map<string, Histogram>();
  let [intervals, bytes, figures, first, last] = [0, 0, 5, Infinity, -Infinity];
  for (const { tag = '(untagged)', start, duration, histogram } of intervalsOf(text)) {
    showProgress(`reading interval ${++intervals} of ${scope}`);
    const known = byTag.get(tag);
    bytes -= known?.memorySize ?? 0;
    if (known) known.add(histogram);
    else byTag.set(tag, histogram.widen());
    checkLogMemory((bytes += (known ?? histogram).memorySize));
    figures = Math.min(figures, histogram.figures);
    first = Math.min(first, start);
    last = Math.max(last, start + duration);
  }
  if (intervals === 0) throw badInput('a histogram log with no intervals');

  const entries = Array.from(byTag, ([name, histogram]) => ({
    ...blankEntry({ scope, name, kind: 'value' }),
    rounded: true as const,
    summary: new HistogramSummary(histogram),
  }));
  const note = `${scope}: ${plural(intervals, 'interval')}, in its own unit, precise to ${plural(figures, 'figure')}`;
  return { entries, wall: (last - first) * 1000, notes: [note] };
}
