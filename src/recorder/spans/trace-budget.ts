/** How much time stack traces may take. */

/** Traces may take this part of the thread's time, and this much at once after a while without any. */
const SHARE = 0.01;
const MOST_SAVED_MS = 200;
/** For each this much that they have taken beyond that, the sample is halved. */
const OVERDRAFT_MS = 10;

export class TraceBudget {
  isOverdrawn = false;
  /** The moment by which the traces so far are within their share. */
  private usedUntil = -Infinity;

  charge(from: number, until: number): void {
    const earliest = from - MOST_SAVED_MS / SHARE;
    this.usedUntil = Math.max(this.usedUntil, earliest) + (until - from) / SHARE;
    this.isOverdrawn = this.usedUntil > from;
  }

  /** By how much the sample has to be thinned. */
  thinningAt(now: number): number {
    if (this.usedUntil <= now) return 1;
    return 2 ** Math.min(Math.ceil(((this.usedUntil - now) * SHARE) / OVERDRAFT_MS), 14);
  }

  hasTimeToSpare(now: number): boolean {
    return (now - this.usedUntil) * SHARE > MOST_SAVED_MS / 2;
  }
}
