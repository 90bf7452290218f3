/**
 * A span that uses promises may still wait by callbacks in between. But a callback need not be what it
 * waits for: a heartbeat calls back too. That shows only when the span goes on. The callbacks that count
 * are those from which the last one stems, each having been set by the one before.
 */

import type { Cause } from '../../platform/cause.js';
import type { Pending } from '../spans/pending.js';

export const MAX_CALLBACKS = 200;

/** A callback of a span that is waiting, and its figures as they were then. */
export interface CalledBack {
  readonly callback: Pending;
  readonly cause: Cause;
  readonly turn: number;
  readonly woke: number;
  /** As in a turn. */
  readonly sent: number;
  /** The one in which it was set. */
  readonly earlier: CalledBack | undefined;
  readonly at: number;
  /** How long the span had waited, and the thread worked. */
  readonly waited: number;
  readonly work: number;
  /** Of the time since `earlier`. */
  readonly queued: number;
  readonly behind: number;
}

/** The turn that set the first of the callbacks from which `last` stems. */
export function firstSetIn(last: CalledBack): number {
  while (last.earlier) last = last.earlier;
  return last.callback.turn;
}

/** Those before `last` that ended a wait of their own, the earliest first, and whether each counts as one. */
export function waitsBefore(last: CalledBack): [CalledBack, count: number][] {
  const ends: [CalledBack, number][] = [];
  for (let next = last; next.earlier; next = next.earlier) {
    const { earlier } = next;
    if (earlier.woke === next.woke) continue;
    // Node reads one file in several steps, which only a stack trace can tell from several files.
    const isStep = earlier.cause.kind === 'file' && next.cause.kind === 'file';
    if (!isStep || earlier.callback.stack !== next.callback.stack)
      ends.push([earlier, isStep ? 0 : 1]);
  }
  return ends.reverse();
}
