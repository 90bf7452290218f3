// Other versions of Node, for the system tests and the benchmark. They are conda-forge's builds.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const NEWEST = 26;

/** Installs it with micromamba on first use. Returns nothing if that cannot be done. */
export function nodeOfVersion(major) {
  if (parseInt(process.versions.node) === Number(major)) return process.execPath;
  const prefix = fileURLToPath(new URL(`../system/programs/nodes/${major}`, import.meta.url));
  const node = join(prefix, 'bin/node');
  if (!existsSync(node)) {
    const from = ['--override-channels', '--channel', 'conda-forge', `nodejs=${major}`];
    spawnSync('micromamba', ['create', '--quiet', '--yes', '--prefix', prefix, ...from], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }
  return existsSync(node) ? node : undefined;
}
