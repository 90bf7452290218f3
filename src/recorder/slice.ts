/** All that the recorder learns of time is a series of slices, and of the turns that they are in. */

import type { Cause } from '../platform/cause.js';
import type { Place } from '../platform/place.js';
import type { Context, Span } from './spans/span.js';

/** A gap between two callbacks that is no longer than this is Node's own work, and no rest. */
export const REST_MS = 0.5;

/** One callback of the event loop's, with the ticks and microtasks that follow it. */
export interface Turn {
  number: number;
  /** When the turn before it ended, and when it began. */
  restedFrom: number;
  began: number;
  /** What woke the thread, and in which turn. An immediate has both from the turn that set it. */
  cause: Cause;
  woke: number;
}

/** What a promise that `await` or `then` has made carries, while waits are recorded. */
export class Await {
  constructor(
    readonly context: Context,
    /** The number of the turn that made it. */
    readonly turn: number,
    /** How many it stands for in the sample of stack traces, or 0. */
    readonly weight: number,
    readonly stack: Place[] | undefined,
  ) {}
}

/** A stretch of one turn in which the thread worked for one span, and no span began or ended. */
export interface Slice {
  span: Span;
  from: number;
  until: number;
  turn: Turn;
  /** It was long work of ours, which interrupted the span. */
  isOurs: boolean;
  /** It began with the turn's own callback. */
  isCallback: boolean;
  /** Whether it used `await` or `then`. */
  hasAwaited: boolean;
  /** The first promise of an earlier turn that had its reaction in it, and the first stack that one had. */
  resumed: Await | undefined;
  resumedAt: Place[] | undefined;
}

/** Both objects are used again, so they hold only for the call. */
export interface SliceConsumer {
  /** Comes after the last slice of the turn before. */
  beginTurn(turn: Turn): void;
  take(slice: Slice): void;
}
