/** Anything that tells the time in milliseconds, as `performance` does. */
export interface Clock {
  now(): number;
}

/** Taken once: on Node the global is a getter, which would be paid for at every reading. */
export const clock: Clock = performance;

/** The time between two readings: 0 if the clock stepped back, NaN if it is broken. */
export const elapsed = (begin: number, end: number): number => (end < begin ? 0 : end - begin);
