/** Gives each slice to the `busy` of its span's node. */

import { NODE } from '../tree/figures.js';
import type { Slice } from './slice.js';
import type { CallNode } from './calls/call.js';

const BUSY = NODE.at.busy;

export class BusyTime {
  /** The time in spans and in sleeps, which is no work outside any span. */
  private elsewhere = 0;

  constructor(private readonly outside: CallNode) {}

  take({ span: { node }, from, until, isOurs, sleep }: Slice): void {
    if (isOurs || (node === this.outside && !sleep)) return;
    this.elsewhere += until - from;
    if (sleep) return;
    node.values[BUSY] += until - from;
    node.markChanged();
  }

  /** The thread has worked this long since the last call. What no span has had of that is outside any. */
  settle(worked: number): void {
    this.outside.values[BUSY] += worked - this.elsewhere;
    this.outside.markChanged();
    this.elsewhere = 0;
  }
}
