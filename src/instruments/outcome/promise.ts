/** Follows whatever has a `then`, in the least intrusive way that its kind allows. */

import { watchPromise } from '#platform/callbacks/promises';
import type { Series } from '../../core/series.js';
import { endSpan } from '../../core/span.js';
import type { OpenSpan } from '../span.js';
import { describeMember } from './intercept.js';
import { followThenable, type Follow } from './thenable.js';

/** Not the global `Promise`, which an application may have replaced by a library's. */
const NATIVE: Promise<unknown> = Object.getPrototypeOf((async (): Promise<void> => {})());

const ASYNC_FUNCTION: object = Object.getPrototypeOf(async (): Promise<void> => {});

const NATIVE_THEN = 'function then() { [native code] }';

// Once V8 has listed the keys of one promise, it lists the names of any in a twentieth of the time.
Object.keys((async (): Promise<void> => {})());

/** Returns what the caller is to get. */
export function followPromise(result: object, span: OpenSpan, follow: Follow): unknown {
  if (isPlainPromise(result)) return derive(result, span);

  const then = describeMember(result, 'then');
  const native = isEngines(then?.value);
  const settle = (failed: boolean): void => (failed ? span.end() : span.succeed());
  if (!then)
    span.drop(); // A proxy that makes its members up.
  else if (!then.get && typeof then.value !== 'function') span.succeed();
  else if (!(native && watchPromise(result, settle))) followThenable(result, span, native, follow);
  return result;
}

/**
 * To call `then` is to handle a promise, which would hide a rejection that nobody handles. So the
 * caller gets the derived promise, which rejects in its stead.
 */
function derive(promise: Promise<unknown>, span: OpenSpan): Promise<unknown> {
  return promise.then(
    (value) => (span.succeed(), value),
    (error) => {
      throw span.end(error);
    },
  );
}

/** `derive`, for a plain span. */
export function derivePlain(promise: Promise<unknown>, series: Series, begin: number): unknown {
  return promise.then(
    (value) => (endSpan(series, begin), value),
    (error) => {
      endSpan(series, begin);
      throw error;
    },
  );
}

/** Whether a promise derived from this one would be just like it. `fn` is what returned it. */
export function isPlainPromise(result: object, fn?: object): result is Promise<unknown> {
  if (Object.getPrototypeOf(result) !== NATIVE) return false;
  // An async function's promise is new, so nothing has been put on it.
  if (fn !== undefined && Object.getPrototypeOf(fn) === ASYNC_FUNCTION) return true;
  // Two lists are quicker than `Reflect.ownKeys`.
  const names = Object.getOwnPropertyNames(result);
  const symbols = Object.getOwnPropertySymbols(result);
  if (names.length + symbols.length === 0) return true;
  // Async hooks and domains put members on every promise.
  const fresh = (async (): Promise<void> => {})();
  return [...names, ...symbols].every((key) => Object.hasOwn(fresh, key));
}

/** Whether this is the engine's own `then`, from any realm, and so starts no work. */
function isEngines(then: unknown): boolean {
  if (then === NATIVE.then) return true;
  return typeof then === 'function' && Function.prototype.toString.call(then) === NATIVE_THEN;
}
