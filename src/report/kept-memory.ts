/** What a thread's readings say that its memory kept. */

import type { Reading, ThreadMemory } from '../profile/memory.js';
import * as is from './thresholds.js';

export const HEAP = {
  column: 2,
  label: 'in the heap',
  what: 'What the heap keeps after collections',
} as const;
export const EXTERNAL = {
  column: 3,
  label: 'outside it',
  what: 'Memory outside the heap, such as Buffers,',
} as const;
export const NATIVE = {
  column: 5,
  label: 'outside V8',
  what: 'Memory outside V8, as of an addon or an embedded database,',
} as const;

export type Part = typeof HEAP | typeof EXTERNAL | typeof NATIVE;

/** From so many bytes at the date `start`, to so many at `end`. */
export interface Rise {
  thread: ThreadMemory;
  part: Part;
  from: number;
  to: number;
  start: number;
  end: number;
}

/** Only a full collection shows what V8 keeps. Any other reading has garbage in it, and shows only what is not kept. */
export function readingsOf({ readings, atEnd }: ThreadMemory, { column }: Part): Reading[] {
  if (column === NATIVE.column)
    return readings.flatMap((it) => (it.length > column ? [it.with(4, 1) as Reading] : []));
  if (!atEnd) return readings;
  // When a script has ended, its variables may be gone. So the last collection counts only if it left no less.
  const last: Reading = [atEnd.date, readings.at(-1)![1], atEnd.heap, atEnd.external, 1];
  const before = readings.findLast((it) => it[4] > 0)?.[column] ?? 0;
  return last[column] >= (1 - is.LARGE) * before ? [...readings, last] : readings;
}

/** For each reading, the least that it or a later one has. What came and went is not in it. */
export function floorOf(readings: Reading[], { column }: { column: number }): number[] {
  const floor = readings.map((it) => it[column]!);
  for (let i = floor.length - 2; i >= 0; i--) floor[i] = Math.min(floor[i], floor[i + 1]);
  return floor;
}

/** That floor, at even steps of time from the first reading to the last. */
export function levelsOf(thread: ThreadMemory, part: Part, steps: number): number[] {
  const readings = readingsOf(thread, part);
  const floor = floorOf(readings, part);
  const [first, last] = [readings[0][0], readings.at(-1)![0]];
  return Array.from({ length: steps }, (_, i) => {
    const date = first + ((last - first) * i) / (steps - 1);
    return floor[readings.findLastIndex((it) => it[0] <= date)];
  });
}
