import { loopJob, pacedJob, type Job } from './job.js';
import { loopOf, type Additions, type Loop, type ReadClock } from './loop.js';
import { settle, type Routine } from './steps.js';
import { isThenable } from './thenable.js';
import { guard } from './watchdog.js';

export interface FunctionOptions {
  read: ReadClock;
  /** How long a promise may take to settle. */
  timeout?: number;
  /** Left out, it is found out. */
  isAsync?: boolean;
  /** Untimed work around every call. */
  before?: () => unknown;
  after?: () => unknown;
  additions?: Additions;
}

export const PROMISE_TIMEOUT = 60_000;

/** A result to wait for, if it is a promise, but not for ever. */
export function guarded<Value>(
  result: Value | PromiseLike<Value>,
  timeout = PROMISE_TIMEOUT,
): Value | Promise<Value> {
  return isThenable(result)
    ? guard(result as PromiseLike<Value>, 'the promise never settled', timeout)
    : (result as Value);
}

/** Makes one untimed call, unless the kind of function tells already. */
export function* returnsPromise(
  fn: () => unknown,
  { before, after, timeout }: Partial<FunctionOptions>,
): Routine<boolean> {
  if (Object.prototype.toString.call(fn) === '[object AsyncFunction]') return true;
  yield* settle(guarded(before?.(), timeout));
  const result = fn();
  yield* settle(guarded(result, timeout));
  yield* settle(guarded(after?.(), timeout));
  return isThenable(result);
}

/** The job of a plain or an async function. */
export function* functionJob(fn: () => unknown, options: FunctionOptions): Routine<Job> {
  const { read, timeout, before, after, additions } = options;
  const isAsync = options.isAsync ?? (yield* returnsPromise(fn, options));
  const [guardedBefore, guardedAfter] = [before, after].map(
    (hook) => hook && (() => guarded(hook(), timeout)),
  );

  function jobOf(subject: () => unknown, hooked: boolean, empty?: () => Job): Job {
    const timed = loopOf(subject, isAsync, read, additions);
    // The guard is set first and the loop started after it, so as not to be timed.
    const loop: Loop = isAsync
      ? (count) => guarded(Promise.resolve(count).then(timed), timeout)
      : timed;
    if (!before && !after) return loopJob(loop, read, empty);
    return hooked ? pacedJob(loop, read, guardedBefore, guardedAfter, empty) : pacedJob(loop, read);
  }
  return jobOf(fn, true, () => jobOf(isAsync ? async () => {} : () => {}, false));
}
