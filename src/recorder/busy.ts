/** Gives each slice to the `busy` of its span's node. */

import { NODE } from '../tree/figures.js';
import type { Slice } from './slice.js';
import type { CallNode } from './calls/call.js';

const BUSY = NODE.at.busy;

export class BusyTime {
  /** The time in the program's slices, which is none of that outside any span. */
  private inSpans = 0;

  constructor(private readonly outside: CallNode) {}

  take({ span: { node }, from, until, isOurs }: Slice): void {
    if (isOurs || node === this.outside) return;
    node.values[BUSY] += until - from;
    node.markChanged();
    this.inSpans += until - from;
  }

  /** The thread has worked this long since the last call. What no span has had of that is outside any. */
  settle(worked: number): void {
    this.outside.values[BUSY] += worked - this.inSpans;
    this.outside.markChanged();
    this.inSpans = 0;
  }
}
