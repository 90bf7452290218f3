/** Whether samples say more of the clock than of the task, by tinybench's criteria. */

import { Stats } from '../../stats/stats.js';

export type TimerSaturationReason = 'low-distinct' | 'zero-dominated' | 'zero-mad';

/** In ascending order. */
type Sorted = ArrayLike<number>;

export function medianAbsoluteDeviation(samples: Sorted): number {
  const median = Stats.ptile(samples, 0.5);
  return Stats.median(Array.from(samples, (sample) => Math.abs(sample - median)));
}

export function classifyTimerSaturation(
  samples: Sorted,
  mad: number,
): TimerSaturationReason | undefined {
  const list = Array.from(samples);
  if (list.length < 10) return undefined;
  if (list.filter((sample) => sample === 0).length > list.length / 2) return 'zero-dominated';
  const expected = Math.min(Math.max(Math.floor(list.length / 1000), 3), 10);
  if (new Set(list).size < expected) return 'low-distinct';
  return list.length > 100 && mad === 0 ? 'zero-mad' : undefined;
}

export function detectTimerSaturation(samples: Sorted, mad: number): boolean {
  return classifyTimerSaturation(samples, mad) !== undefined;
}

/** The smallest sample above 0 that comes twice, or else the smallest above 0. */
export function estimateResolution(samples: Sorted): number | undefined {
  const positive = Array.from(samples).filter((sample) => sample > 0);
  return positive.find((sample, i) => sample === positive[i + 1]) ?? positive[0];
}
