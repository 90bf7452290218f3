/** This thread's readings of its memory. */

import { currentThread, nameOfThread, processStart } from '#platform/thread';
import { unseenDateOf } from '../core/dates.js';
import { registry } from '../core/registry.js';
import { shared } from '../platform/shared.js';
import { thinned, type Reading, type ThreadMemory } from './memory.js';

const memoryLog = shared('memory', () => ({
  readings: [] as Reading[],
  serving: undefined as number | undefined,
}));

/** Those from before a reset are forgotten. */
function currentReadings(): Reading[] {
  if (memoryLog.readings[0]?.[0] < unseenDateOf(registry.since)) memoryLog.readings = [];
  return memoryLog.readings;
}

export function addReading(reading: Reading): void {
  memoryLog.readings = thinned([...currentReadings(), reading]);
}

export function noteRequest(now: number): void {
  memoryLog.serving ??= unseenDateOf(now);
}

/** This thread's, if it has any readings. */
export function memorySoFar(): ThreadMemory[] {
  const readings = currentReadings().map((it): Reading => [...it]);
  if (readings.length === 0) return [];
  const { pid, threadId, title } = currentThread();
  const { serving } = memoryLog;
  const name = nameOfThread();
  return [
    {
      pid,
      thread: threadId,
      title,
      ...(name !== title && { name }),
      started: processStart(),
      ...(serving && { serving }),
      readings,
    },
  ];
}
