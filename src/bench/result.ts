/** A task's result, in tinybench's shape. */

import { criticalT, Stats } from '../core/stats.js';
import type { Summary } from '../core/summary.js';
import type { Samples } from './engine/samples.js';

export interface Statistics {
  mean: number;
  min: number;
  max: number;
  variance: number;
  sd: number;
  sem: number;
  df: number;
  critical: number;
  moe: number;
  /** `moe` as a percentage of the mean. */
  rme: number;
  /** The mean distance from the mean, and the median distance from the median. */
  aad: number;
  mad: number;
  p50: number;
  p75: number;
  p99: number;
  p995: number;
  p999: number;
  /** A sample is the mean of one batch of calls. */
  samplesCount: number;
  /** In ascending order, with `retainSamples`. */
  samples: number[] | undefined;
}

export interface Measurements {
  /** In milliseconds a call. */
  latency: Statistics;
  /** In calls a second. */
  throughput: Statistics;
  /** The mean milliseconds of a call. */
  period: number;
  totalTime: number;
  /** The mean calls of a sample. Above 1, percentiles and extremes are of batches, not of single calls. */
  batchSize: number;
  /** True if the task cannot be told from an empty function. */
  empty: boolean;
}

export type Outcome =
  | { state: 'not-started' | 'started' | 'aborted' }
  | { state: 'errored'; error: Error }
  | ({ state: 'completed' | 'aborted-with-statistics' } & Measurements);

export type TaskResult = Outcome & {
  aborted: boolean;
  runtime: string;
  runtimeVersion: string;
  timestampProviderName: string;
};

/** How many evenly spaced quantiles stand in for samples that have been folded. */
const STAND_INS = 1001;

/** @internal */
export function measurementsOf(samples: Samples, empty: boolean, retain: boolean): Measurements {
  const latency = statisticsOf(samples.summary('latency'), samples.mean, retain);
  const rate = samples.ms && 1000 / samples.mean;
  return {
    latency,
    // The mean rate is one over the mean latency, and so is as certain as that.
    throughput: {
      ...statisticsOf(samples.summary('throughput'), rate, retain),
      sem: (rate * latency.sem) / latency.mean || 0,
      moe: (rate * latency.rme) / 100,
      rme: latency.rme,
    },
    period: samples.mean,
    totalTime: samples.ms,
    batchSize: samples.calls / samples.batches,
    empty,
  };
}

/** `mean` is of all calls, so a small batch weighs less in it than a large one. */
function statisticsOf(summary: Summary, mean: number, retain: boolean): Statistics {
  const { cnt, min, max, var: variance, std: sd, sem, moe, p50, p99, p999 } = summary.stats();
  const quantile = summary.quantiles();
  const values = summary.values
    ? [...summary.values]
    : Array.from({ length: STAND_INS }, (_, i) => quantile((i + 0.5) / STAND_INS));
  const distances = (from: number): number[] => values.map((value) => Math.abs(value - from));
  return {
    ...{ mean, min, max, variance, sd, sem, moe, p50, p99, p999 },
    df: Math.max(cnt - 1, 0),
    critical: criticalT(cnt),
    rme: mean && (100 * moe) / mean,
    aad: Stats.mean(distances(mean)),
    mad: Stats.median(distances(p50)),
    p75: quantile(0.75),
    p995: quantile(0.995),
    samplesCount: cnt,
    samples: retain ? values : undefined,
  };
}
