// Installs the packages and the versions of Node that the system tests run, unless they are there.

import { execSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { NEWEST, nodeOfVersion } from '../support/nodes.mjs';

const cwd = new URL('programs/', import.meta.url);
const wanted = new URL('package-lock.json', cwd);
const installed = new URL('node_modules/.installed-lock.json', cwd);

if (!existsSync(installed) || !readFileSync(installed).equals(readFileSync(wanted))) {
  execSync('npm ci --no-audit --no-fund', { cwd, stdio: 'inherit' });
  copyFileSync(wanted, installed);
}
nodeOfVersion(NEWEST);
