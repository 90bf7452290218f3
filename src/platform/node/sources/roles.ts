/** Whose code a script is, by its URL. */

import { isLibraryFile, isRuntimeFile, packageOfFile, type Role } from '../../place.js';
import { pendingDirectory } from '../env.js';
import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';
import { mainScript } from '../thread.js';
import { pathOf } from './files.js';

/** The directory of the built library, unless a bundler has moved its code. */
const HOME =
  typeof __dirname === 'string' && __dirname.replaceAll('\\', '/').endsWith('/dist/node')
    ? __dirname
    : undefined;

/** The built files whose functions call the application's, or Node's on its behalf. */
const PASSING = ['shared-instruments.cjs', 'preload.cjs'];

/** Node's loaders and queues, which stand in nearly every stack. */
const PLUMBING = ['modules/', 'main/', 'process/task_queues', 'timers'].map(
  (it) => `node:internal/${it}`,
);

export function roleOf(url: string): Role {
  if (url === '' || isRuntimeFile(url))
    return PLUMBING.some((it) => url.startsWith(it)) ? 'plumbing' : 'runtime';
  if (url.includes('/tickmark/dist/') || (HOME !== undefined && pathOf(url).startsWith(HOME)))
    return PASSING.some((it) => url.endsWith(it)) ? 'passing' : 'ours';
  return isLibraryFile(url) ? 'library' : 'application';
}

/** The package that holds the main script, if one does. */
export function packageOfMain(): string | undefined {
  try {
    const path = builtin('fs').realpathSync(mainScript()!);
    return isLibraryFile(path) ? packageOfFile(path) : undefined;
  } catch {
    return undefined; // The script came by -e or on stdin.
  }
}

export function workingDirectory(): string {
  try {
    return pendingDirectory() ?? process.cwd();
  } catch {
    return ''; // It has been removed.
  }
}
