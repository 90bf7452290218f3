/**
 * Finds the lines of waits, which takes a stack trace for each promise and callback. That is slow, so only a sample of
 * the calls has them: fewer as a span's calls go on, and fewer still while the traces take too much time.
 */

import { clock } from '../../core/clock.js';
import type { Place } from '../../platform/place.js';
import type { StackTrace, TakeTrace } from '../../platform/stack-trace.js';
import { Random } from '../random.js';
import { stackAfter } from './async-stack.js';
import { Pending } from './pending.js';
import { Progress } from './progress.js';
import { SlowWatch } from './slow-watch.js';
import { CallCount, type Span, type Tracing } from './span.js';
import { TraceBudget } from './trace-budget.js';

/** After its first calls, one in `RATE` of a span's, so that no call stands for much of all. */
const FIRST_CALLS = 20;
const CALLS_A_STEP = 5;
const RATE = 64;
/** A span with a great many calls needs fewer still. */
const CALLS_A_LATER_STEP = 100;
const RAREST = 1024;
const MAX_COUNTS = 10_000;

/** A call that has had this many traces has them only in some of its turns, unless there is time to spare. */
const MOST_TRACES = 4000;
/** Those come several in a row, as each stack goes on from the one before. */
const TURNS_A_DRAW = 8;
const MOST_TRACES_A_TURN = 1000;

const REPEATED: StackTrace = {
  lines: [],
  awaiting: 0,
  forEach: -1,
  isCalledBack: false,
  isDirect: true,
  isAwaitOfHelper: false,
  combinator: undefined,
};

const rateAfter = (calls: number): number =>
  Math.floor(
    Math.min(calls / CALLS_A_STEP, Math.max(RATE, Math.min(calls / CALLS_A_LATER_STEP, RAREST))),
  );

const newTracing = (weight: number, budget: TraceBudget): Tracing => ({
  weight,
  budget,
  origin: undefined,
  latest: undefined,
  traces: 0,
  lastTurn: -1,
  turnsLeft: 0,
  weightInTurn: weight,
});

/** The weight of a wait that no traced `await` has ended: 0 unless all of the call is in the sample. */
export function weightWithoutAwait(tracing: Tracing | undefined): number {
  return tracing && tracing.traces < MOST_TRACES ? tracing.weight : 0;
}

/** What is running. */
interface Present {
  readonly turn: { readonly number: number; readonly began: number };
  /** The number of the synchronous stretch. */
  readonly run: number;
  /** What the callback or the reaction carries. */
  readonly resumed: Pending | undefined;
}

export class StackTracer {
  private readonly counts = new CallCount();
  private readonly budget = new TraceBudget();
  /** For a span's first calls once the other is used up, so that a frequent span leaves a rare one its lines. */
  private readonly reserve = new TraceBudget();
  /** For calls that have outlasted the usual, and for those that may. */
  private readonly forSlow = new TraceBudget();
  private hasFrequentSpan = false;
  private readonly outside = newTracing(1, this.budget);
  private size = 0;
  private turn = -1;
  private tracesInTurn = 0;
  /** The run in which the last trace found no code of the application's running. Most of such a run's are spared. */
  private libraryRun = -1;
  /** Where the promises of the sample were made, in case `Promise.all` or a compiler's helper is the first to wait for one. */
  private readonly stacks = new WeakMap<object, Place[]>();

  constructor(
    private readonly root: Span,
    private readonly takeTrace: TakeTrace,
    private readonly present: Present,
    private readonly random = new Random(),
  ) {}

  /** Whether the calls that begin from now on are recorded, and the time outside them. */
  keep(isKept: boolean): void {
    this.root.count = isKept ? this.counts : undefined;
    this.root.tracing = isKept ? this.outside : undefined;
  }

  /** Decides whether a span that is beginning is in the sample. */
  choose(span: Span, parent: Span, kind: unknown, now: number): void {
    if (parent.count === undefined) return;
    const count = (span.count =
      parent.count.children?.get(kind) ?? this.addCount(parent.count, kind));
    const isLikeRoot = parent === this.root && span.name.scope !== 'http:client';
    const isOwnSample = isLikeRoot || (count.calls < FIRST_CALLS && !count.beginsUnseen);
    const isWanted = this.followProgress(span, parent, now) && this.forSlow.thinningAt(now) === 1;
    const above = this.tracingOf(parent);
    const budget = isWanted
      ? this.forSlow
      : isOwnSample
        ? this.budgetFor(count, now)
        : (above ?? this.outside).budget;
    const weight = isWanted
      ? 1
      : isOwnSample
        ? this.weightOf(count, budget, now)
        : this.weightFrom(above);
    if (weight === 0) return;
    if (parent === this.root) span.progress!.isTraced = true;
    this.findOrigin(span, parent, (span.tracing = newTracing(weight, budget)));
  }

  /** Once a call has outlasted the usual, it is traced for certain, and so stands for itself alone. */
  tracingOf(span: Span): Tracing | undefined {
    const { tracing, progress } = span;
    const { began } = this.present.turn;
    if (progress === undefined || !(began > progress.slowAt) || tracing?.weight === 1)
      return tracing;
    if (this.forSlow.thinningAt(began) > 1) return tracing;
    return (span.tracing = { ...newTracing(1, this.forSlow), origin: tracing?.origin });
  }

  noteEnd(span: Span, now: number): void {
    span.count!.slow?.ends(span.progress!, now);
    span.progress = undefined;
  }

  /** For a callback of a span that is in the sample. Our frames end with `hook`. */
  forCallback(tracing: Tracing, span: Span, hook: unknown): Pending {
    const pending = new Pending(span, this.present.turn.number, this.weightNow(tracing));
    if (pending.weight === 0) return pending;
    if (this.tracesInTurn++ < MOST_TRACES_A_TURN) {
      tracing.traces++;
      this.fill(pending, tracing, hook);
    } else if (tracing.latest) {
      // So many in one turn come from a loop.
      pending.trace = REPEATED;
      pending.stack = tracing.latest;
    }
    return pending;
  }

  /** For its promise that `await` or `then` has derived from `parent`. */
  forAwait(tracing: Tracing, span: Span, hook: unknown, promise: object, parent: object): Pending {
    const pending = this.forCallback(tracing, span, hook);
    if (pending.trace === undefined) return pending;
    if (pending.trace.combinator || pending.trace.isAwaitOfHelper)
      pending.stack = this.stacks.get(parent) ?? pending.stack;
    tracing.latest = pending.stack;
    span.nearestOpen().progress?.noteAwait(pending);
    this.stacks.set(promise, pending.stack!);
    return pending;
  }

  /** For its tick, which ends no wait but passes its lines on. */
  forTick(tracing: Tracing, span: Span, hook: unknown): Pending | undefined {
    const weight = this.weightNow(tracing);
    if (weight === 0) return undefined;
    const pending = new Pending(span, this.present.turn.number, weight);
    if (this.libraryRun === this.present.run) pending.stack = this.present.resumed?.stack;
    else if (this.tracesInTurn++ < MOST_TRACES_A_TURN / 2) this.fill(pending, tracing, hook);
    if (tracing.budget.isOverdrawn) tracing.traces++;
    return pending;
  }

  /** For any other of its promises. */
  notePromise(tracing: Tracing, hook: unknown, promise: object): void {
    const made = this.forTick(tracing, this.root, hook);
    if (made?.trace) this.stacks.set(promise, made.stack!);
  }

  private fill(pending: Pending, { traces, budget }: Tracing, hook: unknown): void {
    const { resumed, run } = this.present;
    const trace = (pending.trace = this.traceAbove(hook, false, budget));
    pending.stack = stackAfter(resumed?.stack, trace, traces > MOST_TRACES);
    this.libraryRun = trace === undefined || trace.awaiting === trace.lines.length ? run : -1;
  }

  /** Returns whether a root is to be traced, as others of its kind have been slow. */
  private followProgress(span: Span, parent: Span, now: number): boolean {
    span.progress = parent.progress;
    if (parent !== this.root) return false;
    const slow = (span.count!.slow ??= new SlowWatch());
    return slow.begins((span.progress = new Progress(now, now + slow.slowAfter)));
  }

  private addCount(parent: CallCount, kind: unknown): CallCount {
    if (++this.size > MAX_COUNTS) {
      this.size = 0;
      this.counts.children = undefined;
    }
    const count = new CallCount();
    (parent.children ??= new Map()).set(kind, count);
    return count;
  }

  private budgetFor({ calls }: CallCount, now: number): TraceBudget {
    this.hasFrequentSpan ||= calls >= FIRST_CALLS;
    const isCrowdedOut = this.hasFrequentSpan && this.budget.thinningAt(now) > 1;
    return calls < FIRST_CALLS && isCrowdedOut ? this.reserve : this.budget;
  }

  /** How many calls the next one stands for: 0 if it is not in the sample. */
  private weightOf(count: CallCount, budget: TraceBudget, now: number): number {
    const rate = count.calls < FIRST_CALLS ? 1 : rateAfter(count.calls);
    const thinning = budget.thinningAt(now);
    // The very first is what a rare span depends on.
    return count.calls++ === 0 && thinning < RAREST ? 1 : this.draw(rate * thinning);
  }

  /** A call that is in the sample has its children in it too, so that the sample shows whole calls. */
  private weightFrom(tracing: Tracing | undefined): number {
    if (tracing === undefined) return 0;
    const weight = this.weightNow(tracing);
    if (weight === 0 || this.tracesInTurn++ >= MOST_TRACES_A_TURN) return 0;
    tracing.traces++;
    return weight;
  }

  /** Node may begin a request's span only when the application has gone on to `await` it. Its parent knows that line. */
  private findOrigin(span: Span, parent: Span, tracing: Tracing): void {
    const isRequest = span.name.scope === 'http:client';
    const trace = this.traceAbove(this.findOrigin, isRequest, tracing.budget);
    const { resumed } = this.present;
    const isUnseen = isRequest && trace === undefined;
    span.count!.beginsUnseen = isUnseen && parent !== this.root;
    if (trace) tracing.origin = stackAfter(resumed?.stack, trace);
    else if (isUnseen)
      tracing.origin =
        (resumed?.span.nearestOpen() === parent && resumed.stack) || parent.tracing?.latest;
  }

  private traceAbove(
    callee: unknown,
    isDeep: boolean,
    budget: TraceBudget,
  ): StackTrace | undefined {
    const before = clock.now();
    const trace = this.takeTrace(callee, isDeep);
    budget.charge(before, clock.now());
    return trace;
  }

  private weightNow(tracing: Tracing): number {
    const turn = this.present.turn.number;
    if (turn !== this.turn) this.tracesInTurn = 0;
    this.turn = turn;
    if (tracing.traces < MOST_TRACES) return tracing.weight;
    if (tracing.lastTurn !== turn && tracing.turnsLeft-- === 0) {
      const now = clock.now();
      const { budget } = tracing;
      const rate = budget.hasTimeToSpare(now) ? 1 : RATE;
      tracing.weightInTurn = tracing.weight * this.draw(rate * budget.thinningAt(now));
      tracing.turnsLeft = TURNS_A_DRAW - 1;
    }
    tracing.lastTurn = turn;
    return tracing.weightInTurn;
  }

  private draw(rate: number): number {
    return rate === 1 || this.random.below(rate) === 0 ? rate : 0;
  }
}
