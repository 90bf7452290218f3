/** What woke the event loop. */

export type WaitKind =
  'timer' | 'file' | 'dns' | 'socket' | 'process' | 'worker' | 'threadpool' | 'atomics' | 'other';

/** A connection or a child process has one of its own, for all of its callbacks. */
export interface Cause {
  readonly kind: WaitKind;
  readonly peer?: string;
  /** An interval, or a port that keeps no process alive. It calls back whether or not anything waits for it. */
  readonly repeats?: boolean;
  /** A timer that keeps no process alive. */
  readonly isUnref?: boolean;
  readonly isSignal?: boolean;
  /** A listening socket, which has accepted a connection, and its port. */
  readonly accepts?: boolean;
  readonly port?: number;
  /** An outgoing connection, which may serve one span after another. */
  readonly isShared?: boolean;
  /** The bytes that have been written to it. Until that changes, what it reads is one answer. */
  sent?: number;
  received?: number;
  /** When such a connection was made, if the hooks saw that. */
  readonly madeAt?: number;
  /** An outgoing connection has been accepted. */
  readonly connects?: boolean;
}

export const UNKNOWN_CAUSE: Cause = { kind: 'other' };

/** A turn of the event loop, and what woke the thread in which turn. An immediate has both from the turn that set it. */
export interface Waking {
  number: number;
  cause: Cause;
  woke: number;
}
