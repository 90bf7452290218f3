/** Finds out what ran under a file's name, as a loader may have compiled it in memory, and where its map is. */

import type { Steps } from '../../steps.js';
import { isHurried } from '../ending/deadline.js';
import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';
import { isTestFile } from '../realm/sandbox.js';
import { readBytes } from './files.js';
import { Lines } from './lines.js';
import type { Position } from './mappings.js';
import { findMap, followLink, mapFromNode, mapFromSupport, type SourceMap } from './maps.js';
import { isWordly, LONGEST_LINE } from './names.js';
import { roleOf } from './roles.js';
import { scriptAt } from './scripts.js';

const PLAIN = ['.js', '.cjs', '.mjs', ''];

export interface Opened {
  map?: SourceMap;
  /** The code that ran, if it is not the file's. */
  compiled?: Lines;
}

/** `functions` are the positions at which some of its functions begin. `base` is the working directory. */
export function* open(path: string, functions: Position[], base: string): Steps<Opened> {
  const isApplication = roleOf(path) === 'application';
  if (!isApplication && isHurried()) return {};
  const map = mapFromNode(path, base) ?? (yield* findMap(path, base));
  if (map || !isApplication) return { map };
  const file = readBytes(path);
  const lines = new Lines(file);
  const isPlain = PLAIN.includes(builtin('path').extname(path));
  const fits = !isTestFile() && functions.every((it) => mayBeginFunction(lines, it));
  if (file.length === 0 || (isPlain && fits)) return { map };

  // V8 has no text for a script whose functions have all been collected.
  const { text, link } = scriptAt(path) ?? {};
  if (text?.equals(file)) return { map };
  const inMemory = link ? yield* followLink(link, path, base) : mapFromSupport(path, base);
  const isOnlyStripped = fits && !text && !inMemory && 'typescript' in process.features;
  return {
    map: inMemory,
    compiled: isOnlyStripped ? undefined : new Lines(text ?? file.subarray(0, 0)),
  };
}

/** V8 has a function begin at its parameters, or at its first word. */
function mayBeginFunction(lines: Lines, { line, column }: Position): boolean {
  if (line + column <= 0 || lines.lengthOf(line) > LONGEST_LINE) return true;
  const text = lines.at(line) ?? '';
  const rest = text.slice(column);
  if (rest.startsWith('(')) return true;
  const isInWord = column > 0 && isWordly(text[column - 1] ?? ' ');
  return !isInWord && !rest.startsWith(' ') && ['(', '=', '{'].some((it) => rest.includes(it));
}

/** A loader may only wrap the code, or blank out its types. */
export function isSameLine(compiled: Lines, written: Lines, line: number): boolean {
  const [ran, text] = [compiled.at(line)?.trimEnd(), written.at(line)?.trimEnd()];
  if (ran === undefined || !text) return false;
  if (ran.includes(text)) return true;
  const changed = [...text].filter(
    (char, i) => char !== ran[i] && ![' ', ';', undefined].includes(ran[i]),
  );
  return ran.trim() !== '' && changed.length === 0;
}
