/** What a thread's memory held after its garbage collections, from the first to the last. */

import { compareText } from '../format/order.js';

/**
 * A date in milliseconds since 1970, the milliseconds that the thread had worked, the bytes in the
 * heap and outside it, and 1 after a full collection or else 0. A main thread adds what its process has beyond those.
 */
export type Reading = [
  date: number,
  work: number,
  heap: number,
  external: number,
  full: number,
  native?: number,
];

/** A date, and bytes as in a reading. */
export interface Moment {
  date: number;
  heap: number;
  external: number;
}

/** The highest that they were together, to within 5%. */
export interface Peak extends Moment {
  /** The most bytes that a full collection left. */
  confirmed: number;
  /** The most waits of one kind that were under way at once while it rose. */
  underWay?: { kind: string; count: number };
}

/** A variable that keeps much memory, from a heap snapshot. */
export interface Holder {
  /** As in `flags._events.change`. */
  holder: string;
  /** Where the variable is declared. For one of Node's own, the application's function in it. */
  file?: string;
  line?: number;
  bytes: number;
  /** How many parts it has, and what they are. */
  parts: number;
  what: string;
  /** The application's function that its parts are, or have in them. */
  made?: { file: string; line: number };
  /** By how many bytes it is larger than in an earlier snapshot. */
  grew?: number;
  pid?: number;
  thread?: number;
}

/** All that is alive in the heap snapshots that were read. */
export interface SnapshotSize {
  bytes: number;
  /** By how many bytes that is more than in an earlier snapshot. */
  grew?: number;
}

export const MAX_HOLDERS = 50;

export interface ThreadMemory {
  pid: number;
  thread: number;
  title: string;
  /** If more is known of it than its title, such as its test file. */
  name?: string;
  /** When its process began. */
  started: number;
  /** The date of its first request, if it has served any. */
  serving?: number;
  /** By date. */
  readings: Reading[];
  peak?: Peak;
  /** What a full collection left after the program's last code had run. */
  atEnd?: Moment;
  /** The most that its heap may keep. Under `run`, a main thread saves it until it ends in good order. */
  limit?: number;
}

export const MAX_READINGS = 240;
const MAX_THREADS = 32;

/** A full collection has left no garbage. Else the less there is, the less of it is garbage. */
const truer = (a: Reading, b: Reading): Reading =>
  (a[4] !== b[4] ? a[4] > b[4] : a[2] + a[3] <= b[2] + b[3]) ? a : b;

/** Once there are too many, one stays for each stretch of the thread's work, beside the first and the last. */
export function thinned(readings: Reading[]): Reading[] {
  if (readings.length <= MAX_READINGS) return readings;
  const [first, last] = [readings[0], readings.at(-1)!];
  const stretches = MAX_READINGS / 2;
  const kept = new Map<number, Reading>();
  for (const it of readings.slice(1, -1)) {
    const part = Math.min(Math.max((it[1] - first[1]) / (last[1] - first[1]) || 0, 0), 1);
    const stretch = Math.floor(stretches * part);
    kept.set(stretch, truer(kept.get(stretch) ?? it, it));
  }
  return [first, ...[...kept.values()].sort((a, b) => a[0] - b[0]), last];
}

const keyOf = ({ pid, started, thread }: ThreadMemory): string => `${started} ${pid} ${thread}`;

export const bytesOf = ({ heap, external }: Moment): number => heap + external;

const peakOf = ({ readings }: ThreadMemory): number =>
  readings.reduce((most, it) => Math.max(most, it[2] + it[3]), 0);

/** A thread's readings from several profiles are joined. Of many threads, those that held the most stay. */
export function joinMemory(parts: ThreadMemory[]): ThreadMemory[] {
  const threads = new Map<string, ThreadMemory>();
  for (const part of parts) {
    const known = threads.get(keyOf(part));
    const byDate = new Map([...(known?.readings ?? []), ...part.readings].map((it) => [it[0], it]));
    const readings = thinned([...byDate.values()].sort((a, b) => a[0] - b[0]));
    const [peak] = [known?.peak ?? [], part.peak ?? []]
      .flat()
      .sort((a, b) => bytesOf(b) - bytesOf(a));
    threads.set(keyOf(part), { ...known, ...part, readings, ...(peak && { peak }) });
  }
  return [...threads.values()]
    .filter(({ readings }) => readings.length > 0)
    .sort((a, b) => peakOf(b) - peakOf(a) || compareText(keyOf(a), keyOf(b)))
    .slice(0, MAX_THREADS);
}

/** A test runner's sandboxes share one thread, so those that would have one label are numbered. */
export function labelOfThread(it: ThreadMemory, all: ThreadMemory[]): string {
  const labelOf = ({ name, title, pid, thread }: ThreadMemory): string =>
    `${name ?? title} (${thread ? `worker ${thread} of ` : ''}process ${pid})`;
  const alike = all
    .filter((other) => labelOf(other) === labelOf(it))
    .sort((a, b) => a.started - b.started);
  return alike.length > 1 ? `${labelOf(it)}, no. ${alike.indexOf(it) + 1}` : labelOf(it);
}
