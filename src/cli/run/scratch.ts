/** The directories in which `run` keeps files for a while. */

import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { causeOf, failure } from '../../input/errors.js';
import type { Profile } from '../../profile/profile.js';
import { OWN_FILE } from '../../profile/variables.js';
import { writeProfile } from '../output.js';

/** A disk with less room than this is as good as full. */
const LEAST_BYTES = 2 ** 18;
const KEPT = 'tickmark-run-';
const MOST_KEPT = 10;

/** A program that root starts may change its user. */
const isRoot = process.getuid?.() === 0;

/** Why no figures can be saved in a directory, if that is so. */
export function troubleWith(directory: string): string | undefined {
  const probe = join(directory, `${OWN_FILE}${process.pid}.probe`);
  try {
    fs.writeFileSync(probe, Buffer.alloc(LEAST_BYTES), { flag: 'wx' });
    return undefined;
  } catch (error) {
    return causeOf(error);
  } finally {
    if (fs.existsSync(probe)) fs.unlinkSync(probe);
  }
}

/** A new directory, in the system's temporary one, or else beside one of the `outputs`. */
export function makeScratch(outputs: string[]): string {
  const trouble = troubleWith(tmpdir());
  const beside =
    trouble && outputs.map((it) => dirname(resolve(it))).find((it) => !troubleWith(it));
  if (trouble && !beside) {
    const message = `cannot write to the temporary directory ${tmpdir()}: ${trouble}. Set TMPDIR, or give --out a place with room`;
    throw failure('ERR_TICKMARK_CANNOT_WRITE', message);
  }
  const scratch = fs.mkdtempSync(beside ? join(beside, OWN_FILE) : join(tmpdir(), 'tickmark-'));
  if (isRoot) fs.chmodSync(scratch, 0o711);
  return scratch;
}

/**
 * Makes a directory in which the program saves, whichever user it has become. Other users cannot list
 * the scratch directory, so `path` has to lead through a random name.
 */
export function makeDropBox(path: string): void {
  fs.mkdirSync(path, { recursive: true });
  if (isRoot) fs.chmodSync(path, 0o733);
}

export const remove = (directory: string): void =>
  fs.rmSync(directory, { recursive: true, force: true, maxRetries: 3 });

/** What a report leaves out is not to be lost. Returns the path, or nothing if there is no room. */
export function keepInTemp(profile: Profile): string | undefined {
  let directory: string | undefined;
  try {
    for (const earlier of keptDirectories().slice(MOST_KEPT - 1)) remove(earlier);
    directory = fs.mkdtempSync(join(tmpdir(), KEPT));
    const path = join(directory, 'profile.json');
    writeProfile(path, profile);
    return path;
  } catch {
    if (directory) remove(directory);
    return undefined;
  }
}

/** This user's, the newest first. One in which somebody has put another file is theirs. */
function keptDirectories(): string[] {
  const names = fs.readdirSync(tmpdir()).filter((name) => name.startsWith(KEPT));
  const found = names.flatMap((name) => {
    const path = join(tmpdir(), name);
    try {
      const stats = fs.lstatSync(path);
      const isOurs = stats.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid);
      return isOurs && `${fs.readdirSync(path)}` === 'profile.json'
        ? { path, age: -stats.mtimeMs }
        : [];
    } catch {
      return []; // Another run has just removed it.
    }
  });
  return found.sort((a, b) => a.age - b.age).map(({ path }) => path);
}
