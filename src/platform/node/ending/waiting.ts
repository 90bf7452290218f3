/** Waits without a turn of the event loop. */

import { realTime } from '../realm/globals.js';
import { isInterrupted } from './interrupts.js';

let cell: Int32Array | undefined;

export function pause(ms = 1): void {
  // An interrupt may have come inside `Atomics.wait`, which V8 cannot enter twice.
  if (isInterrupted()) for (const end = realTime() + ms; realTime() < end;);
  else Atomics.wait((cell ??= new Int32Array(new SharedArrayBuffer(4))), 0, 0, ms);
}

/** Returns whether `condition` came true in time. */
export function waitUntil(condition: () => boolean, ms: number): boolean {
  const start = realTime();
  while (!condition()) {
    const waited = realTime() - start;
    if (waited > ms) return false;
    pause(waited < 5 ? 0.05 : 1);
  }
  return true;
}
