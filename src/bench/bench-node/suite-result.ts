/** A benchmark's result, in bench-node's shape. */

import { formatDuration } from '../../format/duration.js';
import { invalid } from '../../input/errors.js';
import type { Samples } from '../engine/samples.js';

/** Of batches of calls, in nanoseconds a call. */
export interface SuiteHistogram {
  samples: number[];
  /** The same list, by bench-node's name. */
  sampleData: number[];
  min: number;
  max: number;
  mean: number;
  stddev: number;
  /** `stddev` as a percentage of the mean. */
  cv: number;
  percentile(percentile: number): number;
  toString(): string;
}

export interface SuiteResult {
  name: string;
  opsSec: number;
  opsSecPerRun: number[];
  /** In the mode `time`, the mean seconds of a run. */
  totalTime?: number;
  iterations: number;
  histogram: SuiteHistogram;
  baseline: boolean;
  /** True if it cannot be told from an empty function. */
  empty: boolean;
  plugins: { name: string; result: unknown; report: string }[];
}

/** What bench-node's own reporters expect: a count in `samples`, and no rate in the mode `time`. */
export interface ReportedResult extends Omit<SuiteResult, 'histogram' | 'opsSec' | 'opsSecPerRun'> {
  opsSec?: number;
  opsSecPerRun?: number[];
  histogram: Omit<SuiteHistogram, 'samples'> & { samples: number };
}

/** @internal */
export function asReported({ opsSec, opsSecPerRun, ...result }: SuiteResult): ReportedResult {
  const histogram = { ...result.histogram, samples: result.histogram.samples.length };
  return { ...result, ...(result.totalTime === undefined && { opsSec, opsSecPerRun }), histogram };
}

/** @internal */
export function histogramOf(samples: Samples): SuiteHistogram {
  const summary = samples.summary('latency');
  const { min, max, std, p50, p99 } = summary.stats();
  const sampleData = Array.from(summary.values!, (ms) => ms * 1e6);
  return {
    samples: sampleData,
    sampleData,
    min: min * 1e6,
    max: max * 1e6,
    mean: samples.mean * 1e6,
    stddev: std * 1e6,
    cv: (100 * std) / samples.mean || 0,
    percentile(percentile) {
      if (!(percentile >= 0 && percentile <= 100))
        throw invalid('percentile', 'from 0 to 100', percentile);
      return summary.quantiles()(percentile / 100) * 1e6;
    },
    toString: () =>
      Object.entries({ min, p50, p99, max })
        .map(([key, ms]) => `${key} ${formatDuration(ms)}`)
        .join(', '),
  };
}
