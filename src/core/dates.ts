/** Turns readings of the clock into dates. The two drift apart when a laptop sleeps. */

import { performance } from '#platform/realm/globals';
import { shared } from '../platform/shared.js';

/** Less than this is the coarseness of `Date.now()`, or a pause between the two readings. */
const STEP_MS = 50;

const state = shared('dates', () => ({ origin: performance.timeOrigin }));

/** In milliseconds since 1970, by the wall clock as it is set now. */
export function dateOf(reading: number, date = Date.now()): number {
  const origin = date - performance.now();
  if (Math.abs(origin - performance.timeOrigin) <= STEP_MS) state.origin = performance.timeOrigin;
  else if (Math.abs(origin - state.origin) > STEP_MS) state.origin = origin;
  return state.origin + reading;
}

/** `Date.now` as it was at load. */
export const { now: today } = Date;

/** For work that runs unasked: a mock of `Date.now` must not see it, nor use up a value on it. */
export const unseenDateOf = (reading: number): number => dateOf(reading, today());
