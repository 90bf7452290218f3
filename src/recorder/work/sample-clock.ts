import type { TimedProfile } from '#platform/profiler';

/** V8 rounds its times to microseconds. */
const ROUNDING_MS = 0.002;

/**
 * Turns the times of V8's samples into readings of our clock. The two usually count from moments that
 * are known, but on a Mac only ours runs while the machine sleeps. So the offset is checked against
 * each profile's start and end, which happened between known readings.
 */
export class SampleClock {
  /** @param offset What V8's clock is expected to be ahead by, in milliseconds. */
  constructor(private offset: number) {}

  /** Returns false if the clocks moved apart during the profile. Its end then decides. */
  calibrate({ profile, started, ended }: TimedProfile): boolean {
    const start = profile.startTime / 1000;
    const end = profile.endTime / 1000;
    const least = Math.max(start - started[1], end - ended[1]) - ROUNDING_MS;
    // V8 reads its clock first and does the slow work afterwards, so this bound is the close one.
    const most = Math.min(start - started[0], end - ended[0]) + ROUNDING_MS;
    if (least > most) this.offset = end - ended[0];
    else if (this.offset < least || this.offset > most) this.offset = most;
    return least <= most;
  }

  readingAt(microseconds: number): number {
    return microseconds / 1000 - this.offset;
  }
}
