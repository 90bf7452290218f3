/** A job is something that the engine can time in batches. All fronts reduce their tasks to one. */

import { traitsOf } from './clocks.js';
import type { Batch, Loop, ReadClock } from './loop.js';
import { settle, type Routine } from './steps.js';

export interface Job {
  read: ReadClock;
  run(count: number): Routine<Batch>;
  /** The calls of a batch, as calibrated so far. */
  batchSize?: number;
  /** Whether every batch has to be one call. */
  singly?: boolean;
  /** The milliseconds by which a call's time can be off, however many are made. */
  noise?: number;
  /** Whether a batch has untimed work that does not grow with its size. */
  hasFixedCost?: boolean;
  /** The same job around a function that does nothing, to tell whether this one does anything. */
  empty?(): Job;
}

export function loopJob(loop: Loop, read: ReadClock, empty?: () => Job): Job {
  return { read, run: (count) => settle(loop(count)), empty };
}

/**
 * A job with untimed work around every call. Each call then needs its own two readings of the clock,
 * whose cost is taken off.
 */
export function pacedJob(
  loop: Loop,
  read: ReadClock,
  before?: () => unknown,
  after?: () => unknown,
  empty?: () => Job,
): Job {
  const { overhead } = traitsOf(read);
  function* run(calls: number): Routine<Batch> {
    let ms = -calls * overhead;
    let last: unknown;
    for (let i = 0; i < calls; i++) {
      if (before) yield* settle(before());
      const call = yield* settle(loop(1));
      ms += call.ms;
      last = call.last;
      if (after) yield* settle(after());
    }
    return { ms, calls, last };
  }
  return { read, run, empty, noise: overhead / 4 };
}
