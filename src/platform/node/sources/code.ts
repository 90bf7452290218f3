/** Reads the application's lines when a report is made. */

import type { SourceFile } from '../../place.js';
import { builtin } from '../realm/builtin.js';
import { host } from '../realm/host.js';
import { readText } from './files.js';

/** A larger file is no one's handwriting. */
const MOST_BYTES = 2 ** 20 - 1;

/** Two rounds of FNV-1a with different primes, as `node:crypto` is slow to load. Empty for a large file. */
export function hashOf(text: string): string {
  if (text === '' || text.length > MOST_BYTES) return '';
  const bytes = host.Buffer.from(text);
  let first = 0x811c9dc5;
  let second = bytes.length;
  for (let at = 0; at < bytes.length; at++) {
    first = Math.imul(first ^ bytes[at], 0x01000193);
    second = Math.imul(second ^ bytes[at], 0x5bd1e995);
  }
  return `${(first >>> 0).toString(36)}-${(second >>> 0).toString(36)}`;
}

/**
 * Nothing if the file is gone, or is not the one that ran. Its hash was taken some time after it was
 * loaded, so one that was written between the two dates of `during` is not trusted either.
 */
export function sourceOf(
  { file, directory, hash }: SourceFile,
  during: [from: number, until: number],
): string | undefined {
  for (const base of hash === '' ? [] : [directory, '.']) {
    try {
      const path = builtin('path').resolve(base, file);
      const { mtimeMs } = builtin('fs').statSync(path);
      const text = mtimeMs < during[0] || mtimeMs > during[1] ? readText(path, MOST_BYTES) : '';
      if (text && hashOf(text) === hash) return text;
    } catch {
      // It is not there.
    }
  }
  return undefined;
}
