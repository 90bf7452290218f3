/** Reads files in the middle of the application's code. */

import { builtin } from '../realm/builtin.js';
import { host, process } from '../realm/host.js';

const MAX_BYTES = 64 * 2 ** 20;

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

/** Not by `readFileSync`, which shares an array with the application's `stat`, and waits on a pipe. */
export function readSmallFile(path: string): string {
  const { closeSync, constants, openSync, readSync } = builtin('fs');
  const file = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const chunks: Buffer[] = [];
    for (let size = 0; size < MAX_BYTES;) {
      const chunk = host.Buffer.allocUnsafeSlow(2 ** 17);
      const length = readSync(file, chunk, 0, chunk.length, size);
      if (length === 0) return host.Buffer.concat(chunks).toString();
      chunks.push(chunk.subarray(0, length));
      size += length;
    }
    return '';
  } finally {
    closeSync(file);
  }
}
