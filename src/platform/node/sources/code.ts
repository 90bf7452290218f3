/** Reads the application's lines when a report is made. */

import type { SourceFile } from '../../place.js';
import { builtin } from '../realm/builtin.js';
import { readBytes } from './files.js';
import { Lines, MOST_HASHED_BYTES } from './lines.js';

/**
 * Nothing if the file is gone, or is not the one that ran. Its hash may have been taken some time after
 * it was loaded, so one that was written between the two dates of `during` is not trusted either.
 */
export function sourceOf(
  { file, directory, hash }: SourceFile,
  during: [from: number, until: number],
): Lines | undefined {
  for (const base of hash === '' ? [] : [directory, '.']) {
    try {
      const path = builtin('path').resolve(base, file);
      const stats = builtin('fs').statSync(path);
      const isSteady = stats.mtimeMs < during[0] || stats.mtimeMs > during[1];
      if (!stats.isFile() || stats.size >= MOST_HASHED_BYTES || !isSteady) continue;
      const lines = new Lines(readBytes(path));
      if (lines.hash() === hash) return lines;
    } catch {
      // It is not there.
    }
  }
  return undefined;
}
