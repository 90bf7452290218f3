// Packs the library once, for every test that installs it: `inject('tarball')` is the path.

import { execSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function pack(project) {
  const directory = mkdtempSync(join(tmpdir(), 'tickmark-pack-'));
  execSync(`npm pack --silent --pack-destination "${directory}"`);
  project.provide('tarball', join(directory, readdirSync(directory)[0]));
  return () => rmSync(directory, { recursive: true });
}
