import type { Cause } from '../../platform/cause.js';
import type { Place } from '../../platform/place.js';
import type { Values } from '../../tree/figure-table.js';
import type { Wait } from '../../tree/wait.js';

const MAX_UNPLACED = 1000;
const NO_STACK: Place[] = [];

/** How an open span waits. Its times leave out those in which a child of it was open. */
export class Waiter {
  /** The time since its last wait ended in which it has not run. */
  pending = 0;
  /** When its present wait began, on the clock and in the thread's work so far. */
  since = NaN;
  workThen = 0;
  /** What ended its last wait, and how much had been sent to that. */
  endedBy: Cause | undefined = undefined;
  sentThen = -1;
  /** Whether a child has been open during its present wait. */
  hadChild = false;
  latest: Wait | undefined = undefined;
  /** Waits of the sample that a library has gone on from. The application's next `await` to go on is theirs. */
  private unplaced: { wait: Wait; values: Values; weight: number }[] | undefined = undefined;

  constructor(
    /** The turn in which it began or last went on. */
    public turn: number,
    /** When its code last stopped, by that measure. */
    public stopped: number,
  ) {}

  /** An answer that comes in many chunks is one wait, so all but its first count as 0. */
  countFor(cause: Cause, sent: number, awaits: boolean): number {
    const isChunked = sent >= 0 || (cause.kind === 'process' && !awaits);
    const isRest = isChunked && cause === this.endedBy && sent === this.sentThen;
    if (cause.kind !== 'other') {
      this.endedBy = cause;
      this.sentThen = sent;
    }
    return isRest ? 0 : 1;
  }

  postpone(wait: Wait, values: Values, weight: number): void {
    if ((this.unplaced ??= []).push({ wait, values, weight }) > MAX_UNPLACED) this.place(undefined);
  }

  place(stack: Place[] = NO_STACK): void {
    if (this.unplaced === undefined) return;
    for (const { wait, values, weight } of this.unplaced) wait.addLine(stack, values, weight);
    this.unplaced = undefined;
  }
}
