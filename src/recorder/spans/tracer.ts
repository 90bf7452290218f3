/**
 * Finds the lines of waits, which takes a stack trace for each `await`. That is slow, so only a sample of
 * the calls has them: fewer as a span's calls go on, and fewer still while the traces take too much time.
 */

import { clock } from '../../core/clock.js';
import type { Place } from '../../platform/place.js';
import { Random } from '../random.js';
import { CallCount, type Span, type Tracing } from './span.js';

/** After its first calls, one in `RATE` of a span's, so that no call stands for much of all. */
const FIRST_CALLS = 20;
const CALLS_A_STEP = 5;
const RATE = 64;
/** A span with a great many calls needs fewer still. */
const CALLS_A_LATER_STEP = 100;
const RAREST = 1024;
const MAX_COUNTS = 10_000;

/** Traces may take this part of the thread's time, and this much at once after a while without any. */
const SHARE = 0.01;
const MOST_SAVED_MS = 200;
/** For each this much that they have taken beyond that, the sample is halved. */
const OVERDRAFT_MS = 10;
/** A call that has had this many traces has them only in some of its turns: if time is short, or in any case. */
const MANY_TRACES = 100;
const MOST_TRACES = 2000;
const MOST_TRACES_A_TURN = 500;

/** What a promise that `await` or `then` has made carries, while waits are recorded. */
export class Await {
  constructor(
    readonly span: Span,
    /** The number of the turn that made it. */
    readonly turn: number,
    /** How many it stands for in the sample, or 0. */
    readonly weight: number,
    readonly stack: Place[] | undefined,
  ) {}
}

/** Returns the frames that may be the application's, the outermost first. Nothing if there are none. */
export type Capture = (above: unknown, isDeep: boolean) => Place[] | undefined;

const rateAfter = (calls: number): number =>
  Math.floor(
    Math.min(calls / CALLS_A_STEP, Math.max(RATE, Math.min(calls / CALLS_A_LATER_STEP, RAREST))),
  );

const tracingOf = (weight: number): Tracing => ({
  weight,
  origin: undefined,
  latest: undefined,
  traces: 0,
  drawnIn: -1,
  weightInTurn: weight,
});

/** The weight of a wait that no traced `await` has ended: 0 unless all of the call is in the sample. */
export function weightWithoutAwait(tracing: Tracing | undefined): number {
  const isWhole =
    tracing && tracing.traces < MOST_TRACES && tracing.weightInTurn === tracing.weight;
  return isWhole ? tracing.weight : 0;
}

export class StackTracer {
  private readonly counts = new CallCount();
  private readonly outside = tracingOf(1);
  private size = 0;
  private readonly random = new Random();
  /** The moment by which the traces so far are within their share. */
  private paidAt = -Infinity;
  private turn = -1;
  private tracesInTurn = 0;

  constructor(
    private readonly root: Span,
    private readonly capture: Capture,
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
    const weight = count.beginsUnseen ? (parent.tracing?.weight ?? 0) : this.weightOf(count, now);
    if (weight > 0) this.findOrigin(span, parent, (span.tracing = tracingOf(weight)));
  }

  /** For an `await` of a span that is in the sample. Our frames end with `hook`. */
  trace(tracing: Tracing, span: Span, turn: number, hook: unknown): Await {
    const weight = tracing.traces < MANY_TRACES ? tracing.weight : this.weightInTurn(tracing, turn);
    if (turn !== this.turn) this.tracesInTurn = 0;
    this.turn = turn;
    if (weight === 0 || this.tracesInTurn++ >= MOST_TRACES_A_TURN)
      return new Await(span, turn, weight, undefined);
    tracing.traces++;
    const stack = this.stackAbove(hook, false);
    tracing.latest = stack ?? tracing.latest;
    return new Await(span, turn, weight, stack);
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

  /** How many calls the next one stands for: 0 if it is not in the sample. */
  private weightOf(count: CallCount, now: number): number {
    const rate = count.calls < FIRST_CALLS ? 1 : rateAfter(count.calls);
    const thinning = this.thinningAt(now);
    // The very first is what a rare span depends on.
    return count.calls++ === 0 && thinning < RAREST ? 1 : this.draw(rate * thinning);
  }

  /** Node may begin a request's span only when the application has gone on to `await` it. Its parent knows that line. */
  private findOrigin(span: Span, parent: Span, tracing: Tracing): void {
    const isRequest = span.name.scope === 'http:client';
    const seen = this.stackAbove(this.findOrigin, isRequest);
    const isUnseen = isRequest && seen === undefined;
    span.count!.beginsUnseen = isUnseen && parent !== this.root;
    tracing.origin = isUnseen ? parent.tracing?.latest : seen;
  }

  private stackAbove(callee: unknown, isDeep: boolean): Place[] | undefined {
    const before = clock.now();
    const stack = this.capture(callee, isDeep);
    const earliest = before - MOST_SAVED_MS / SHARE;
    this.paidAt = Math.max(this.paidAt, earliest) + (clock.now() - before) / SHARE;
    return stack;
  }

  /** By how much the sample has to be thinned. */
  private thinningAt(now: number): number {
    if (this.paidAt <= now) return 1;
    return 2 ** Math.min(Math.ceil(((this.paidAt - now) * SHARE) / OVERDRAFT_MS), 14);
  }

  private weightInTurn(tracing: Tracing, turn: number): number {
    if (tracing.drawnIn !== turn) {
      const rate = (tracing.traces < MOST_TRACES ? 1 : RATE) * this.thinningAt(clock.now());
      tracing.drawnIn = turn;
      tracing.weightInTurn = tracing.weight * this.draw(rate);
    }
    return tracing.weightInTurn;
  }

  private draw(rate: number): number {
    return rate === 1 || this.random.below(rate) === 0 ? rate : 0;
  }
}
