import { performance } from '#platform/realm/globals';

/** Anything that tells the time in milliseconds, as `performance` does. */
export interface Clock {
  now(): number;
}

/** The real one, whatever fake timers do to the global. */
export const clock: Clock = performance;

/** Sinon's, Jest's and Vitest's fake `performance` has a `clock`. */
const fakeOf = (): Clock | undefined =>
  globalThis.performance && 'clock' in globalThis.performance ? globalThis.performance : undefined;

/** Fake timers while they are installed. A fake starts where the real clock is, for spans that meet both. */
function fakeOrReal(): Clock {
  const offsets = new WeakMap<Clock, number>();
  function now(): number {
    const fake = fakeOf();
    if (!fake) return clock.now();
    if (!offsets.has(fake)) offsets.set(fake, Math.ceil(clock.now() - fake.now()));
    return fake.now() + offsets.get(fake)!;
  }
  return { now };
}

/** What instruments time their spans by. It is the real one, unless fake timers were there at load. */
export const spanClock: Clock = fakeOf() ? fakeOrReal() : clock;

/** The time between two readings: 0 if the clock stepped back, NaN if it is broken. */
export const elapsed = (begin: number, end: number): number => (end < begin ? 0 : end - begin);
