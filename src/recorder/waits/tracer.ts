/** Chooses the calls whose `await`s are traced to their lines, which takes a stack trace for each. */

import { Random } from '../random.js';

const FIRST_CALLS = 20;
/** After those ever fewer, so that no call stands for much of all, down to one in this many. */
export const RATE = 64;
const CALLS_A_STEP = 5;
/** A span with a great many calls needs fewer still. */
const CALLS_A_LATER_STEP = 100;
const RAREST = 1024;
const MAX_COUNTS = 10_000;
/** A server may see no end of new paths. */
const FIRST_CALLS_A_SECOND = 200;

/** The calls of one name, under one path of callers. */
export class CallCount {
  calls = 0;
  /** No line of the application's is on the stack when they begin, so they are in the sample when their parent is. */
  beginsUnseen = false;
  children: Map<unknown, CallCount> | undefined = undefined;
}

const rateAfter = (calls: number): number =>
  Math.floor(
    Math.min(calls / CALLS_A_STEP, Math.max(RATE, Math.min(calls / CALLS_A_LATER_STEP, RAREST))),
  );

export class Sampling {
  readonly root = new CallCount();
  private size = 0;
  private second = 0;
  private firstCalls = 0;
  private readonly random = new Random();

  countOf(parent: CallCount, name: unknown): CallCount {
    const known = parent.children?.get(name);
    if (known) return known;
    if (++this.size > MAX_COUNTS) {
      this.size = 0;
      this.root.children = undefined;
    }
    const count = new CallCount();
    (parent.children ??= new Map()).set(name, count);
    return count;
  }

  /** How many calls the next one stands for: 0 if it is not in the sample. */
  weightOf(count: CallCount, now: number): number {
    if (count.calls >= FIRST_CALLS) return this.draw(rateAfter(count.calls++));
    if (now - this.second > 1000) [this.second, this.firstCalls] = [now, 0];
    // The very first is what a rare span depends on.
    if (this.firstCalls++ >= FIRST_CALLS_A_SECOND * (count.calls === 0 ? 2 : 1)) return this.draw();
    count.calls++;
    return 1;
  }

  draw(rate = RATE): number {
    return this.random.below(rate) === 0 ? rate : 0;
  }
}
