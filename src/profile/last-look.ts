/** Under `tickmark run`, what is found out about a thread's memory as it ends, or before it dies of it. */

import { regularly } from '#platform/ending/saves';
import { setting } from '#platform/env';
import { absolute, checkWritable, exists } from '#platform/files/writing';
import { heapLimit, levelNow } from '#platform/heap/readings';
import { collectGarbage, scarcityFor, writeSnapshot } from '#platform/heap/snapshot';
import { afterTestFilesOfJest, isTestFile, isWorkerOfJest } from '#platform/realm/sandbox';
import { currentThread } from '#platform/thread';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { formatBytes } from '../format/number.js';
import { causeOf } from '../input/errors.js';
import { memorySoFar, noteEnd, noteLimit, riseTo } from './memory-log.js';
import { PARTIAL, SNAPSHOTS, WHOLE } from './variables.js';

/** After a smaller rise, there is no finding whatever a collection would leave. A short run can only have a peak. */
const LEAST_RISE = 16e6;
const LEAST_IN_SHORT_RUN = 64e6;
const SHORT_MS = 1500;
/** A worker or a test file with less gets no snapshot, as there may be hundreds of them. */
const LEAST_IN_WORKER = 64e6;
/** A worker of Jest takes another only once its heap has grown by this factor. */
const GROWTH = 1.5;
const LOOK_MS = 200;
/** Saves that come before the first periodic one. */
const EARLY_MS = [2000, 4000, 7000];
/** Memory that is higher than at the last save by this factor is saved again. */
const WORTH_SAVING = 1.25;
const STEPS_TO_LIMIT = 8;
/** Of the heap's limit. V8 may give up from 80%. */
const NEARLY_FULL = 0.65;

const bytesIn = ({ heap, external }: ReturnType<typeof levelNow>): number => heap + external;

/** Jest kills a worker half a second after telling it to end, so its snapshot is taken at the end of a test file. */
export function watchTestFiles(): void {
  const directory = setting(SNAPSHOTS);
  if (!directory) return;
  let least = LEAST_IN_WORKER;
  function look(): void {
    if (bytesIn(levelNow()) < least || !exists(directory!)) return;
    collectGarbage();
    if (bytesIn(levelNow()) < least) return;
    least = GROWTH * bytesIn(levelNow());
    takeSnapshot(directory!, () => {});
  }
  afterTestFilesOfJest('the heap snapshot', () => nesting.recorded?.asOverhead(look));
}

/** Whoever ends the other threads is waiting for them. */
const isMainThread = (): boolean =>
  currentThread().threadId === 0 && !isTestFile() && !isWorkerOfJest();

/** A process that dies of its memory runs no more code. So it saves early and as memory rises, and takes its snapshot in time. */
export function watchForDeath(save: () => void): void {
  let directory = setting(SNAPSHOTS);
  if (!isMainThread() || !(directory || setting('AKUKU_MONITOR'))) return;
  const limit = heapLimit();
  const first = levelNow();
  let saved = bytesIn(first);
  const early = EARLY_MS.map((ms) => first.time + ms);
  // A save pauses the program wherever it is, so it waits for a rise that could be fatal.
  const leastRise = Math.min(LEAST_IN_SHORT_RUN, Math.max(limit / STEPS_TO_LIMIT, LEAST_RISE));
  noteLimit(limit);
  function look(): void {
    const level = levelNow();
    const isFull = level.heap - level.young >= NEARLY_FULL * limit;
    if (isFull && directory && exists(directory)) {
      const into = directory;
      directory = undefined;
      nesting.recorded?.asOverhead(() => takeSnapshot(into, save));
    }
    const bytes = bytesIn(level) - level.young;
    const isDue = level.time >= early[0] && early.shift();
    if (!isDue && bytes < Math.max(WORTH_SAVING * saved, saved + leastRise)) return;
    saved = Math.max(saved, bytes);
    save();
  }
  regularly(() => LOOK_MS, 'the watch on memory', look);
}

/** `save` is called if there is news for the profile. */
export function lookAtMemory(save: () => void): void {
  const directory = setting(SNAPSHOTS);
  if (isWorkerOfJest() || (!directory && memorySoFar().length === 0)) return;
  const level = levelNow();
  const isMain = isMainThread();
  const isWanted = directory && exists(directory) && (isMain || bytesIn(level) >= LEAST_IN_WORKER);
  const least = level.time < SHORT_MS ? LEAST_IN_SHORT_RUN : LEAST_RISE;
  if (!isWanted && !(isMain && riseTo(level) >= least)) return;
  noteWhatIsKept();
  if (isWanted) takeSnapshot(directory, save);
  else save();
}

export function noteWhatIsKept(): void {
  collectGarbage();
  noteEnd(levelNow());
}

function takeSnapshot(directory: string, saveFirst: () => void): void {
  snapshotInto(directory, (obstacle) => {
    if (obstacle) registry.notes.add(obstacle);
    saveFirst();
  });
}

/** `first` is told why there will be none, if that is so. */
export function snapshotInto(directory: string, first: (obstacle?: string) => void): void {
  const { pid, threadId } = currentThread();
  const path = absolute(directory, `${pid}.${threadId}`);
  const obstacle = obstacleTo(path);
  first(obstacle && `no heap snapshot was taken, as ${obstacle}`);
  if (!obstacle) writeSnapshot(path + WHOLE, path + PARTIAL);
}

function obstacleTo(path: string): string | undefined {
  try {
    checkWritable(path);
  } catch (error) {
    return `the program may not write it: ${causeOf(error)}`;
  }
  const [what, needed, free] = scarcityFor(absolute(path, '..')) ?? [];
  return (
    what && `it would need ${formatBytes(needed!)} of ${what}, and ${formatBytes(free!)} are free`
  );
}
