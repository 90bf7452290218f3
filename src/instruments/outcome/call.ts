/**
 * Ends a span when a function's work is over: at a return or a throw, or when what it returned has
 * settled or run out. The application gets that very object, and nothing is started for it. The one
 * exception is a plain promise, for the reason in `promise.ts`.
 */

import type { Plainness, Recorder } from '../../core/recorder.js';
import type { Series } from '../../core/series.js';
import { endSpan } from '../../core/span.js';
import { OpenSpan } from '../span.js';
import { followGenerator, isGeneratorObject } from './generator.js';
import { derivePlain, followPromise, isPlainPromise } from './promise.js';

export type Callable = (...args: never[]) => unknown;

/** What a wrapper needs of its timer. */
export interface Spans {
  readonly plainness: Plainness;
  readonly recorder: Recorder;
  /** Starts the span of one call that is not plain, unless that call is not to be timed. */
  open(series: Series, reach: 'call'): OpenSpan | undefined;
}

/** Where the calls of one wrapped function are recorded. */
export interface Site {
  readonly spans: Spans;
  series: Series;
}

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

/** Ends a plain span after the object that `fn` returned. Only one that has to wait gets a span object. */
export function endPlainAfter(
  fn: Callable,
  result: object,
  recorder: Recorder,
  series: Series,
  begin: number,
): unknown {
  let kind;
  try {
    kind = kindOf(result, fn);
  } catch {
    // A strict or revoked proxy, which no program could wait for either.
  }
  if (kind === 'plain promise') return derivePlain(result as Promise<unknown>, series, begin);
  if (kind === 'pending') return endAfterObject(result, new OpenSpan(recorder, series, begin));
  endSpan(series, begin);
  return result;
}

function kindOf(result: object, fn: Callable): 'plain promise' | 'pending' | 'value' {
  // `in` runs no getter, as reading `then` could.
  if ('then' in result) return isPlainPromise(result, fn) ? 'plain promise' : 'pending';
  return isGeneratorObject(result) ? 'pending' : 'value';
}

/** Calls `fn` within `span`. */
export function callWithin(
  span: OpenSpan | undefined,
  fn: Callable,
  self: unknown,
  args: unknown[],
): unknown {
  if (span === undefined) return Reflect.apply(fn, self, args);
  let result: unknown = span;
  try {
    result = Reflect.apply(fn, self, args);
    return endAfter(result, span);
  } finally {
    // Not `catch`: thrown again, an error would point at this line and not at the application's.
    if (result === span) span.end();
    span.leave();
  }
}

export function endAfter(result: unknown, span: OpenSpan): unknown {
  if (isObject(result)) return endAfterObject(result, span);
  span.succeed();
  return result;
}

function endAfterObject(result: object, span: OpenSpan): unknown {
  try {
    if ('then' in result) return followPromise(result, span, endAfter);
    if (isGeneratorObject(result)) {
      followGenerator(result, span);
      return result;
    }
  } catch {
    // A strict or revoked proxy.
  }
  span.succeed();
  return result;
}
