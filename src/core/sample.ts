/**
 * A timed call of a sampled name, and the untimed calls after it, for which it stands. How many
 * those are is drawn before the call is timed, so it owes nothing to the duration and the estimates
 * are unbiased. Every call is credited to one value for good, so counts are exact and never fall.
 */

import type { DistributionEntry } from '../stats/entry.js';
import type { Series } from './series.js';

/** A timed call stands for about this part of the calls so far at most, so the first 32 are all timed. */
const RAMP = 32;

export class Sample {
  followers = 0;
  /** How many calls are to follow untimed. */
  readonly gap: number;
  private readonly series: Series;
  private readonly callsBefore: number;
  private duration: number | 'dropped' | undefined = undefined;
  private closed = false;

  constructor(series: Series, rate: number, previous: Sample | undefined) {
    this.series = series;
    this.callsBefore = previous ? previous.callsBefore + 1 + previous.followers : 0;
    // Uniform about the mean: too irregular for periodic work to follow, and steadier than coin flips.
    const mean = Math.min(rate, 1 + Math.floor(this.callsBefore / RAMP));
    const spread = mean >> 1;
    this.gap = (mean - 1 - spread + Math.floor(Math.random() * (2 * spread + 1))) | 0;
  }

  /** The timed call has ended. */
  finish(duration: number | 'dropped'): void {
    this.duration = duration;
    if (!this.closed) return;
    this.series.running -= this.followers;
    this.credit(this.series);
  }

  /** No more calls will follow. If the timed call still runs, they count as running with it. */
  close(): void {
    this.closed = true;
    this.credit(this.series);
  }

  /** Adds the followers to a series, or to a reading of it. */
  credit(target: Pick<DistributionEntry, 'summary' | 'running' | 'rejected' | 'dropped'>): void {
    const { followers, duration } = this;
    if (followers === 0) return;
    if (duration === undefined) target.running += followers;
    else if (duration === 'dropped') target.dropped += followers;
    else if (Number.isFinite(duration)) target.summary.repeat(duration, followers);
    else target.rejected += followers;
  }
}
