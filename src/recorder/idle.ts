/**
 * Node gets the event loop's idle time wrong under a sampling profiler: each sample's signal interrupts the
 * loop's sleep, and libuv then forgets how long it had slept. The gaps between turns show what it forgot.
 */

import type { IdleCounter } from '#platform/callbacks/idle';

/** Up to this much of a gap is Node's own work on either side of the sleep. */
const WAKING_MS = 0.1;

/** It cannot wait for a batch, as the program may read the idle time at any moment. */
export function correctIdleTime(gap: number, counter: IdleCounter): void {
  const reported = counter.takeReported();
  const missing = gap - reported;
  // Unless the loop has slept, the gap was work.
  if (reported > 0 && missing > WAKING_MS) counter.addForgotten(missing);
}
