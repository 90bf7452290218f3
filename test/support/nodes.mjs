// Other versions of Node, for the system tests and the benchmark. They are conda-forge's builds.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const NEWEST = 26;

/** Installs a build with micromamba on first use. Returns nothing if that cannot be done. */
function installed(folder, program, ...what) {
  const prefix = fileURLToPath(new URL(`../system/programs/nodes/${folder}`, import.meta.url));
  const node = join(prefix, program);
  if (!existsSync(node)) {
    const from = ['--override-channels', '--channel', 'conda-forge', ...what];
    spawnSync('micromamba', ['create', '--quiet', '--yes', '--prefix', prefix, ...from], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }
  return existsSync(node) ? node : undefined;
}

export function nodeOfVersion(major) {
  if (parseInt(process.versions.node) === Number(major)) return process.execPath;
  return installed(major, 'bin/node', `nodejs=${major}`);
}

export const nodeForWindows = () =>
  installed('windows', 'node.exe', '--platform', 'win-64', 'nodejs=20');
