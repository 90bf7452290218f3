// Positions as a program would have saved them, for files that a test has written.

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { symbolsOf } from '../../src/symbols/frames.js';

/** The line and column of the first `text`, as V8 counts. */
export function pointOf(code, text) {
  if (!code.includes(text)) throw new Error(`no ${text} in ${code}`);
  const lines = code.slice(0, code.indexOf(text)).split(/\r\n|[\n\r\u2028\u2029]/);
  return { line: lines.length, column: lines.at(-1).length };
}

/** Each position has the `file` of its script, and is a function unless it has a `kind`. */
export function codeOf({ dir }, given, maps = {}) {
  const files = [...new Set(given.map(({ file }) => file))];
  const scripts = files.map((file) => {
    const url = file.includes(':') ? file : join(dir, file);
    const { size, mtimeMs } = statSync(url, { throwIfNoEntry: false }) ?? {};
    return { url, size, modified: mtimeMs, map: maps[file] };
  });
  const positions = given.map(({ file, ...position }) => ({
    kind: 'function',
    name: '',
    script: files.indexOf(file),
    ...position,
  }));
  const later = Date.now() + 1000;
  return { directory: dir, dates: [later, later], scripts, positions };
}

export const brief = (frame) => frame && `${frame.name} ${frame.file}:${frame.line}`.trim();

export const framesOf = (place, positions, maps?) =>
  symbolsOf(codeOf(place, positions, maps)).frames.map(brief);
