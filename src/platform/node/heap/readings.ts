/**
 * Reads how much a thread's memory holds. Node tells of a collection only when the event loop turns, and by
 * then a busy thread may have made much garbage. So readings are also taken in between, and the first one after
 * a full collection is the one that says what it left.
 */

import { builtin } from '../realm/builtin.js';
import { now } from '../realm/globals.js';
import { process } from '../realm/host.js';

export interface Level {
  time: number;
  /** The bytes in the heap, and the part of them in its young generation. */
  heap: number;
  young: number;
  external: number;
  /** What else the process has resident, as it was at the last look. */
  native?: number;
}

/** A reading that comes later than this says little of what a collection left. */
const SOON_MS = 300;
const MOST_UNTOLD = 1000;

export function levelNow(): Level {
  const v8 = builtin('v8');
  const { used_heap_size: heap, external_memory: external } = v8.getHeapStatistics();
  let young = 0;
  for (const { space_name, space_used_size } of v8.getHeapSpaceStatistics())
    if (space_name.startsWith('new_')) young += space_used_size;
  return { time: now(), heap, young, external };
}

/** The bytes at which the old generation is full. V8 tells only the sum with the young one, which matters where the limit is small. */
export function heapLimit(): number {
  const options = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const megabytes = [...options.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(megabytes) * 2 ** 20 || builtin('v8').getHeapStatistics().heap_size_limit;
}

export class Readings {
  /** Those since Node last told of collections. */
  private untold: Level[] = [];
  native: number | undefined;

  take(): Level {
    if (this.untold.length === MOST_UNTOLD) this.untold = this.untold.filter((_, i) => i % 2 > 0);
    const level = { ...levelNow(), native: this.native };
    this.untold.push(level);
    return level;
  }

  /** `ends` are those of the full collections. Returns the reading after each, and the present one. */
  after(ends: number[]): [Level, isFull: boolean][] {
    const present = this.take();
    const levels = this.untold.splice(0);
    const full = new Set(
      ends.map((end) => levels.find(({ time }) => time >= end && time < end + SOON_MS)),
    );
    return levels.filter((it) => it === present || full.has(it)).map((it) => [it, full.has(it)]);
  }
}

const KINDS: Record<string, string> = {
  FSReqCallback: 'file',
  FSReqPromise: 'file',
  CloseReq: 'file',
  TCPSocketWrap: 'socket',
  ProcessWrap: 'process',
  Timeout: 'timer',
};

/** The kind of wait of which the most are under way. */
export function commonestWait(): { kind: string; count: number } | undefined {
  const counts = new Map<string, number>();
  for (const type of process.getActiveResourcesInfo())
    if (Object.hasOwn(KINDS, type)) counts.set(KINDS[type], (counts.get(KINDS[type]) ?? 0) + 1);
  const [kind, count] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
  return kind === undefined ? undefined : { kind, count };
}
