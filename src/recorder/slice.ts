/** All that the figures of a tree are worked out from: slices of time, their turns, and the ends of spans. */

import { UNKNOWN_CAUSE, type Waking } from '../platform/cause.js';
import type { Place } from '../platform/place.js';
import type { SpanRecord } from './calls/span-record.js';
import type { Pending } from './spans/pending.js';

/** A gap between two callbacks that is no longer than this is Node's own work, and no rest. */
export const REST_MS = 0.5;

/** One callback of the event loop's, with the ticks and microtasks that follow it. */
export interface Turn extends Waking {
  /** When the turn before it ended, and when it began. */
  restedFrom: number;
  began: number;
  /** If its cause is a connection or a child of ours: the bytes that had been written to it. Else -1. */
  sent: number;
  received: number;
}

export const blankTurn = (): Turn => ({
  number: 0,
  cause: UNKNOWN_CAUSE,
  woke: 0,
  restedFrom: NaN,
  began: NaN,
  sent: -1,
  received: 0,
});

/** A stretch of one turn in which the thread worked for one span, and no span began or ended. */
export interface Slice {
  span: SpanRecord;
  from: number;
  until: number;
  turn: Turn;
  /** It was long work of ours, which interrupted the span. */
  isOurs: boolean;
  /** The thread slept in `Atomics.wait`. A save may cut one sleep into several slices. */
  sleep: { at: Pending | undefined; isCounted: boolean } | undefined;
  /** It began with the turn's own callback, and what that carries. */
  isCallback: boolean;
  callback: Pending | undefined;
  /** The first promise of an earlier turn that had its reactions in it. */
  resumed: Pending | undefined;
  /** Of such promises that a line of the application's waited for: the stack of the first, and the last. */
  resumedAt: Place[] | undefined;
  resumedLast: Pending | undefined;
}

/** A turn and a slice are used again, so they hold only for the call. */
export interface SliceConsumer {
  /** Comes after the last slice of the turn before. */
  beginTurn(turn: Turn): void;
  take(slice: Slice): void;
}

/** Each comes just after the slice that ends there. */
export interface SpanConsumer {
  spanBegins(span: SpanRecord, parent: SpanRecord, now: number): void;
  spanEnds(span: SpanRecord, now: number): void;
}
