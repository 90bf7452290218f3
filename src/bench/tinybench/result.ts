/** From samples to a task's result. */

import { criticalT, Stats } from '../../stats/stats.js';
import type { Summary } from '../../stats/summary.js';
import type { Samples } from '../engine/samples.js';
import type { Statistics, TaskResultErrored, TaskResultWithStatistics } from './result-types.js';

export type Outcome =
  | { state: 'not-started' | 'started' | 'aborted' }
  | TaskResultErrored
  | ({ state: 'completed' | 'aborted-with-statistics' } & TaskResultWithStatistics);

/** How many evenly spaced quantiles stand in for samples that have been folded. */
const STAND_INS = 1001;

/** @internal */
export function measurementsOf(
  samples: Samples,
  empty: boolean,
  retain: boolean,
): TaskResultWithStatistics {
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
