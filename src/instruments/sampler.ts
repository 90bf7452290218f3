/**
 * Sampling. A timed call stands for the untimed calls after it. How many those are is drawn before
 * the call is timed, so it owes nothing to the duration and the estimates are unbiased. Every call
 * is credited to one value for good, so counts are exact and never fall.
 */

import { elapsed } from '../core/clock.js';
import { Series, type Attachment } from '../core/series.js';
import type { DistributionEntry } from '../stats/entry.js';

/** A timed call stands for about this part of the calls so far at most, so the first 32 are all timed. */
const RAMP = 32;

/** A timed call, and the untimed ones after it. */
export interface Sample {
  followers: number;
  /** How many are to follow. */
  gap: number;
  duration: number | 'running' | 'dropped';
}

const NO_SAMPLE: Sample = { followers: 0, gap: 0, duration: 'dropped' };

/** The sampling of one name. */
export class Sampler implements Attachment {
  private latest = NO_SAMPLE;
  private calls = 0;
  /** Followers of earlier samples that have no duration, by the reason. */
  private readonly unknown = { running: 0, dropped: 0, rejected: 0 };
  /** The milliseconds of the timed calls, and those credited to the followers of earlier ones. */
  private timed = 0;
  private credited = 0;
  private firstBegin = Infinity;
  private lastEnd = -Infinity;

  constructor(private readonly series: Series) {}

  /** Counts a call as a follower, unless it is time for a sample. */
  skips(): boolean {
    const { latest } = this;
    if (latest.followers >= latest.gap) return false;
    latest.followers++;
    return true;
  }

  next(rate: number): Sample {
    // Uniform about the mean: too irregular for periodic work to follow, and steadier than coin flips.
    const mean = Math.min(rate, 1 + Math.floor(this.calls / RAMP));
    const spread = mean >> 1;
    const gap = (mean - 1 - spread + Math.floor(Math.random() * (2 * spread + 1))) | 0;
    this.calls += 1 + gap;
    return this.replaceLatest({ followers: 0, gap, duration: 'running' });
  }

  finish(sample: Sample, begin: number, end: number): void {
    const duration = elapsed(begin, end);
    this.settle(sample, duration);
    if (!Number.isFinite(duration)) return;
    this.timed += duration;
    this.firstBegin = Math.min(this.firstBegin, begin);
    this.lastEnd = Math.max(this.lastEnd, end);
  }

  drop(sample: Sample): void {
    this.settle(sample, 'dropped');
  }

  amend(entry: DistributionEntry): void {
    const { followers, duration } = this.latest;
    for (const key of ['running', 'dropped', 'rejected'] as const) entry[key] += this.unknown[key];
    if (!isTime(duration)) entry[reasonOf(duration)] += followers;
    else entry.summary.repeat(duration, followers);
    this.estimateOverlap(entry, isTime(duration) ? duration * followers : 0);
  }

  clear(): void {
    this.replaceLatest(NO_SAMPLE);
    this.calls = this.timed = this.credited = this.unknown.dropped = this.unknown.rejected = 0;
    this.firstBegin = Infinity;
    this.lastEnd = -Infinity;
  }

  /**
   * Nobody saw when the followers ran. They are taken to overlap as much as the timed calls did,
   * and to cover no more than the time from the first of those to the last.
   */
  private estimateOverlap(entry: DistributionEntry, tail: number): void {
    const { total } = entry.summary.moments;
    const measured = total - this.credited - tail;
    if (entry.overlap === undefined || !(measured > 0 && measured < total)) return;
    const unsampled = measured - this.timed;
    const most = elapsed(this.firstBegin, this.lastEnd) + tail + unsampled;
    entry.overlap = Math.max((entry.overlap / measured) * total, total - most);
  }

  private replaceLatest(sample: Sample): Sample {
    const previous = this.latest;
    this.latest = sample;
    this.credit(previous);
    return sample;
  }

  private settle(sample: Sample, duration: Sample['duration']): void {
    sample.duration = duration;
    if (sample === this.latest) return;
    this.unknown.running -= sample.followers;
    this.credit(sample);
  }

  private credit({ followers, duration }: Sample): void {
    if (followers === 0) return;
    if (isTime(duration)) {
      this.series.repeat(duration, followers);
      this.credited += duration * followers;
    } else this.unknown[reasonOf(duration)] += followers;
  }
}

const isTime = (duration: Sample['duration']): duration is number => Number.isFinite(duration);

const reasonOf = (duration: Sample['duration']): 'running' | 'dropped' | 'rejected' =>
  typeof duration === 'string' ? duration : 'rejected';

export const samplerOf = Series.attach('sampler', (series) => new Sampler(series));
