/** How finished spans and counter steps reach the tracer, of which the core knows nothing. */

import { logger } from '#platform/diagnostics';
import { formatDuration } from '../format/duration.js';
import { elapsed, type Clock } from './clock.js';
import { nesting } from './nesting.js';
import type { Series } from './series.js';
import { shared } from '../platform/shared.js';

export interface Listener {
  span(series: Series, begin: number, end: number, clock: Clock): void;
  count(scope: string, name: string, total: number): void;
}

export interface Tap {
  /** Undefined while nobody listens. */
  listener: Listener | undefined;
  /** Spans started and not ended, those of private instruments too. */
  running: number;
  /** Whether its spans need nothing but their two times. See `span.ts`. */
  isPlain: boolean;
}

const logSpan = logger('span');

/** Puts `DEBUG=tickmark:span`, if it is set, in front of a listener. */
export function withLogging(listener?: Listener): Listener | undefined {
  if (!logSpan) return listener;
  return {
    span(series, begin, end, clock) {
      logSpan('%o %o %s', series.scope, series.name, formatDuration(elapsed(begin, end)));
      listener?.span(series, begin, end, clock);
    },
    count: (scope, name, total) => listener?.count(scope, name, total),
  };
}

const newTap = (): Tap => ({ listener: withLogging(), running: 0, isPlain: false });

/** Instruments use `normal`. A timer's option `trace` picks one of the others. */
export const taps = shared('taps', () => ({ normal: newTap(), always: newTap(), never: newTap() }));

/** To be called whenever a listener, or the call tree, has come or gone. */
export function reviewPlainness(): void {
  taps.normal.isPlain = taps.normal.listener === undefined && nesting.active === undefined;
}

reviewPlainness();
