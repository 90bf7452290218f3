/** What a thread's readings say that its memory kept. */

import type { Reading } from '../profile/memory.js';

export const KEPT = [
  { name: 'heap', label: 'in the heap', column: 2 },
  { name: 'external', label: 'outside it', column: 3 },
] as const;

export type Kept = (typeof KEPT)[number];

/** For each reading, the least that it or a later one has. What came and went is not in it. */
export function floorOf(readings: Reading[], { column }: { column: number }): number[] {
  const floor = readings.map((it) => it[column]!);
  for (let i = floor.length - 2; i >= 0; i--) floor[i] = Math.min(floor[i], floor[i + 1]);
  return floor;
}

/** That floor, at even steps of time from the first reading to the last. */
export function levelsOf(readings: Reading[], kept: Kept, steps: number): number[] {
  const floor = floorOf(readings, kept);
  const [first, last] = [readings[0][0], readings.at(-1)![0]];
  return Array.from({ length: steps }, (_, i) => {
    const date = first + ((last - first) * i) / (steps - 1);
    return floor[readings.findLastIndex((it) => it[0] <= date)];
  });
}
