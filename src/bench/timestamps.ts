/** The clocks that a `Bench` can use, in tinybench's terms. */

import { nanosecondClocks } from '#platform/runtime';
import { checkType } from '../core/checks.js';
import { clock } from '../core/clock.js';
import { invalid } from '../core/errors.js';
import type { ReadClock } from './engine/loop.js';

export interface TimestampProvider {
  name: string;
  fn(): number | bigint;
  toMs(timestamp: number | bigint): number;
  /** Accepted for tinybench's sake, and not needed. */
  fromMs?(ms: number): number | bigint;
}

export type TimestampChoice =
  'auto' | 'performanceNow' | 'hrtimeNow' | 'bunNanoseconds' | TimestampProvider;

/** @internal */
export const performanceNow: ReadClock = () => clock.now();

/** @internal */
export function pickClock(
  choice: TimestampChoice | undefined,
  now: ReadClock | undefined,
): { name: string; read: ReadClock } {
  if (now !== undefined) {
    if (choice !== undefined) throw invalid('now', 'left out when timestampProvider is given', now);
    checkType('now', now, 'function');
    return { name: 'custom', read: now };
  }
  if (typeof choice === 'object') {
    checkType('timestampProvider.fn', choice?.fn, 'function');
    checkType('timestampProvider.toMs', choice.toMs, 'function');
    return { name: choice.name, read: () => Number(choice.toMs(choice.fn())) };
  }
  const clocks = new Map(Object.entries(nanosecondClocks()));
  const name = (choice === 'auto' ? [...clocks.keys()][0] : choice) ?? 'performanceNow';
  if (name === 'performanceNow') return { name, read: performanceNow };
  const nanoseconds = clocks.get(name);
  if (nanoseconds) return { name, read: () => Number(nanoseconds()) / 1e6 };
  throw invalid(
    'timestampProvider',
    `one of ${['auto', 'performanceNow', ...clocks.keys()].join(', ')}, or a provider`,
    choice,
  );
}
