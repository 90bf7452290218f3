import { vi } from 'vitest';

/** A clock that moves only when it is told to. */
export function manualClock(time = 0) {
  return {
    now: () => time,
    advance(ms) {
      time += ms;
    },
  };
}

/** Puts a manual clock behind `performance.now` until the test ends. */
export function freezeClock(time = 0) {
  const clock = manualClock(time);
  vi.spyOn(performance, 'now').mockImplementation(clock.now);
  return clock;
}
