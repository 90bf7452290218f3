/** A task may say itself how long a call took, by returning an object. */

import type { Job } from '../engine/job.js';

export interface FnReturnedObject {
  /** The milliseconds to record for this call. */
  overriddenDuration?: number;
  /** The milliseconds by which this call uses up the task's `time`. */
  overriddenIterationCost?: number;
}

function figure(result: unknown, key: keyof FnReturnedObject): number | undefined {
  if (typeof result !== 'object' || result === null || !(key in result)) return undefined;
  const value: unknown = Reflect.get(result, key);
  return typeof value === 'number' && value >= 0 && value < Infinity ? value : undefined;
}

/**
 * Only the last result of a batch is looked at, which costs other tasks nothing. From the first that
 * overrides, calls run one by one. The first batch is a single call anyway.
 */
export function withOverrides(job: Job): Job {
  const overriding: Job = {
    ...job,
    *run(count) {
      const batch = yield* job.run(count);
      const ms = figure(batch.last, 'overriddenDuration');
      const cost = figure(batch.last, 'overriddenIterationCost');
      if (ms === undefined && cost === undefined) return batch;
      overriding.singly = true;
      overriding.empty = undefined;
      if (count > 1) return yield* overriding.run(1);
      return { ms: ms ?? batch.ms, calls: 1, cost: cost ?? ms, overridden: ms !== undefined };
    },
  };
  return overriding;
}
