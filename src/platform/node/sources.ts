/**
 * From a position in a script to the file and line that a person wrote. It may run in the middle of
 * the application's code, so it uses no regular expression, which would change `RegExp.$1`.
 */

import type { SourceMap } from 'node:module';
import { builtin } from './builtin.js';
import { host, process } from './host.js';

export interface SourcePosition {
  /** Relative to the working directory, if it is in there. */
  file: string;
  /** From 1. */
  line: number;
}

interface Mapping {
  map: SourceMap;
  /** What its sources are relative to. */
  directory: string;
}

const MARK = '//# sourceMappingURL=';
const MAX_MAPS = 5000;
const MAX_BYTES = 64 * 2 ** 20;

/** The directory of the built library, unless a bundler has moved its code. */
const HOME =
  typeof __dirname === 'string' && __dirname.replaceAll('\\', '/').endsWith('/dist/node')
    ? __dirname
    : undefined;

export function isOwnScript(url: string): boolean {
  return url.includes('/tickmark/dist/') || (HOME !== undefined && pathOf(url).startsWith(HOME));
}

/** Returns a function that finds the source for a script's URL, and a line and column that count from 0. */
export function sourceFinder(): (url: string, line: number, column: number) => SourcePosition {
  const { isAbsolute, resolve } = builtin('path');
  const base = workingDirectory();
  const mappings = new Map<string, Mapping | undefined>();
  return (url, line, column) => {
    const path = pathOf(url);
    if (!isAbsolute(path)) return { file: path, line: line + 1 };
    if (!mappings.has(path) && mappings.size < MAX_MAPS) mappings.set(path, mappingOf(path));
    const mapping = mappings.get(path);
    const entry = mapping?.map.findEntry(line, column);
    if (!entry || !('originalSource' in entry) || typeof entry.originalSource !== 'string')
      return { file: shortened(path, base), line: line + 1 };
    const source = pathOf(entry.originalSource);
    const file = source.includes('://') ? source : resolve(mapping!.directory, source);
    return { file: shortened(file, base), line: entry.originalLine + 1 };
  };
}

function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return ''; // It has been removed.
  }
}

function shortened(path: string, base: string): string {
  const { sep } = builtin('path');
  const inside = base !== '' && path.startsWith(base + sep);
  return (inside ? path.slice(base.length + 1) : path).replaceAll(sep, '/');
}

function pathOf(url: string): string {
  if (!url.startsWith('file://')) return url;
  const path = url.slice(process.platform === 'win32' ? 8 : 7).split('?')[0];
  try {
    return decodeURIComponent(path).replaceAll('/', builtin('path').sep);
  } catch {
    return path;
  }
}

function mappingOf(path: string): Mapping | undefined {
  const { dirname, resolve } = builtin('path');
  const { findSourceMap, SourceMap } = builtin('module');
  try {
    // A loader that compiles in memory, such as tsx, has given its maps to Node.
    const known = process.sourceMapsEnabled && findSourceMap(path);
    if (known) return { map: known, directory: dirname(path) };
    const code = readSmallFile(path);
    const at = code.lastIndexOf(MARK);
    const link = code.slice(at + MARK.length).trim();
    if (at < 0 || link.includes('\n')) return undefined;
    const inline = link.startsWith('data:');
    const file = inline ? path : resolve(dirname(path), decodeURIComponent(link));
    const payload = JSON.parse(
      inline
        ? host.Buffer.from(link.slice(link.indexOf(',') + 1), 'base64').toString()
        : readSmallFile(file),
    );
    const map = new SourceMap({ ...payload, sourcesContent: [] });
    return { map, directory: resolve(dirname(file), pathOf(payload.sourceRoot ?? '')) };
  } catch {
    return undefined; // The script's own lines will do.
  }
}

/** Not by `readFileSync`, which shares an array with the application's `stat`, and waits on a pipe. */
function readSmallFile(path: string): string {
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
