/** Scripts and sources as files. */

import type { FileVersion } from '../../script.js';
import { isInterrupted } from '../ending/interrupts.js';
import { builtin } from '../realm/builtin.js';
import { host, process } from '../realm/host.js';

const MAX_BYTES = 2 ** 28;

/** A `file:` URL as a path. Any other text stays as it is. Node's own function could change `RegExp.$1`. */
export function pathOf(url: string): string {
  if (!url.startsWith('file://')) return url;
  const path = decoded(url.replace('file://localhost/', 'file:///').slice(7).split('?')[0]);
  if (process.platform !== 'win32') return path;
  return (path.startsWith('/') ? path.slice(1) : `//${path}`).replaceAll('/', '\\');
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function textOfDataUrl(url: string): string {
  const comma = url.indexOf(',');
  const data = url.slice(comma + 1);
  return url.endsWith('base64', comma)
    ? host.Buffer.from(data, 'base64').toString()
    : decoded(data);
}

/** Nothing if it is no plain file. An interrupt cannot ask, as it could overwrite the answer to the program's own `stat`. */
export function versionOf(path: string): FileVersion | undefined {
  try {
    if (isInterrupted() || !builtin('path').isAbsolute(path)) return undefined;
    const stats = builtin('fs').statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? { size: stats.size, modified: stats.mtimeMs } : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing if the file cannot be read, or has more than `most` bytes. */
export function readText(path: string, most = MAX_BYTES): string | undefined {
  try {
    const { readFileSync, statSync } = builtin('fs');
    const stats = statSync(path);
    // To open a named pipe would be to wait for ever.
    return stats.isFile() && stats.size <= most ? readFileSync(path, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}
