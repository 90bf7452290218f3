import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { root } from '../support/app.js';
import { NEWEST, nodeOfVersion } from '../support/nodes.mjs';

export const installed = join(root, 'test/system/programs/node_modules');

/** The path of a program; `node` is the newest. Where it is missing, the test is skipped, but in CI it fails. */
export function program(name, skip) {
  const directories = [join(installed, '.bin'), ...process.env.PATH.split(delimiter)];
  const path =
    name === 'node'
      ? nodeOfVersion(NEWEST)
      : directories.map((directory) => join(directory, name)).find(existsSync);
  if (path) return path;
  if (process.env.CI) throw new Error(`${name} is not installed`);
  skip(`${name} is not installed`);
}
