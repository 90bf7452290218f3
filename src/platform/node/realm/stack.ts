/** Stack traces as V8's call sites. */

import { builtin } from './builtin.js';

type Capture = (above: unknown, limit: number) => NodeJS.CallSite[];

/** A realm of our own has its own `Error`, so the program's settings of it are neither used nor changed. */
const CAPTURE = `Error.prepareStackTrace = (_, frames) => frames;
  (above, limit) => { const holder = {}; Error.stackTraceLimit = limit; Error.captureStackTrace(holder, above); return holder.stack; }`;

/** By this name, CPU samples know the script for ours. */
const SCRIPT = '/tickmark/dist/capture.js';

/** Node calls a promise hook through a function of this file as soon as there is a second hook. */
const DISPATCHER = 'node:internal/promise_hooks';

let capture: Capture | undefined;

/** Making the realm takes a millisecond, which is best not spent inside a span. */
export const prepareCapture = (): Capture =>
  (capture ??= builtin('vm').runInNewContext(CAPTURE, {}, SCRIPT) as Capture);

/** At least `limit` of the callers of the function `above`, the innermost first. */
export function captureCallSites(above: unknown, limit: number): NodeJS.CallSite[] {
  const sites = prepareCapture()(above, limit + 1);
  // While V8 formats one stack, as for the program's own `prepareStackTrace`, it gives any other as text.
  if (typeof sites === 'string') return [];
  if (sites[0]?.getFileName() === DISPATCHER) sites.shift();
  return sites;
}
