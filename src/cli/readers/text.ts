import { pause } from '#platform/ending/waiting';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { badInput, causeOf } from '../../input/errors.js';
import { checkSize, decodeText } from '../../input/text.js';

/** Runs `work`, and puts the file's name in front of whatever goes wrong. */
export function naming<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw badInput(`${path === '-' ? 'stdin' : path}: ${causeOf(error)}`);
  }
}

/** The text of a file, or of stdin for `-`. */
export function readText(path: string): string {
  const file = path === '-' ? 0 : openSync(path, 'r');
  try {
    const stats = fstatSync(file);
    checkSize(stats.size);
    return decodeText(stats.isFile() ? readFileSync(file) : readStream(file));
  } finally {
    if (file !== 0) closeSync(file);
  }
}

/** A pipe has no size to check beforehand. */
function readStream(file: number): Buffer {
  const buffer = Buffer.allocUnsafe(65_536);
  const chunks: Buffer[] = [];
  for (let size = 0; ; checkSize(size)) {
    try {
      const length = readSync(file, buffer);
      if (length === 0) break;
      chunks.push(Buffer.from(buffer.subarray(0, length)));
      size += length;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EOF') break; // How Windows ends a pipe.
      if (code !== 'EAGAIN') throw error;
      pause();
    }
  }
  return Buffer.concat(chunks);
}
