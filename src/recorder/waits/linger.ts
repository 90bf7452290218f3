/** Sees whether a thread's work is over, and it only waits for timers and connections that were left behind. */

import type { Cause } from '../../platform/cause.js';
import type { Place } from '../../platform/place.js';
import type { Slice, Turn } from '../slice.js';
import type { Connections } from './connections.js';

/** What is left behind may set off a little more, such as the closing of a socket: this soon, and this much in all. */
const FOLLOW_UP_MS = 50;
const MOST_WORK_MS = 50;
const LEAST_MS = 250;

export interface Lingering {
  cause: Cause;
  stack: Place[] | undefined;
  time: number;
}

export class LingerWatch {
  /** The last turn that did the program's work, and when it ended. */
  private workTurn = 0;
  private workEnded = NaN;
  /** The last turn since then that something left behind has caused, and the follow-ups' work. */
  private left: Omit<Lingering, 'time'> | undefined = undefined;
  private leftAt = -Infinity;
  private followUps = 0;
  /** What the turn under way is, so far. */
  private state: 'work' | 'left behind' | 'follow-up' | 'background' = 'work';
  /** Whether what was left behind last is a timer that the program itself had set. */
  private isOwnTimer = false;
  /** A thread that a signal stops would have gone on anyway. */
  private isSignalled = false;

  constructor(private readonly connections: Connections) {}

  /** What kept the thread alive, if it were to end now. It is given only once. */
  take(): Lingering | undefined {
    const { left, state } = this;
    const time = this.leftAt - this.workEnded;
    this.left = undefined;
    return left && state !== 'work' && !this.isSignalled && time >= LEAST_MS
      ? { ...left, time }
      : undefined;
  }

  beginTurn({ number, restedFrom, began, cause }: Turn): void {
    if (cause.isSignal) this.isSignalled = true;
    if (this.state === 'work') {
      this.isSignalled = cause.isSignal === true;
      this.workTurn = number - 1;
      this.workEnded = restedFrom;
      this.left = undefined;
      this.leftAt = -Infinity;
      this.followUps = 0;
    }
    const isSoon = began - this.leftAt < FOLLOW_UP_MS && this.leftAt - this.workEnded >= LEAST_MS;
    const isBackground = cause.repeats || cause.isUnref || cause.kind === 'other';
    this.state = isSoon ? 'follow-up' : isBackground ? 'background' : 'work';
  }

  /**
   * `isOutside`: no span is open. `isUntimed`: the slice is of no span but a handler. The callback of a timer that
   * the program forgot is a handler, and no work. What a scheduler calls is work.
   */
  takeSlice(slice: Slice, isOutside: boolean, isUntimed: boolean): void {
    const isLeft = this.isOwnTimer && (this.state === 'left behind' || this.state === 'follow-up');
    if (!isOutside && !(isLeft && isUntimed)) this.state = 'work';
    else if (slice.isCallback && this.isLeftBehind(slice)) {
      this.state = 'left behind';
      this.noteLeft(slice.turn.cause, slice.callback!.stack);
      this.leftAt = slice.turn.began;
      this.isOwnTimer = slice.callback!.trace?.isDirect === true;
    } else if (slice.isOurs || this.state === 'work') return;
    else if (this.state === 'background') {
      if (slice.resumedAt !== undefined) this.state = 'work';
    } else if ((this.followUps += slice.until - slice.from) > MOST_WORK_MS) this.state = 'work';
  }

  /** An idle connection may close at any time, and need not have kept anything alive. */
  private noteLeft(cause: Cause, stack: Place[] | undefined): void {
    if (cause.kind === 'timer' || this.left?.cause.kind !== 'timer')
      this.left = { cause, stack: stack ?? this.left?.stack };
  }

  private isLeftBehind({ callback, resumedLast, turn, from, until }: Slice): boolean {
    const { kind, repeats, isUnref, isShared } = turn.cause;
    if (callback === undefined || repeats || isUnref || turn.woke !== turn.number) return false;
    if (kind !== 'timer' && !(isShared && this.connections.isSilent(turn))) return false;
    // A timeout is set before the work that it guards, and a pool sets its timers by itself.
    const isByLibrary = callback.stack !== undefined && !callback.trace?.isDirect;
    const isForgotten = callback.turn < this.workTurn || isByLibrary;
    // A race that is over is the last to hear of its timeout.
    const isAwaited = resumedLast !== undefined && resumedLast.trace?.combinator !== 'race';
    return isForgotten && !isAwaited && until - from < MOST_WORK_MS;
  }
}
