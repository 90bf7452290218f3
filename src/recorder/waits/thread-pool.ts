/**
 * Files, DNS, compression and cryptography share a few threads, first come, first served. So a read that
 * ends just after a long job, which had been handed in before it, stood in the queue until then.
 */

import type { Cause } from '../../platform/cause.js';
import type { Turn } from '../slice.js';

/** The part of its time that such a read may take after the job. */
const OWN_SHARE = 0.25;

export class ThreadPool {
  /** The turn that had handed in the last job to call back, and how long the thread has rested since that did. */
  private handedIn = Infinity;
  private calledBackAt = -Infinity;
  private rested = 0;

  beginTurn({ restedFrom, began }: Turn): void {
    this.rested += began - restedFrom || 0;
  }

  jobCallsBack(handedIn: number, now: number): void {
    this.handedIn = handedIn;
    this.calledBackAt = now;
    this.rested = 0;
  }

  /** For a wait of `time` that began in the turn `handedIn`, and ends now. */
  queueTime({ kind }: Cause, handedIn: number, time: number, now: number): number {
    if (kind !== 'file' && kind !== 'dns') return 0;
    const followsJob = this.handedIn <= handedIn && this.calledBackAt > now - time;
    return followsJob && this.rested < OWN_SHARE * time ? time - this.rested : 0;
  }
}
