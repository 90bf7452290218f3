/** V8's samples tell which function a function called, but not on which line. Its text often does. */

import { isLibraryFile, packageOfFile } from '../../place.js';
import { builtin } from '../realm/builtin.js';
import type { Lines } from './lines.js';
import type { Position } from './mappings.js';
import { isWordly, LONGEST_LINE } from './names.js';

/** V8 has no frames for these, and counts their time as the caller's. */
const COSTLY = ['JSON.stringify', 'JSON.parse', 'structuredClone'];
const REGEXP = 'RegExp: ';
const MATCHING = ['test', 'exec', 'match', 'matchAll', 'search', 'replace', 'replaceAll', 'split'];
const KEYWORDS = ['import', 'from', 'as', 'const', 'let', 'var', 'export', 'require', 'new'];
/** How far into a script a declaration is looked for, and how long a function may be. */
const MOST_LINES = 2000;

export function costlyCallIn(lines: Lines, line: number): string {
  const text = lines.lengthOf(line) > LONGEST_LINE ? '' : (lines.at(line) ?? '');
  return COSTLY.filter((name) => text.includes(`${name}(`)).join(' and ');
}

/**
 * Where the function that begins at `start` calls `callee`, which is in the script `from`. It goes by
 * the callee's name, or by the variable that holds its package or pattern. Nothing unless one line fits.
 */
export function findCall(
  callee: string,
  from: string,
  lines: Lines,
  start: Position,
): Position | undefined {
  const body = [...bodyOf(lines, start)];
  for (const texts of signsOf(callee, from, lines)) {
    const found = body.flatMap((at) => firstOf(texts, lines, at) ?? []);
    if (found.length > 0) return found.length === 1 ? found[0] : undefined;
  }
  return undefined;
}

/** Where a script names the file `path`, or its package: in the function that begins at `start`, or else anywhere. */
export function findImport(path: string, lines: Lines, start: Position): Position | undefined {
  const { basename, dirname, extname } = builtin('path');
  const name = basename(path, extname(path));
  const itsPackage = isLibraryFile(path) && packageOfFile(path);
  const likely = ["'", '"'].flatMap((quote) =>
    itsPackage
      ? [`${quote}${itsPackage}${quote}`, `${quote}${itsPackage}/`]
      : [
          `/${name}${quote}`,
          `/${name}.`,
          ...(name === 'index' ? [`/${basename(dirname(path))}${quote}`] : []),
        ],
  );
  const texts = likely.filter((it) => lines.includes(it));
  if (texts.length === 0) return undefined;
  const isImport = ({ line }: Position): boolean => {
    const text = lines.lengthOf(line) > LONGEST_LINE ? 'require' : lines.at(line)!.trim();
    const isCode = !['//', '*', 'import type '].some((it) => text.startsWith(it));
    return isCode && ['require', 'import', 'from'].some((it) => text.includes(it));
  };
  function firstIn(from: Position): Position | undefined {
    for (const at of bodyOf(lines, from)) {
      const found = firstOf(texts, lines, at);
      if (found && isImport(found)) return found;
    }
    return undefined;
  }
  return firstIn(start) ?? firstIn({ line: 0, column: 0 });
}

/** Lists of texts that the call may have, the surest first. */
function* signsOf(callee: string, from: string, lines: Lines): Generator<string[]> {
  if (callee.startsWith(REGEXP)) {
    const literal = `/${callee.slice(REGEXP.length)}/`;
    yield [literal];
    yield variablesFor([literal], lines);
    yield MATCHING.map((name) => `.${name}(`);
    return;
  }
  const name = callee.slice(callee.lastIndexOf('.') + 1);
  if (name !== '') yield [`${name}(`];
  if (!isLibraryFile(from)) return;
  const itsPackage = packageOfFile(from);
  const specifiers = ["'", '"'].flatMap((it) => [it + itsPackage + it, `${it}${itsPackage}/`]);
  yield variablesFor(specifiers, lines);
}

/** Where each line of a function's own text begins, as far as its indentation tells. */
function* bodyOf(lines: Lines, start: Position): Generator<Position> {
  const indentOf = (text: string): number => text.length - text.trimStart().length;
  const isWholeFile = start.line + start.column <= 0;
  const indent = isWholeFile ? -1 : indentOf(lines.at(start.line) ?? '');
  yield { line: start.line, column: start.column };
  for (let line = start.line + 1; line < start.line + MOST_LINES; line++) {
    const text = lines.at(line);
    if (text === undefined || (text.trim() !== '' && indentOf(text) <= indent)) break;
    yield { line, column: 0 };
  }
}

function firstOf(texts: string[], lines: Lines, { line, column }: Position): Position | undefined {
  const code = lines.at(line) ?? '';
  for (const text of texts) {
    for (let at = code.indexOf(text, column); at >= 0; at = code.indexOf(text, at + 1)) {
      const goesOn = (inner: string, outer = ' '): boolean => isWordly(inner) && isWordly(outer);
      const isPart = goesOn(text[0], code[at - 1]) || goesOn(text.at(-1)!, code[at + text.length]);
      if (!isPart && !code.slice(0, at).endsWith('function ')) return { line, column: at };
    }
  }
  return undefined;
}

/** The names that are declared with one of these texts. */
function variablesFor(texts: string[], lines: Lines): string[] {
  const names: string[] = [];
  for (let line = 0; line < MOST_LINES; line++) {
    const code = lines.lengthOf(line) > LONGEST_LINE ? '' : lines.at(line);
    if (code === undefined) break;
    const text = texts.find((it) => code.includes(it));
    if (text === undefined) continue;
    const before = [...code.slice(0, code.indexOf(text))];
    const words = before.map((char) => (isWordly(char) ? char : ' ')).join('');
    names.push(...words.split(' ').filter((it) => it !== '' && !KEYWORDS.includes(it)));
  }
  return names;
}
