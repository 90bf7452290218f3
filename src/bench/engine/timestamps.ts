/** The clocks that a `Bench` can use, in tinybench's terms. */

import { nanosecondClocks } from '#platform/runtime';
import { clock } from '../../core/clock.js';
import { checkType, optionalChoice } from '../../input/checks.js';
import { failure, invalid } from '../../input/errors.js';
import { Stats } from '../../stats/stats.js';
import type { ReadClock } from './loop.js';

export type NowFn = () => number;
export type TimestampValue = number | bigint;
export type TimestampFn = () => TimestampValue;
export type TimestampFns = 'auto' | 'bunNanoseconds' | 'custom' | 'hrtimeNow' | 'performanceNow';
export type TimestampProviderName = TimestampFns | (string & {});

export interface TimestampProvider {
  name: TimestampProviderName;
  fn(): TimestampValue;
  toMs(timestamp: TimestampValue): number;
  /** Accepted for tinybench's sake, and not needed. */
  fromMs?(ms: number): TimestampValue;
}

export type TimestampChoice = TimestampFns | TimestampProvider;

const NAMES = ['auto', 'performanceNow', 'hrtimeNow', 'bunNanoseconds', 'custom'];

/** Nanoseconds as milliseconds. */
export const nToMs = (nanoseconds: TimestampValue): number => Number(nanoseconds) / 1e6;

/** Milliseconds as nanoseconds. */
export const mToNs = (ms: TimestampValue): number => Number(ms) * 1e6;

export const performanceNow: NowFn = () => clock.now();

function inMilliseconds(name: string, fn: NowFn): Required<TimestampProvider> {
  return { name, fn, toMs: Number, fromMs: Number };
}

function missingHrtime(): never {
  throw failure('ERR_TICKMARK_UNSUPPORTED', 'this runtime has no process.hrtime');
}

export const performanceNowTimestampProvider = inMilliseconds('performanceNow', performanceNow);

export const hrtimeNowTimestampProvider: Required<TimestampProvider> = {
  name: 'hrtimeNow',
  fn: nanosecondClocks().hrtimeNow ?? missingHrtime,
  toMs: nToMs,
  fromMs: (ms) => BigInt(Math.round(mToNs(ms))),
};

export const hrtimeNow: NowFn = () => nToMs(hrtimeNowTimestampProvider.fn());

/** A clock that this runtime lacks gives way to `performanceNow`, whose name the results then have. @internal */
export function pickProvider(
  choice: TimestampChoice | NowFn | null | undefined,
  now: NowFn | undefined,
): TimestampProvider {
  if (now !== undefined) {
    if (choice !== undefined) throw invalid('now', 'left out when timestampProvider is given', now);
    checkType('now', now, 'function');
    return inMilliseconds('custom', now);
  }
  if (typeof choice === 'function') return inMilliseconds('custom', choice);
  if (typeof choice === 'object' && choice !== null) {
    checkType('timestampProvider.fn', choice.fn, 'function');
    checkType('timestampProvider.toMs', choice.toMs, 'function');
    return choice;
  }
  optionalChoice('timestampProvider', choice ?? undefined, NAMES);
  const clocks = nanosecondClocks();
  const name = (choice === 'auto' ? Object.keys(clocks)[0] : choice) ?? 'performanceNow';
  if (!(name in clocks)) return performanceNowTimestampProvider;
  if (name === 'hrtimeNow') return hrtimeNowTimestampProvider;
  return { name, fn: clocks[name], toMs: nToMs, fromMs: mToNs };
}

/** @internal */
export function readerOf(provider: TimestampProvider): ReadClock {
  if (provider.toMs === Number) return provider.fn as ReadClock;
  return () => Number(provider.toMs(provider.fn()));
}

export type TimerOverheadEstimatorKind = 'median' | 'min' | 'p05';

export interface CalibrateTimerOverheadOptions {
  estimator?: TimerOverheadEstimatorKind;
  pairs?: number;
  warmupPairs?: number;
}

/** The milliseconds between two readings in a row, or 0 for a clock too coarse to show them. */
export function calibrateTimerOverhead(
  provider: TimestampProvider,
  { estimator = 'median', pairs = 1024, warmupPairs = 64 }: CalibrateTimerOverheadOptions = {},
): number {
  const gaps = (length: number): number[] =>
    Array.from({ length: Number.isInteger(length) ? length : 0 }, () => {
      const [first, second] = [provider.fn(), provider.fn()] as number[];
      return provider.toMs(second - first);
    });
  gaps(warmupPairs);
  const seen = gaps(pairs).filter((gap) => gap > 0);
  if (seen.length < pairs / 2) return 0;
  return Stats.percentile(seen, { min: 0, p05: 0.05, median: 0.5 }[estimator] ?? 0.5);
}
