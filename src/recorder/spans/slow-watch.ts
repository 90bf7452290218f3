/**
 * A sample of one call in 64 would miss the line that only a rare, slow call reaches. So when such a call has gone
 * untraced, or stays open, the next calls of its kind are all traced, until a few like it have been.
 */

import type { Progress } from './progress.js';

/** A call is slow if it takes this many times as long as the usual one, and this long. */
const SLOWER = 4;
const LEAST_MS = 10;
/** For each slow call that has gone untraced. A traced one that is like it uses up a third. */
const WANTED_CALLS = 3000;
const TRACED_ONES = 3;
/** Calls are alike if their durations differ by less than this factor. */
const ALIKE = 2;

export class SlowWatch {
  /** How many of the next calls are to be traced. */
  private wanted = 0;
  private longest = 0;
  /** About the median. It moves by a step towards each duration, and the steps get smaller. */
  private usual = NaN;
  private ended = 0;
  /** One open call stands for all, so that none need be listed. */
  private watched: Progress | undefined = undefined;

  /** How long a call must take to be slow. Until one has ended, none is. */
  get slowAfter(): number {
    return this.ended > 0 ? Math.max(SLOWER * this.usual, LEAST_MS) : Infinity;
  }

  /** Returns whether the call, which is beginning, is to be traced. */
  begins(call: Progress): boolean {
    const { watched } = this;
    if (watched === undefined) this.watched = call;
    else if (watched.isTraced && call.began > watched.slowAt) this.watched = call;
    else this.noteUntraced(call.began - watched.began);
    return this.wanted > 0 && this.wanted-- > 0;
  }

  ends(call: Progress, now: number): void {
    const duration = now - call.began;
    if (call === this.watched) this.watched = undefined;
    if (!call.isTraced) this.noteUntraced(duration);
    else if (duration > Math.max(this.slowAfter, this.longest / ALIKE))
      this.wanted -= WANTED_CALLS / TRACED_ONES;
    const step = 1.05 + 4 / ++this.ended;
    const { usual } = this;
    this.usual =
      duration > usual
        ? Math.min(usual * step + 1e-3, duration)
        : Math.max(usual / step || 0, duration);
  }

  private noteUntraced(duration: number): void {
    if (duration <= Math.max(this.slowAfter, ALIKE * this.longest)) return;
    this.longest = duration;
    this.wanted = WANTED_CALLS;
  }
}
