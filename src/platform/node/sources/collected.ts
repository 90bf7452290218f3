/**
 * V8's heap sampler has only the names of a script's functions once all of them have been collected, as those
 * of a CommonJS script are when it has ended. The application's files may still tell where they were.
 */

import { builtin } from '../realm/builtin.js';
import { readBytes } from './files.js';
import type { Beginning } from './frames.js';
import { Lines } from './lines.js';
import { LONGEST_LINE, nameAt } from './names.js';
import { roleOf } from './roles.js';

const MOST_FILES = 200;

/** For the names of one script. Nothing unless just one file defines them all. */
export function beginningsOf(names: string[]): ((name: string) => Beginning) | undefined {
  const named = names.filter((it) => it !== '');
  const files = Object.keys(Reflect.get(builtin('module'), '_cache')).filter(
    (it) => roleOf(it) === 'application',
  );
  const fitting = files.slice(0, MOST_FILES).flatMap((url) => {
    const lines = new Lines(readBytes(url));
    const found = new Map(named.map((name) => [name, definitionOf(name, lines)]));
    return [...found.values()].every(Boolean) ? { url, found } : [];
  });
  if (fitting.length !== 1) return undefined;
  const [{ url, found }] = fitting;
  return (name) => ({ url, lineNumber: 0, columnNumber: 0, ...found.get(name) });
}

function definitionOf(name: string, lines: Lines): Omit<Beginning, 'url'> | undefined {
  for (let line = 0; lines.lengthOf(line) >= 0; line++) {
    const text = lines.lengthOf(line) > LONGEST_LINE ? '' : lines.at(line)!;
    const column = text.includes(name) ? text.indexOf('(', text.indexOf(name)) : -1;
    const isDefinition =
      text.includes('=>') || text.includes('function') || text.trimEnd().endsWith('{');
    if (column >= 0 && isDefinition && nameAt(lines, line, column)?.split('.').at(-1) === name)
      return { lineNumber: line, columnNumber: column };
  }
  return undefined;
}
