/** How much of the time the tree may be recorded. Recording uses up a budget, which the passing of time renews. */

/** What the thread has done so far. */
export interface Usage {
  time: number;
  /** The time in which the event loop was not idle. */
  busy: number;
  /** What the hooks have seen: callbacks and reactions of promises, spans, and those of them that were roots. */
  callbacks: number;
  spans: number;
  calls: number;
  /** At the stack, for handlers. */
  looks: number;
}

export interface Budget {
  /** The part of the time that bursts can have at present. */
  readonly part: number;
  /** The moment until which the budget is used up. */
  readonly usedUntil: number;
  /** Whether a call that goes on for long after its burst may be given up. */
  readonly givesUp: boolean;
  /** Charges what has been done since the last call. */
  charge(usage: Usage): void;
  /** At the end of a burst, which began at `from` and was to last `planned` milliseconds: whether to go on recording. */
  allowsMore(from: Usage, planned: number): boolean;
  /** Between bursts: whether recording has become cheap. */
  hasLoadFallen(): boolean;
}

export class FixedBudget implements Budget {
  readonly givesUp = true;
  usedUntil: number;

  constructor(
    readonly part: number,
    private last: Usage,
  ) {
    this.usedUntil = last.time;
  }

  charge(usage: Usage): void {
    this.last = usage;
  }

  allowsMore(from: Usage, planned: number): boolean {
    // A burst that a blocked event loop has drawn out, as start-up does, must not put the next off for long.
    this.usedUntil += Math.min(this.last.time - from.time, 2 * planned) / this.part;
    return false;
  }

  hasLoadFallen(): boolean {
    return false;
  }
}

/** The part of the wall time that recording may cost. */
const SHARE = 0.05;
/** In a short burst the same counts cost this many times as much, as caches are cold and V8 compiles anew. */
const COLD = 2;
/** After a quiet time there is budget for this much, so a short rush is recorded whole. */
const MOST_SAVED_MS = 200;
const MOST_OWED_MS = 3000;
/** With fewer calls a second, as in a script or a long job, nothing is left out. */
const FAST_CALLS = 50;
/** Figures of shorter times than this say little of the load. */
const WINDOW_MS = 100;

/**
 * Most of the cost is spread over Node's hooks and V8, where it cannot be timed. So it is worked out from counts.
 * These are the milliseconds that the benchmark's server with an ORM pays for each. A smaller one pays less.
 */
const CALLBACK_MS = 0.003;
const SPAN_MS = 0.001;
const CALL_MS = 0.005;
const LOOK_MS = 0.01;

const costOf = ({ callbacks, spans, calls, looks }: Usage): number =>
  callbacks * CALLBACK_MS + spans * SPAN_MS + calls * CALL_MS + looks * LOOK_MS;

export class AutoBudget implements Budget {
  readonly givesUp = false;
  usedUntil: number;
  part = 1;
  /** What recording cost for each busy millisecond, when it last was on. */
  private costOfWork = 0;
  private isThinning = false;
  /** When the load was last looked at. */
  private seen: Usage;

  constructor(private last: Usage) {
    this.seen = last;
    this.usedUntil = last.time - MOST_SAVED_MS / SHARE;
  }

  charge(usage: Usage): void {
    const { time } = usage;
    const from = Math.max(this.usedUntil, time - MOST_SAVED_MS / SHARE);
    const cost = (this.isThinning ? COLD : 1) * (costOf(usage) - costOf(this.last));
    this.usedUntil = Math.min(from + cost / SHARE, time + MOST_OWED_MS / SHARE);
    if (cost > 0) this.seen = usage;
    this.last = usage;
  }

  allowsMore(from: Usage): boolean {
    const { last } = this;
    const time = last.time - from.time;
    const cost = costOf(last) - costOf(from);
    const isCheap = cost <= SHARE * time;
    const callsComeFast = 1000 * (last.calls - from.calls) >= FAST_CALLS * time;
    this.part = isCheap ? 1 : (SHARE * time) / (COLD * cost);
    this.costOfWork = isCheap ? 0 : cost / Math.max(last.busy - from.busy, cost);
    if (isCheap || !callsComeFast) this.usedUntil = Math.min(this.usedUntil, last.time);
    this.isThinning = this.usedUntil > last.time;
    return !this.isThinning;
  }

  hasLoadFallen(): boolean {
    const { seen, last } = this;
    const time = last.time - seen.time;
    if (time < WINDOW_MS) return false;
    this.seen = last;
    return (this.costOfWork * (last.busy - seen.busy)) / time < SHARE / 4;
  }
}
