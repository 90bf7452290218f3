/** What `tickmark run` has every Node process and worker of its command load first. */

import { subscribe } from 'node:diagnostics_channel';
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { isDenied, preloadsOf, withoutPreload } from './node-options.js';

/** Programs whose job is to start another. Their own work would drown the report. */
const LAUNCHER =
  /\/(npm\/bin\/(np[mx]-cli|npm-prefix)|corepack\/dist\/\w+|bin\/(yarn|yarnpkg|pnpm|pnpx|nodemon|concurrently|cross-env(-shell)?)|releases\/yarn-[\w.-]+|npm-run-all2?\/bin\/[\w/-]+|dotenv-cli\/cli|tsx\/dist\/cli|tickmark\/dist\/node\/cli)(\.[cm]?js)?$/;

/** What Node passes to `ChildProcess.prototype.spawn`. */
interface Spawning {
  args?: string[];
  envPairs?: string[];
}

function isLauncher(script: string): boolean {
  try {
    return isMainThread && LAUNCHER.test(realpathSync(script).replaceAll('\\', '/'));
  } catch {
    return false; // The script came by -e or on stdin.
  }
}

/** A child under the permission model would crash on a preload that it may not read. */
function spareDeniedChild({ args = [], envPairs = [] }: Spawning): void {
  if (!`${args} ${envPairs}`.includes('-permission')) return;
  const at = envPairs.findIndex((pair) => pair.startsWith('NODE_OPTIONS='));
  const env = Object.fromEntries(envPairs.map((pair) => pair.split(/=(.*)/s)));
  if (at >= 0 && isDenied(args, env, __filename))
    envPairs[at] = `NODE_OPTIONS=${withoutPreload(env, __filename)}`;
}

function beforeSpawn(message: unknown): void {
  const { process: child } = message as { process: { spawn?(options: Spawning): unknown } };
  child.spawn = (options) => {
    delete child.spawn;
    try {
      spareDeniedChild(options);
    } catch {
      // The child gets what it would have got.
    }
    return child.spawn!(options);
  };
}

for (const preload of preloadsOf(process.env)) createRequire(resolve('preload.js'))(preload);
subscribe('child_process', beforeSpawn);
try {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- The path is that of the built file.
  if (!isLauncher(process.argv[1])) require('./index.cjs');
} catch (error) {
  // Newer versions of Node let a preload be read, but not what it loads.
  if ((error as NodeJS.ErrnoException).code !== 'ERR_ACCESS_DENIED') throw error;
}
