/**
 * No estimate foresees every report, and V8 ends a process that has filled its heap with a page of its own. So
 * under a small limit, a command does its work in a child process, whose end can be put into one line.
 */

import { spawnSync } from 'node:child_process';
import { getHeapStatistics } from 'node:v8';
import { print } from '#platform/terminal/print';
import { badInput } from '../input/errors.js';
import { SMALL_HEAP_BYTES } from './readers/symbols.js';
import { endLike } from './run/launch.js';

const IS_CHILD = 'AKUKU_WATCHED';

export const hasSmallHeap = (): boolean =>
  !process.env[IS_CHILD] && getHeapStatistics().heap_size_limit < SMALL_HEAP_BYTES;

/** Runs this command again, and returns its exit code. */
export function runWatched(): number {
  const { status, signal, stderr, error } = spawnSync(
    process.execPath,
    [...process.execArgv, ...process.argv.slice(1)],
    {
      stdio: ['inherit', 'inherit', 'pipe'],
      env: { ...process.env, [IS_CHILD]: '1' },
      maxBuffer: Infinity,
    },
  );
  if (error) throw error;
  if (status !== 0 && stderr.includes('JavaScript heap out of memory'))
    throw badInput(
      "it needs more memory than the heap may take; Node's --max-old-space-size gives more",
    );
  print(stderr, 'stderr');
  return endLike({ code: status, signal });
}
