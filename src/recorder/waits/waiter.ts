import type { Cause } from '../../platform/cause.js';
import type { CallCount } from './tracer.js';
import { NO_LINE, type Line, type Wait, type WaitFigures } from '../../tree/wait.js';

const MAX_UNPLACED = 1000;

/** How an open span waits. Its times leave out those in which a child of it was open. */
export class Waiter {
  /** When its code last stopped, by that measure. NaN while it runs. */
  stopped = NaN;
  /** The time since its last wait ended in which it has not run. */
  pending = 0;
  /** When its present wait began, on the clock and in the thread's work so far. */
  since = NaN;
  workThen = 0;
  /** The turn in which it began or last went on. */
  turn = -1;
  /** Whether it has used `await` or `then`, so that callbacks are no sign of its going on. */
  awaits = false;
  /** What ended its last wait, and how much had been sent to that. */
  endedBy: Cause | undefined = undefined;
  sentThen: number | undefined = undefined;
  /** Whether a child has been open during its present wait. */
  hadChild = false;
  latest: Wait | undefined = undefined;
  /** Stack traces so far. Past a limit, its weight is drawn anew for each turn. */
  traces = 0;
  drawnIn = -1;
  weightInTurn = 0;
  /** Where it began, if it is in the sample. It stands for any wait that has no `await`. */
  origin: Line | undefined = undefined;
  /** Of its latest `await`, if it is in the sample. */
  lastLine: Line | undefined = undefined;
  /** Waits of the sample that a library has gone on from. The application's next `await` to go on is theirs. */
  private unplaced: { wait: Wait; figures: WaitFigures; weight: number }[] | undefined = undefined;

  declare readonly count: CallCount;
  /** How many calls it stands for in the sample, or 0. */
  declare readonly weight: number;

  constructor(count: CallCount, weight: number) {
    this.count = count;
    this.weight = weight;
  }

  /** An answer that comes in many chunks is one wait, so all but its first count as 0. */
  countFor(cause: Cause): number {
    const isChunked = cause.sent !== undefined || (cause.kind === 'process' && !this.awaits);
    const isRest = isChunked && cause === this.endedBy && cause.sent === this.sentThen;
    if (cause.kind !== 'other') {
      this.endedBy = cause;
      this.sentThen = cause.sent;
    }
    return isRest ? 0 : 1;
  }

  postpone(wait: Wait, figures: WaitFigures, weight: number): void {
    if ((this.unplaced ??= []).push({ wait, figures, weight }) > MAX_UNPLACED)
      this.place(undefined);
  }

  place(line: Line | undefined): void {
    if (this.unplaced === undefined) return;
    for (const { wait, figures, weight } of this.unplaced)
      wait.addLine(line ?? NO_LINE, figures, weight);
    this.unplaced = undefined;
  }
}
