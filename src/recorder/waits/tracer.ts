/**
 * Finds the lines of waits, which takes a stack trace for each `await`. That is slow, so only a sample of
 * the calls has them: fewer as a span's calls go on, and fewer still while the traces take too much time.
 */

import { clock } from '../../core/clock.js';
import type { Place } from '../../platform/place.js';
import { Random } from '../random.js';
import { Await } from '../slice.js';
import type { AwaitTracer } from '../slicer.js';
import type { Context, Span } from '../spans/span.js';
import { CallCount, type Waiter } from './waiter.js';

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

/** Returns the frames that may be the application's, the outermost first. Nothing if there are none. */
export type Capture = (above: unknown, isDeep: boolean) => Place[] | undefined;

const rateAfter = (calls: number): number =>
  Math.floor(
    Math.min(calls / CALLS_A_STEP, Math.max(RATE, Math.min(calls / CALLS_A_LATER_STEP, RAREST))),
  );

export class StackTracer implements AwaitTracer {
  readonly root = new CallCount();
  private counts = 0;
  private readonly random = new Random();
  /** The moment by which the traces so far are within their share. */
  private paidAt = -Infinity;
  private turn = -1;
  private tracesInTurn = 0;

  constructor(private readonly capture: Capture) {}

  countOf(parent: CallCount, kind: unknown): CallCount {
    const known = parent.children?.get(kind);
    if (known) return known;
    if (++this.counts > MAX_COUNTS) {
      this.counts = 0;
      this.root.children = undefined;
    }
    const count = new CallCount();
    (parent.children ??= new Map()).set(kind, count);
    return count;
  }

  /** How many calls the next one stands for: 0 if it is not in the sample. */
  weightOf(count: CallCount, now: number): number {
    const rate = count.calls < FIRST_CALLS ? 1 : rateAfter(count.calls);
    const thinning = this.thinningAt(now);
    // The very first is what a rare span depends on.
    return count.calls++ === 0 && thinning < RAREST ? 1 : this.draw(rate * thinning);
  }

  trace({ waiter, node }: Span, context: Context, turn: number, hook: unknown): Await | undefined {
    if (waiter === undefined || waiter.weight === 0 || !node.call.period.isKept) return undefined;
    const weight = waiter.traces < MANY_TRACES ? waiter.weight : this.weightInTurn(waiter, turn);
    if (weight === 0) return undefined;
    if (turn !== this.turn) this.tracesInTurn = 0;
    this.turn = turn;
    if (this.tracesInTurn++ >= MOST_TRACES_A_TURN)
      return new Await(context, turn, weight, undefined);
    waiter.traces++;
    const stack = this.stackAbove(hook, false);
    waiter.lastStack = stack ?? waiter.lastStack;
    return new Await(context, turn, weight, stack);
  }

  /** Whether every wait of the call so far is in the sample, if the call is. */
  hasAll({ weight, traces, weightInTurn }: Waiter): boolean {
    return traces <= MANY_TRACES || (traces < MOST_TRACES && weightInTurn === weight);
  }

  stackAbove(callee: unknown, isDeep: boolean): Place[] | undefined {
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

  private weightInTurn(waiter: Waiter, turn: number): number {
    if (waiter.drawnIn !== turn) {
      const rate = (waiter.traces < MOST_TRACES ? 1 : RATE) * this.thinningAt(clock.now());
      waiter.drawnIn = turn;
      waiter.weightInTurn = waiter.weight * this.draw(rate);
    }
    return waiter.weightInTurn;
  }

  private draw(rate: number): number {
    return rate === 1 || this.random.below(rate) === 0 ? rate : 0;
  }
}
