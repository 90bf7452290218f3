/**
 * Ends a span when a function's work is over: at a return or a throw, or when what it returned has
 * settled or run out. The application gets that very object, and nothing is started for it. The one
 * exception is a plain promise, for the reason in `promise.ts`.
 */

import type { OpenSpan } from '../span.js';
import { followGenerator, isGeneratorObject } from './generator.js';
import { followPromise } from './promise.js';

export type Callable = (...args: never[]) => unknown;

/** Calls `fn` within `span`. */
export function callWithin(span: OpenSpan, fn: Callable, self: unknown, args: unknown[]): unknown {
  let result: unknown = span;
  try {
    result = Reflect.apply(fn, self, args);
  } finally {
    // Not `catch`: thrown again, an error would point at this line and not at the application's.
    if (result === span) span.end();
  }
  return endAfter(result, span);
}

export function endAfter(result: unknown, span: OpenSpan): unknown {
  if (typeof result === 'function' || (typeof result === 'object' && result !== null)) {
    return endAfterObject(result, span);
  }
  span.succeed();
  return result;
}

function endAfterObject(result: object, span: OpenSpan): unknown {
  try {
    // `in` runs no getter, as reading `then` could.
    if ('then' in result) return followPromise(result, span, endAfter);
    if (isGeneratorObject(result)) {
      followGenerator(result, span);
      return result;
    }
  } catch {
    // A strict or revoked proxy, which no program could wait for either.
  }
  span.succeed();
  return result;
}
