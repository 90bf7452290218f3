/** This thread's readings of its memory. */

import { commonestWait, type Level } from '#platform/heap/readings';
import { currentThread, nameOfThread, processStart } from '#platform/thread';
import { unseenDateOf } from '../core/dates.js';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { shared } from '../platform/shared.js';
import { thinned, type Moment, type Peak, type Reading, type ThreadMemory } from './memory.js';

/** A peak is looked at again when it has risen by this factor, and what is under way counts from this many bytes. */
const STEP = 1.05;
const HIGH = 32e6;

const memoryLog = shared('memory log', () => ({
  readings: [] as Reading[],
  serving: undefined as number | undefined,
  peak: undefined as Peak | undefined,
  atEnd: undefined as Moment | undefined,
  limit: undefined as number | undefined,
}));

/** Those from before a reset are forgotten. */
function currentLog(): typeof memoryLog {
  if (memoryLog.readings[0]?.[0] < unseenDateOf(registry.since))
    Object.assign(memoryLog, { readings: [], peak: undefined });
  return memoryLog;
}

/** Without our own part of the memory. A full collection leaves the young generation empty, so what is there has come since. */
function momentOf({ time, heap, young, external }: Level, isFull = false): Moment {
  const ours = nesting.recorded?.bytes ?? { heap: 0, external: 0 };
  return {
    date: unseenDateOf(time),
    heap: Math.max(heap - (isFull ? young : 0) - ours.heap, 0),
    external: Math.max(external - ours.external, 0),
  };
}

export function addReading(level: Level, work: number, isFull: boolean): Moment {
  const log = currentLog();
  const moment = momentOf(level, isFull);
  const { date, heap, external } = moment;
  // It may be told late, and then takes the place of those since.
  const earlier = log.readings.filter((it) => it[0] < date);
  const worked = Math.max(work, earlier.at(-1)?.[1] ?? 0);
  const reading: Reading = [date, worked, heap, external, Number(isFull)];
  if (level.native !== undefined) reading.push(level.native);
  log.readings = thinned([...earlier, reading]);
  const peak = notePeak(level);
  if (isFull) peak.confirmed = Math.max(peak.confirmed, heap + external);
  return moment;
}

export function notePeak(level: Level): Peak {
  const moment = momentOf(level);
  const peak = (currentLog().peak ??= { ...moment, confirmed: 0 });
  const bytes = moment.heap + moment.external;
  if (bytes <= STEP * (peak.heap + peak.external)) return peak;
  // Most of what caused a rise may be over by its top.
  const underWay = bytes >= HIGH ? commonestWait() : undefined;
  if (underWay && underWay.count > (peak.underWay?.count ?? 0)) peak.underWay = underWay;
  return Object.assign(peak, moment);
}

/** By how many bytes memory has ever been above its lowest reading, this level included. */
export function riseTo(level: Level): number {
  const { readings, peak } = currentLog();
  if (!peak) return 0;
  const { heap, external } = momentOf(level);
  const high = Math.max(heap + external, peak.heap + peak.external);
  return high - Math.min(...readings.map((it) => it[2] + it[3]), high);
}

export function noteEnd(level: Level): void {
  memoryLog.atEnd = momentOf(level);
}

export function noteLimit(bytes: number | undefined): void {
  memoryLog.limit = bytes;
}

export function noteRequest(now: number): void {
  memoryLog.serving ??= unseenDateOf(now);
}

/** This thread's, if it has any readings. */
export function memorySoFar(): ThreadMemory[] {
  const { readings, serving, peak, atEnd, limit } = currentLog();
  if (readings.length === 0) return [];
  const { pid, threadId, title } = currentThread();
  const name = nameOfThread();
  return [
    {
      pid,
      thread: threadId,
      title,
      ...(name !== title && { name }),
      started: processStart(),
      ...(serving && { serving }),
      readings: readings.map((it): Reading => [...it]),
      ...(peak && { peak: { ...peak } }),
      ...(atEnd && { atEnd }),
      ...(limit && { limit }),
    },
  ];
}
