import { builtin } from '../realm/builtin.js';
import { close, openForWriting, reserveDescriptor } from './descriptors.js';
import { pendingDirectory } from '../env.js';
import { logger } from '../diagnostics.js';
import { host, process, unfaked } from '../realm/host.js';
import { currentThread, processStart } from '../thread.js';
import { waitUntil } from '../ending/waiting.js';

type Chunks = Iterable<string | Uint8Array>;

const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const RENAME_MS = 1000;
const PATHS_WRITTEN_LIMIT = 1000;
/** Files that this thread wrote, and so may write again. */
const written = new Set<string>();

export function absolute(...parts: string[]): string {
  return builtin('path').resolve(pendingDirectory() ?? '', ...parts);
}

export const exists = (path: string): boolean => builtin('fs').existsSync(path);

/** None if there is no such directory. */
export function namesIn(directory: string): string[] {
  try {
    return builtin('fs').readdirSync(directory);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code!)) return [];
    throw error;
  }
}

/** With gzip, as quickly as it can be. */
export const compressed = (text: string): Uint8Array =>
  builtin('zlib').gzipSync(text, { level: 1 });

export function makeDirectory(path: string): void {
  builtin('fs').mkdirSync(path, { recursive: true });
}

/** `trace.json` as `trace.PID.json`, and in a worker as `trace.PID.THREAD.json`. */
export function ownPath(path: string): string {
  return withSuffix(path, ownSuffix());
}

function ownSuffix(): string {
  const { pid, threadId } = currentThread();
  return threadId ? `.${pid}.${threadId}` : `.${pid}`;
}

function withSuffix(path: string, suffix: string): string {
  return path.replace(/(\.[^./\\]+)?(\.gz)?$/, `${suffix}$&`);
}

/** Throws what `writeAtomically` would throw of the path, and readies the thread to write later. */
export function checkWritable(path: string): void {
  const fs = builtin('fs');
  if (path.endsWith('.gz')) loadPako();
  reserveDescriptor();
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new Error('it is a directory');
  if (existing && !existing.isFile()) return;
  const temporary = temporaryPath(path);
  fs.closeSync(fs.openSync(temporary, 'w'));
  fs.unlinkSync(temporary);
}

/**
 * Replaces a file in one step, so that a reader, or a crash, finds the old one or the new one whole.
 * A name that ends in `.gz` is compressed. With `polite`, a file that someone else wrote while this
 * process ran is left alone, and ours goes to `ownPath`.
 */
export function writeAtomically(path: string, chunks: Chunks, polite = false): void {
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
    if (!polite) rename(temporary, target);
    else target = claimFirstVacant(temporary, target);
  } finally {
    removeFile(temporary);
  }
  if (written.size < PATHS_WRITTEN_LIMIT) written.add(target);
  logger('file')?.('wrote %s', target);
}

/** `writeAtomically` for a file that is ours alone. It is safe in the middle of any other call. */
export function replaceFile(
  path: string,
  content: string | Uint8Array,
  temporary = temporaryPath(path),
): void {
  try {
    writeChunks(temporary, [content], false);
    rename(temporary, path);
  } catch (error) {
    removeFile(temporary);
    throw error;
  }
  logger('file')?.('wrote %s', path);
}

export function removeFile(path: string): void {
  try {
    builtin('fs').unlinkSync(path);
  } catch {
    // It is gone already, or there is nothing that we could do.
  }
}

/** Two containers can share a directory, and both be process 1. */
function temporaryPath(path: string): string {
  const { basename, dirname, join } = builtin('path');
  return join(dirname(path), `.${basename(path)}${ownSuffix()}.${processStart()}.tmp`);
}

/** Windows refuses while a reader or a virus scanner has either file open, which soon passes. */
function rename(from: string, to: string): void {
  const renamed = (): boolean => {
    try {
      builtin('fs').renameSync(from, to);
      return true;
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (process.platform === 'win32' && IN_USE.includes(code)) return false;
      throw error;
    }
  };
  if (!waitUntil(renamed, RENAME_MS)) builtin('fs').renameSync(from, to);
}

/** Whether someone else wrote a file while this process ran. */
function isTaken(path: string): boolean {
  const modified = builtin('fs').statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const started = unfaked(host, 'Date').now() - process.uptime() * 1000;
  return modified > started && !written.has(path);
}

/**
 * Renames to `path`, or else to `ownPath`, with a number if that is taken too: by an earlier test file
 * of this thread, or by a process of another container. Returns the path that it got.
 */
function claimFirstVacant(temporary: string, path: string): string {
  for (let n = 0; ; n++) {
    const candidate = n === 0 ? path : withSuffix(path, ownSuffix() + (n > 1 ? `-${n}` : ''));
    if (claim(temporary, candidate)) return candidate;
  }
}

/** Renames, unless the target is another's from this run. The lock keeps the two steps together. */
function claim(temporary: string, target: string): boolean {
  const fs = builtin('fs');
  const lock = `${target}.lock`;
  try {
    close(openForWriting(lock, 'wx'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
  try {
    if (isTaken(target)) return false;
    rename(temporary, target);
    return true;
  } finally {
    fs.unlinkSync(lock);
  }
}

function writeChunks(path: string, chunks: Chunks, compress: boolean): void {
  const fs = builtin('fs');
  const file = openForWriting(path);
  try {
    if (compress) gzip(chunks, (bytes) => fs.writeFileSync(file, bytes));
    else for (const chunk of chunks) fs.writeFileSync(file, chunk);
  } finally {
    close(file);
  }
}

/** `node:zlib` cannot stream synchronously, and browsers refuse a file of several gzip members. */
function gzip(chunks: Chunks, write: (bytes: Uint8Array) => void): void {
  const deflate = new (loadPako().Deflate)({ gzip: true, level: 3 });
  deflate.onData = write;
  for (const chunk of chunks) deflate.push(chunk);
  deflate.push('', true);
}

let pako: typeof import('pako') | undefined;

/** `checkWritable` calls this early: at the end, a test file's `require` no longer works. */
function loadPako(): typeof import('pako') {
  return (pako ??= require('pako'));
}
