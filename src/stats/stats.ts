/** The one statistics module. Pure arithmetic, and the same on both sides of the gate. */

import type { Statistics } from '../format/row.js';
import { roundingError, saturate } from './arithmetic.js';

/** Student's t at 95%, two-sided, for 1 to 30 degrees of freedom. */
// prettier-ignore
const CRITICAL_T = [
  12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228,
  2.201, 2.179, 2.16, 2.145, 2.131, 2.12, 2.11, 2.101, 2.093, 2.086,
  2.08, 2.074, 2.069, 2.064, 2.06, 2.056, 2.052, 2.048, 2.045, 2.042,
];

export const criticalT = (observations: number): number =>
  CRITICAL_T[Math.max(Math.round(observations) - 2, 0)] ?? 1.96;

/** The `q`th quantile of `count` values, interpolated between the two nearest ranks. */
export const quantileOf = (count: number, valueAt: (rank: number) => number, q: number): number => {
  const position = (count - 1) * Math.min(Math.max(q, 0), 1);
  const below = valueAt(Math.floor(position));
  const above = valueAt(Math.ceil(position));
  const weight = position % 1;
  return count && (below === above ? below : below * (1 - weight) + above * weight);
};

/**
 * All figures, from the few that determine them. `m2` is the sum of the squared distances from the
 * mean, and `observations` is less than `cnt` where one measurement stands for several.
 */
export const describe = (
  cnt: number,
  sum: number,
  mean: number,
  m2: number,
  quantile: (q: number) => number,
  population?: boolean,
  observations = cnt,
): Statistics => {
  const avg = Math.min(Math.max(mean || 0, quantile(0)), quantile(1));
  const variance = cnt > 1 ? Math.abs(saturate(m2)) / (population ? cnt : cnt - 1) : 0;
  const std = Math.sqrt(variance);
  const sem = std / Math.sqrt(observations || 1);
  const moe = sem * criticalT(observations);
  return {
    cnt,
    sum: saturate(sum),
    avg,
    var: variance,
    std,
    sem,
    moe,
    rme: avg && saturate((moe / Math.abs(avg)) * 100),
    min: quantile(0),
    max: quantile(1),
    p50: quantile(0.5),
    p90: quantile(0.9),
    p95: quantile(0.95),
    p99: quantile(0.99),
    p999: quantile(0.999),
    exact: true,
    rejected: 0,
  };
};

type Values = ArrayLike<number>;
/** trakr took figures computed earlier, to save time. They are accepted, and not needed. */
type Figure = (values: Values, population?: boolean, ...precomputed: number[]) => number;

const sortFinite = (values: Values): Float64Array =>
  new Float64Array(Array.from(values).filter(Number.isFinite)).sort();

const percentile = (sorted: Values, q: number): number =>
  quantileOf(sorted.length, (rank) => sorted[rank], q);

const sumOf = (values: Float64Array): number => {
  let sum = 0;
  let carry = 0;
  for (const value of values) {
    carry += roundingError(sum, value);
    sum += value;
  }
  return sum + (carry || 0);
};

/** The figures of finite values in ascending order. */
export const describeSorted = (sorted: Float64Array, population?: boolean): Statistics => {
  const count = sorted.length;
  const sum = sumOf(sorted);
  const mean = Number.isFinite(sum) ? sum / count : sumOf(sorted.map((value) => value / count));
  const distances = sorted.map((value) => value - mean);
  // The second term makes up for the rounding of the mean.
  const m2 = sumOf(distances.map((distance) => distance ** 2)) - sumOf(distances) ** 2 / count;
  return describe(count, sum, mean, m2, (q) => percentile(sorted, q), population);
};

const compute = (values: Values, population?: boolean): Statistics => {
  const stats = describeSorted(sortFinite(values), population);
  return { ...stats, rejected: values.length - stats.cnt };
};

const figure =
  (field: keyof Statistics): Figure =>
  (values, population) =>
    compute(values, population)[field] as number;

/** The figures of `stats()`, for any array. What is not a finite number is left out. */
class StatsClass {
  static compute = compute;
  static sum = figure('sum');
  static mean = figure('avg') as (values: Values, sum?: number) => number;
  static min = figure('min');
  static max = figure('max');
  static median = figure('p50');
  static variance = figure('var');
  static standardDeviation = figure('std');
  static standardErrorOfMean = figure('sem');
  static marginOfError = figure('moe');
  static relativeMarginOfError = figure('rme');
  /** `q` runs from 0 to 1. */
  static percentile = (values: Values, q: number): number => percentile(sortFinite(values), q);
  /** `percentile`, for values that are sorted already. */
  static ptile = percentile;
}

/** A class, as trakr's is, so that it can be extended. */
export const Stats = StatsClass;
export type Stats = Statistics;
