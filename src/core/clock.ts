import { performance } from '#platform/globals';

/** Anything that tells the time in milliseconds, as `performance` does. */
export interface Clock {
  now(): number;
}

/** The real one, whatever fake timers do to the global. */
export const clock: Clock = performance;

/** The time between two readings: 0 if the clock stepped back, NaN if it is broken. */
export const elapsed = (begin: number, end: number): number => (end < begin ? 0 : end - begin);
