/**
 * The timed loops. Each task gets one compiled for it alone: in a shared loop the engine would inline
 * the first task and no other, and the order of tasks would decide the result.
 */

import { guard } from './watchdog.js';

export type ReadClock = () => number;

export interface Batch {
  ms: number;
  calls: number;
  /** What a plugin's code left there. */
  context?: object;
  /** The last call's result, unless that was a number. */
  last?: unknown;
  /** The milliseconds that it counts for in a plan, if not those that it took. */
  cost?: number;
  /** Whether `ms` is the task's own word, and not the clock's. */
  overridden?: boolean;
}

/** Makes and times `count` calls. */
export type Loop = (count: number) => Batch | PromiseLike<Batch>;

/** Source code to put around the clock and around each call, and the variables that it may use. */
export interface Additions {
  before: string;
  after: string;
  wrappers: string[];
  variables: Record<string, unknown>;
}

const NO_ADDITIONS: Additions = { before: '', after: '', wrappers: [], variables: {} };

/** Results go here, so that the code which makes them is not dead. A number is kept without a box. */
export const sink: { numbers: Float64Array; last: unknown } = {
  numbers: new Float64Array(1),
  last: undefined,
};

export const keepSource = (expression: string): string =>
  `const $result = ${expression};
  if (typeof $result === 'number') $numbers[0] = $result; else $sink.last = $result;`;

let compiled = 0;

/** Evaluates `source` in strict mode. Throws an `EvalError` where that is forbidden. */
export function compile<Result>(source: string, variables: Record<string, unknown>): Result {
  const all = { ...variables, $sink: sink, $numbers: sink.numbers };
  // Equal sources would share their compiled code and its feedback.
  const body = `'use strict'; /* ${++compiled} */ const { ${Object.keys(all).join()} } = $all; ${source}`;
  return new Function('$all', body)(all);
}

export function canCompile(source = ''): boolean {
  try {
    return compile(`${source}; return true;`, {});
  } catch {
    return false;
  }
}

export function loopOf(
  fn: () => unknown,
  isAsync: boolean,
  read: ReadClock,
  additions = NO_ADDITIONS,
): Loop {
  if (additions === NO_ADDITIONS && !canCompile()) return sharedLoop(fn, isAsync, read);
  const { before, after, wrappers, variables } = additions;
  const call = wrappers.reduce(
    (inner, wrapper) => `${wrapper}(${inner})`,
    `${isAsync ? 'await ' : ''}$fn()`,
  );
  return compile(
    `return ${isAsync ? 'async' : ''} function ($calls) {
      const context = {};
      ${before};
      $sink.last = undefined;
      const $begin = $read();
      for (let $i = 0; $i < $calls; $i++) { ${keepSource(call)} }
      const $ms = $read() - $begin;
      ${after};
      return { ms: $ms, calls: $calls, context, last: $sink.last };
    };`,
    { ...variables, $fn: fn, $read: read },
  );
}

function callSync(fn: () => unknown, read: ReadClock, calls: number): Batch {
  const begin = read();
  for (let i = 0; i < calls; i++) sink.last = fn();
  return { ms: read() - begin, calls, last: sink.last };
}

async function callAsync(fn: () => unknown, read: ReadClock, calls: number): Promise<Batch> {
  const begin = read();
  for (let i = 0; i < calls; i++) sink.last = await fn();
  return { ms: read() - begin, calls, last: sink.last };
}

/** The fallback. Shown several functions first, it inlines none, and so treats all tasks alike. */
function sharedLoop(fn: () => unknown, isAsync: boolean, read: ReadClock): Loop {
  const call = isAsync ? callAsync : callSync;
  for (const decoy of [() => 0, () => '', () => null]) void call(decoy, () => 0, 1000);
  return (calls) => call(fn, read, calls);
}

export type CallbackFn = (done: (error?: unknown) => void) => void;

/** How long one callback may take to come. */
const CALLBACK_TIMEOUT = 10_000;

/** A loop for a function that calls back. An argument for which `isError` holds ends it. */
export function callbackLoop(
  fn: CallbackFn,
  read: ReadClock,
  isError: (argument: unknown) => boolean,
  timeout = CALLBACK_TIMEOUT,
): (count: number) => Promise<Batch> {
  return (calls) => {
    let finished = 0;
    const batch = new Promise<Batch>((resolve, reject) => {
      let started = 0;
      let driving = false;
      // A callback that comes at once returns to this loop, so the stack does not grow.
      function drive(): void {
        driving = true;
        try {
          while (started === finished && started < calls) {
            started++;
            fn(done);
          }
          if (finished === calls) resolve({ ms: read() - begin, calls });
        } catch (error) {
          fail(error);
        }
        driving = false;
      }
      function done(error?: unknown): void {
        if (error !== undefined && isError(error)) fail(error);
        else if (finished < started && ++finished && !driving) drive();
      }
      function fail(error: unknown): void {
        started = NaN; // It equals nothing, so nothing more is called.
        reject(error);
      }
      const begin = read();
      drive();
    });
    return guard(batch, 'the callback was never called', timeout, () => finished);
  };
}
