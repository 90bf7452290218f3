/** What `tickmark run` has every Node process and worker of its command load first. */

import { realpathSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

/** Programs whose job is to start another. Their own work would drown the report. */
const LAUNCHER =
  /\/(npm\/bin\/np[mx]-cli|corepack\/dist\/\w+|bin\/(yarn|yarnpkg|pnpm|pnpx|nodemon|concurrently|cross-env(-shell)?)|releases\/yarn-[\w.-]+|npm-run-all2?\/bin\/[\w/-]+|dotenv-cli\/cli|tsx\/dist\/cli|tickmark\/dist\/node\/cli)(\.[cm]?js)?$/;

function isLauncher(script: string): boolean {
  try {
    return isMainThread && LAUNCHER.test(realpathSync(script).replaceAll('\\', '/'));
  } catch {
    return false; // The script came by -e or on stdin.
  }
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- The path is that of the built file.
if (!isLauncher(process.argv[1])) require('./index.cjs');
