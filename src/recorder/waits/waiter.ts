import type { Cause } from '../../platform/cause.js';
import type { Place } from '../../platform/place.js';
import type { Values } from '../../tree/figure-table.js';
import type { Wait } from '../../tree/wait.js';

const MAX_UNPLACED = 1000;
const NO_STACK: Place[] = [];

/** The calls of one kind, under one path of callers. */
export class CallCount {
  calls = 0;
  open = 0;
  /** No line of the application's is on the stack when they begin, so they are in the sample when their parent is. */
  beginsUnseen = false;
  children: Map<unknown, CallCount> | undefined = undefined;
}

/** How an open span waits. Its times leave out those in which a child of it was open. */
export class Waiter {
  /** The time since its last wait ended in which it has not run. */
  pending = 0;
  /** When its present wait began, on the clock and in the thread's work so far. */
  since = NaN;
  workThen = 0;
  /** Whether it has used `await` or `then`, so that callbacks are no sign of its going on. */
  awaits = false;
  /** What ended its last wait, and how much had been sent to that. */
  endedBy: Cause | undefined = undefined;
  sentThen: number | undefined = undefined;
  /** Whether a child has been open during its present wait. */
  hadChild = false;
  latest: Wait | undefined = undefined;
  /** Its stack traces so far. After many, its weight is drawn anew for each turn. */
  traces = 0;
  drawnIn = -1;
  weightInTurn = 0;
  /** Where it began, if it is in the sample. It stands for any wait that has no `await`. */
  origin: Place[] | undefined = undefined;
  /** Of its latest `await`, if it is in the sample. */
  lastStack: Place[] | undefined = undefined;
  /** Waits of the sample that a library has gone on from. The application's next `await` to go on is theirs. */
  private unplaced: { wait: Wait; values: Values; weight: number }[] | undefined = undefined;

  constructor(
    readonly count: CallCount,
    /** How many calls it stands for in the sample, or 0. */
    readonly weight: number,
    /** The turn in which it began or last went on. */
    public turn: number,
    /** When its code last stopped, by that measure. */
    public stopped: number,
  ) {}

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

  postpone(wait: Wait, values: Values, weight: number): void {
    if ((this.unplaced ??= []).push({ wait, values, weight }) > MAX_UNPLACED) this.place(undefined);
  }

  place(stack: Place[] = NO_STACK): void {
    if (this.unplaced === undefined) return;
    for (const { wait, values, weight } of this.unplaced) wait.addLine(stack, values, weight);
    this.unplaced = undefined;
  }
}
