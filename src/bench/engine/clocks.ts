/** What the engine needs to know of a clock. */

import type { ReadClock } from './loop.js';

export interface ClockTraits {
  /** The smallest step seen, or 0 for a clock that moves only when the task moves it. */
  resolution: number;
  /** What a reading adds to the time between two. */
  overhead: number;
}

const PATIENCE_MS = 20;
const READINGS = 2000;

/** Real time, from a clock that fake timers leave alone. */
export const realTime = (): number => new Event('').timeStamp;

const known = new WeakMap<ReadClock, ClockTraits>();

export function traitsOf(read: ReadClock): ClockTraits {
  const traits = known.get(read);
  // A clock that stood still may have been faked for a while.
  if (!traits || (traits.resolution === 0 && read() < read())) known.set(read, examine(read));
  return known.get(read)!;
}

function examine(read: ReadClock): ClockTraits {
  const deadline = realTime() + PATIENCE_MS;
  let [resolution, overhead] = [Infinity, Infinity];
  // The best of several rounds, as the first run cold.
  for (let round = 0; round < 200 && (round < 10 || resolution === Infinity); round++) {
    const first = read();
    let previous = first;
    for (let i = 0; i < READINGS; i++) {
      const now = read();
      if (now > previous) resolution = Math.min(resolution, now - previous);
      previous = now;
    }
    overhead = Math.min(overhead, (previous - first) / READINGS);
    if (realTime() > deadline) break;
  }
  return {
    resolution: resolution < Infinity ? resolution : 0,
    overhead: Math.max(overhead, 0) || 0,
  };
}
