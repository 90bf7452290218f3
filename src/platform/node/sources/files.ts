/** Reads files in the middle of the application's code. */

import { finish, type Steps } from '../../steps.js';
import { builtin } from '../realm/builtin.js';
import { host, process } from '../realm/host.js';

const MAX_BYTES = 2 ** 28;
const BYTES_A_STEP = 2 ** 22;
const BLOCK = 2 ** 16;

/** A `file:` URL as a path. Any other text stays as it is. */
export function pathOf(url: string): string {
  if (!url.startsWith('file://')) return url;
  const path = url.slice(process.platform === 'win32' ? 8 : 7).split('?')[0];
  return decoded(path).replaceAll('/', builtin('path').sep);
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A file's bytes, or its last `most`. None if it cannot be read, or is too large. */
export const readBytes = (path: string, most?: number): Buffer => finish(reading(path, most));

/** Not by `readFileSync`, which shares an array with the application's `stat`, and waits on a pipe. */
export function* reading(path: string, most = Infinity): Steps<Buffer> {
  const { readSync } = builtin('fs');
  const size = withFile(path, sizeOf) ?? 0;
  const start = Math.max(size - most, 0);
  const bytes = host.Buffer.allocUnsafeSlow(size - start > MAX_BYTES ? 0 : size - start);
  for (let at = 0; at < bytes.length; at += BYTES_A_STEP) {
    if (at > 0) yield;
    const length = Math.min(BYTES_A_STEP, bytes.length - at);
    const read = withFile(path, (file) => readSync(file, bytes, at, length, start + at));
    if (read !== length) return bytes.subarray(0, 0);
  }
  return bytes;
}

/** No file stays open between two steps, as the next may never come. */
function withFile<Result>(path: string, work: (file: number) => Result): Result | undefined {
  const { closeSync, constants, openSync } = builtin('fs');
  let file: number | undefined;
  try {
    return work((file = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK)));
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** What is read into it is never looked at. */
let block: Buffer | undefined;

/** One read tells that of a small file. A larger one's last block is found bit by bit, by whether there is a byte to read. */
function sizeOf(file: number): number {
  const read = (from: number, length: number): number =>
    builtin('fs').readSync(file, (block ??= host.Buffer.allocUnsafeSlow(BLOCK)), 0, length, from);
  const first = read(0, BLOCK);
  if (first < BLOCK) return first;
  let size = 0;
  for (let bit = MAX_BYTES; bit >= BLOCK; bit /= 2) if (read(size + bit - 1, 1) > 0) size += bit;
  return size + read(size, BLOCK);
}
