/** A task's result, in tinybench's shape and by its names. */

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

export interface TaskResultWithStatistics {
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

export type Samples = [number, ...number[]];
export type SortedSamples = Samples;

export type TaskResultNotStarted = { state: 'not-started' };
export type TaskResultStarted = { state: 'started' };
export type TaskResultAborted = { state: 'aborted' };
export type TaskResultErrored = { state: 'errored'; error: Error };
export type TaskResultCompleted = { state: 'completed' } & TaskResultWithStatistics;
export type TaskResultAbortedWithStatistics = {
  state: 'aborted-with-statistics';
} & TaskResultWithStatistics;

/** Other runtimes that tinybench names are reported as `'browser'`. */
export type JSRuntime = 'node' | 'bun' | 'deno' | 'browser' | (string & {});

export interface TaskResultRuntimeInfo {
  runtime: JSRuntime;
  runtimeVersion: string;
}

export interface TaskResultTimestampProviderInfo {
  timestampProviderName: string;
}

export type TaskResult = (
  | TaskResultNotStarted
  | TaskResultStarted
  | TaskResultAborted
  | TaskResultErrored
  | TaskResultCompleted
  | TaskResultAbortedWithStatistics
) &
  TaskResultRuntimeInfo &
  TaskResultTimestampProviderInfo & { aborted: boolean };
