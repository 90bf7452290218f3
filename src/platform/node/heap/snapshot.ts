/** What is done to a heap once the program's last code has run. */

import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';

/** For each byte of a heap of small objects, writing a snapshot takes this much memory, and this much of the disk. */
const MEMORY_FACTOR = 9;
const DISK_FACTOR = 2;

export function collectGarbage(): void {
  const v8 = builtin('v8');
  const vm = builtin('vm');
  const wasExposed = vm.runInNewContext('typeof gc') === 'function';
  v8.setFlagsFromString('--expose-gc');
  const collect = vm.runInNewContext('gc');
  if (!wasExposed) v8.setFlagsFromString('--no-expose-gc');
  // Buffers are freed some time after the collection that found them dead.
  collect();
  collect();
}

/** What is too scarce for a snapshot in that directory, with the bytes that it would take, and that there are. */
export function scarcityFor(
  directory: string,
): [what: string, needed: number, free: number] | undefined {
  const heap = builtin('v8').getHeapStatistics().used_heap_size;
  const { bavail, bsize } = builtin('fs').statfsSync(directory);
  const limit = process.constrainedMemory() || Infinity;
  const memory = Math.min(builtin('os').freemem(), limit - process.memoryUsage.rss());
  // Elsewhere, what is called free leaves out the caches that the system would give up.
  const usable = process.platform === 'darwin' ? builtin('os').totalmem() / 2 : memory;
  if (MEMORY_FACTOR * heap > usable) return ['memory', MEMORY_FACTOR * heap, usable];
  return DISK_FACTOR * heap > bavail * bsize
    ? ['disk space', DISK_FACTOR * heap, bavail * bsize]
    : undefined;
}

/** It holds the program's secrets, so only its owner may read it. It gets its name when it is whole. */
export function writeSnapshot(path: string, partial: string): void {
  const fs = builtin('fs');
  fs.closeSync(fs.openSync(partial, 'wx', 0o600));
  builtin('v8').writeHeapSnapshot(partial);
  fs.renameSync(partial, path);
}
