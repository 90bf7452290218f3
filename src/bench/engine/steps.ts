/**
 * The engine is written once, as generators that yield whatever may have to be waited for. One
 * driver runs them synchronously, and the other waits.
 */

import { breathe } from '#platform/runtime';
import { clock } from '../../core/clock.js';
import { failure } from '../../input/errors.js';
import { isThenable } from './thenable.js';

export type Routine<Result = void> = Generator<unknown, Result, unknown>;

/** Yielded between batches: a good moment for timers, such as one that aborts the run. */
export const BETWEEN_BATCHES = Symbol('between batches');

const BREATHE_MS = 25;

export function* settle<Value>(value: Value | PromiseLike<Value>): Routine<Value> {
  return (isThenable(value) ? yield value : value) as Value;
}

export function runSync<Result>(steps: Routine<Result>): Result {
  let step = steps.next();
  while (!step.done) {
    if (step.value === BETWEEN_BATCHES) {
      step = steps.next();
      continue;
    }
    // The error below is the one to report, whatever becomes of the promise.
    Promise.resolve(step.value).catch(() => {});
    step = steps.throw(
      failure('ERR_TICKMARK_ASYNC', 'a task or hook is asynchronous: use run(), not runSync()'),
    );
  }
  return step.value;
}

export async function runAsync<Result>(steps: Routine<Result>): Promise<Result> {
  let breathed = clock.now();
  let step = steps.next();
  while (!step.done) {
    if (step.value !== BETWEEN_BATCHES) {
      step = await Promise.resolve(step.value).then(
        (value) => steps.next(value),
        (error: unknown) => steps.throw(error),
      );
      continue;
    }
    if (clock.now() - breathed > BREATHE_MS) {
      await breathe();
      breathed = clock.now();
    }
    step = steps.next();
  }
  return step.value;
}

/** Runs `count` copies of some steps side by side, and fails only when all have ended. */
export async function inLanes(count: number, lane: () => Routine): Promise<void> {
  const outcomes = await Promise.allSettled(Array.from({ length: count }, () => runAsync(lane())));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
