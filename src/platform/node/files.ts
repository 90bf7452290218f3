import { builtin } from './builtin.js';
import { logger } from './diagnostics.js';
import { currentThread } from './thread.js';

const PATHS_WRITTEN_LIMIT = 1000;
/** Files that this thread wrote, and so may write again. */
const written = new Set<string>();

export function absolute(...parts: string[]): string {
  return builtin('path').resolve(...parts);
}

export function makeDirectory(path: string): void {
  builtin('fs').mkdirSync(path, { recursive: true });
}

/** `trace.json` as `trace.PID.json`, and in a worker as `trace.PID.THREAD.json`. */
export function ownPath(path: string): string {
  const { pid, threadId } = currentThread();
  const own = threadId ? `.${pid}.${threadId}` : `.${pid}`;
  return path.replace(/(\.[^./\\]+)?(\.gz)?$/, `${own}$&`);
}

/** Throws what `writeAtomically` would throw of the path, and leaves nothing behind. */
export function checkWritable(path: string): void {
  const fs = builtin('fs');
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new Error('it is a directory');
  if (existing && !existing.isFile()) return;
  const temporary = temporaryPath(path);
  fs.closeSync(fs.openSync(temporary, 'w'));
  fs.rmSync(temporary);
}

/**
 * Replaces a file in one step, so that a reader, or a crash, finds the old one or the new one whole.
 * A name that ends in `.gz` is compressed. With `polite`, a file that someone else wrote while this
 * process ran is left alone, and ours goes to `ownPath`.
 */
export function writeAtomically(path: string, chunks: Iterable<string>, polite = false): void {
  const fs = builtin('fs');
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) {
    writeChunks(path, chunks, false); // A device or a pipe must not be replaced.
    return;
  }
  let target = existing ? fs.realpathSync(path) : absolute(path);
  const temporary = temporaryPath(target);
  try {
    writeChunks(temporary, chunks, path.endsWith('.gz'));
    if (!polite) fs.renameSync(temporary, target);
    else if (!claim(temporary, target)) fs.renameSync(temporary, (target = ownPath(target)));
  } finally {
    fs.rmSync(temporary, { force: true });
  }
  if (written.size < PATHS_WRITTEN_LIMIT) written.add(target);
  logger('file')?.('wrote %s', target);
}

function temporaryPath(path: string): string {
  const { basename, dirname, join } = builtin('path');
  return join(dirname(path), `.${ownPath(basename(path))}.tmp`);
}

/** Renames, unless the target is another's from this run. The lock keeps the two steps together. */
function claim(temporary: string, target: string): boolean {
  const fs = builtin('fs');
  const lock = `${target}.lock`;
  try {
    fs.closeSync(fs.openSync(lock, 'wx'));
  } catch {
    return false;
  }
  try {
    const modified = fs.statSync(target, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (modified > Date.now() - process.uptime() * 1000 && !written.has(target)) return false;
    fs.renameSync(temporary, target);
    return true;
  } finally {
    fs.rmSync(lock);
  }
}

function writeChunks(path: string, chunks: Iterable<string>, compress: boolean): void {
  const fs = builtin('fs');
  const file = fs.openSync(path, 'w');
  try {
    if (compress) gzip(chunks, (bytes) => fs.writeFileSync(file, bytes));
    else for (const chunk of chunks) fs.writeFileSync(file, chunk);
  } finally {
    fs.closeSync(file);
  }
}

/** `node:zlib` cannot stream synchronously, and browsers refuse a file of several gzip members. */
function gzip(chunks: Iterable<string>, write: (bytes: Uint8Array) => void): void {
  const { Deflate } = require('pako') as typeof import('pako');
  const deflate = new Deflate({ gzip: true, level: 3 });
  deflate.onData = write;
  for (const chunk of chunks) deflate.push(chunk);
  deflate.push('', true);
}
