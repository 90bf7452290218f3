/** The figures of one distribution. The short names are trakr's. */
export interface Statistics {
  /** How many values there are. */
  cnt: number;
  sum: number;
  avg: number;
  /** Variance: of a sample, unless the population's was asked for. */
  var: number;
  /** Standard deviation. */
  std: number;
  /** Standard error of the mean. */
  sem: number;
  /** Margin of error of the mean, at 95% confidence. */
  moe: number;
  /** `moe` as a percentage of the mean. */
  rme: number;
  min: number;
  max: number;
  p50: number;
  p90: number;
  p95: number;
  p99: number;
  p999: number;
  /** False once the percentiles are estimates. */
  exact: boolean;
  /** NaN, infinities and non-numbers. They touch no other figure. */
  rejected: number;
  /** How many of `cnt` were not measured on their own. Present only if there are any. */
  estimated?: number;
}

/** Durations in milliseconds (`'time'`), or numbers without a unit (`'value'`). */
export interface DistributionRow extends Statistics {
  scope: string;
  name: string;
  kind: 'time' | 'value';
  /**
   * The milliseconds in which at least one of its spans was open: `sum`, with overlap counted once.
   * Only durations have it, and of those not gauges, nor rows from a profile that lacks it.
   */
  covered?: number;
  /** Spans that have started and not ended. Present only if there are any. */
  running?: number;
  /** Spans that were given up unfinished. Present only if there are any. */
  dropped?: number;
  /** Present on readings of a level, such as memory in use, whose sum means nothing. */
  gauge?: true;
  /** Present if the values were rounded before they reached us, so that only `cnt` is exact. */
  rounded?: true;
}

export interface CountRow {
  scope: string;
  name: string;
  kind: 'count';
  sum: number;
  rejected: number;
}

/** One line of a report. */
export type Row = DistributionRow | CountRow;

/** The name, or the scope, that takes whatever is past the limit of names. */
export const OTHER = '(other)';
