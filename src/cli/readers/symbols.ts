/** How a command symbolicates: in its own process, unless its heap is too small for a large map. */

import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { badInput } from '../../input/errors.js';
import type { Symbolicator } from '../../profile/symbolicate.js';
import { Disk } from '../../symbols/disk.js';
import { symbolsOf } from '../../symbols/frames.js';
import { Helper } from '../../symbols/helper.js';

export const SMALL_HEAP_BYTES = 2 ** 30;

export const ROOT_FLAG = { root: { type: 'string' } } as const;
export const ROOT_HELP =
  "      --root DIR       where the program's files are now, if it ran elsewhere";

export function symbolicatorFor(directory?: string): Symbolicator {
  if (directory !== undefined && !statSync(directory, { throwIfNoEntry: false })?.isDirectory())
    throw badInput(`--root must be a directory, but ${directory} is none`);
  const root = directory && resolve(directory);
  const disk = new Disk();
  return getHeapStatistics().heap_size_limit < SMALL_HEAP_BYTES
    ? (code) => new Helper(root).symbolsOf(code)
    : (code) => symbolsOf(code, { disk, root });
}
