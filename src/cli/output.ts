import { checkWritable, writeAtomically } from '#platform/files/writing';
import { print } from '#platform/terminal/print';
import { cannotWrite, isFailure, warn } from '../input/errors.js';
import type { Profile } from '../profile/profile.js';
import { clearProgress } from './progress.js';

/** Fails before long work, rather than after it. */
export function checkOutput(what: string, path: string | undefined): void {
  try {
    if (path !== undefined && path !== '-') checkWritable(path);
  } catch (error) {
    throw cannotWrite(what, path!, error);
  }
}

/** Writes a file whole or not at all. `-` is stdout. */
export function writeOutput(
  what: string,
  path: string,
  chunks: Iterable<string | Uint8Array>,
): void {
  clearProgress();
  try {
    if (path !== '-') writeAtomically(path, chunks);
    else for (const chunk of chunks) printOrThrow(chunk);
  } catch (error) {
    throw isFailure(error) ? error : cannotWrite(what, path === '-' ? 'stdout' : path, error);
  }
}

export function writeProfile(path: string, profile: Profile): void {
  writeOutput('the profile', path, [`${JSON.stringify(profile)}\n`]);
}

function printOrThrow(text: string | Uint8Array): void {
  const error = print(text);
  // A reader that has seen enough, such as `head`, is no failure; a full disk is.
  if (error && error.code !== 'EPIPE' && error.code !== 'EOF') throw error;
}

export function notice(message: string): void {
  clearProgress();
  warn(message);
}
