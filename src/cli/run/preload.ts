/** What `tickmark run` has every Node process and worker of its command load first. */

import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread, resourceLimits } from 'node:worker_threads';
import { LEAST_HEAP_MB, SMALL_WORKER, UNFINISHED } from '../../profile/variables.js';
import { editOptionsOfChildren } from './child-options.js';
import { isLauncher } from './launchers.js';
import { preloadsIn, withoutPreload, withPreload, withPreloadsOf } from './node-options.js';
import { obstacleTo } from './obstacles.js';

function mainScript(): string {
  try {
    return isMainThread ? realpathSync(process.argv[1]).replaceAll('\\', '/') : '';
  } catch {
    return ''; // The script came by -e or on stdin.
  }
}

const script = mainScript();

const isOfNext = (path: string): boolean => path.replaceAll('\\', '/').includes('/next/dist/');

// Next.js 15 and 16.0 rewrite the variable for their workers, and make one path of two preloads. So its
// command gets to see only the program's own, and each child of it, or of a custom server, all of them.
const given = process.env.NODE_OPTIONS ?? '';
const theirs = withoutPreload(given, __filename);
const isShared = preloadsIn(theirs).length > 0;
const isHidden = isShared && isOfNext(script);
if (isHidden) process.env.NODE_OPTIONS = theirs;

editOptionsOfChildren((options, command, cwd) => {
  if (obstacleTo(__filename, command, options, cwd)) return withoutPreload(options, __filename);
  if (isHidden) return withPreload(options, __filename);
  return isShared && command.some(isOfNext) ? withPreloadsOf(given, options) : options;
});

const { [UNFINISHED]: roll } = process.env;
try {
  if ((resourceLimits?.maxOldGenerationSizeMb ?? Infinity) < LEAST_HEAP_MB) {
    if (roll && existsSync(roll)) writeFileSync(join(roll, SMALL_WORKER), '');
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- The path is that of the built file.
  } else if (!isLauncher(script)) require('./index.cjs');
} catch (error) {
  // Newer versions of Node let a preload be read, but not what it loads.
  if ((error as NodeJS.ErrnoException).code !== 'ERR_ACCESS_DENIED') throw error;
}
