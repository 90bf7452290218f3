/** Under `tickmark run`, what is found out about a thread's memory after the program's last code has run. */

import { hasDeadline } from '#platform/ending/deadline';
import { setting } from '#platform/env';
import { absolute, checkWritable, exists } from '#platform/files/writing';
import { levelNow } from '#platform/heap/readings';
import { collectGarbage, scarcityFor, writeSnapshot } from '#platform/heap/snapshot';
import { isTestFile } from '#platform/realm/sandbox';
import { currentThread } from '#platform/thread';
import { registry } from '../core/registry.js';
import { formatBytes } from '../format/number.js';
import { causeOf } from '../input/errors.js';
import { memorySoFar, noteEnd, riseTo } from './memory-log.js';
import { PARTIAL, SNAPSHOTS, WHOLE } from './variables.js';

/** After a smaller rise, there is no finding whatever a collection would leave. A short run can only have a peak. */
const LEAST_RISE = 16e6;
const LEAST_IN_SHORT_RUN = 64e6;
const SHORT_MS = 1500;
/** A worker or a test file with less gets no snapshot, as there may be hundreds of them. */
const LEAST_IN_WORKER = 64e6;
const NO_TIME =
  'no heap snapshot was taken in a worker of Jest, which has only half a second to end: use --runInBand';

/** `save` is called if there is news for the profile. */
export function lookAtMemory(save: () => void): void {
  const directory = setting(SNAPSHOTS);
  if (!directory && memorySoFar().length === 0) return;
  const { pid, threadId } = currentThread();
  const level = levelNow();
  // Whoever ends those is waiting for them.
  const isMain = threadId === 0 && !isTestFile() && !hasDeadline();
  const isWanted =
    directory && exists(directory) && (isMain || level.heap + level.external >= LEAST_IN_WORKER);
  const least = level.time < SHORT_MS ? LEAST_IN_SHORT_RUN : LEAST_RISE;
  if (!isWanted && !(isMain && riseTo(level) >= least)) return;
  if (hasDeadline()) {
    registry.notes.add(NO_TIME);
    return save();
  }

  collectGarbage();
  noteEnd(levelNow());
  const path = isWanted ? absolute(directory, `${pid}.${threadId}`) : undefined;
  const obstacle = path && obstacleTo(path);
  if (obstacle) registry.notes.add(`no heap snapshot was taken, as ${obstacle}`);
  save();
  if (path && !obstacle) writeSnapshot(path + WHOLE, path + PARTIAL);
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
