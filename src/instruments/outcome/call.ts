/**
 * Ends a span when a function's work is over: at a return or a throw, or when what it returned has
 * settled or run out. The application gets that very object, and nothing is started for it. The one
 * exception is a plain promise, for the reason in `promise.ts`.
 */

import type { Recorder } from '../../core/recorder.js';
import type { Series } from '../../core/series.js';
import { OpenSpan } from '../span.js';
import { followGenerator, isGeneratorObject } from './generator.js';
import { followPromise } from './promise.js';

export type Callable = (...args: never[]) => unknown;

/** Where the calls of one wrapped function are recorded. */
export interface Site {
  /** Its place, if a call needs nothing but its two times. */
  plain(): { readonly recorder: Recorder; readonly series: Series } | undefined;
  /** Starts the span of one call, unless that call is not to be timed. */
  open(): OpenSpan | undefined;
}

const isObject = (value: unknown): value is object =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

/** Calls `fn` for a site. A plain call makes no span object unless its result may need one. */
export function callAt(site: Site, fn: Callable, self: unknown, args: unknown[]): unknown {
  const place = site.plain();
  if (place === undefined) return callWithin(site.open(), fn, self, args);
  const { recorder, series } = place;
  const begin = recorder.begin(series);
  let result: unknown;
  try {
    result = Reflect.apply(fn, self, args);
  } finally {
    if (!isObject(result)) recorder.end(series, begin);
  }
  return isObject(result) ? endAfterObject(result, new OpenSpan(recorder, series, begin)) : result;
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
