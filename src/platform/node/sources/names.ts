/** Reads a function's name, and its class, from the text around its beginning. */

import type { Lines } from './lines.js';

/** A longer line is generated code, whose words mean little. */
export const LONGEST_LINE = 1000;

const KEYWORDS = ['function', 'async', 'return', 'await', 'yield', 'default', 'new'];
const MODIFIERS = [
  'async',
  'static',
  'get',
  'set',
  'public',
  'private',
  'protected',
  'override',
  'readonly',
  '*',
];

export const isWordly = (char: string): boolean =>
  char.toLowerCase() !== char.toUpperCase() || (char >= '0' && char <= '9') || '_$#'.includes(char);

function lastWord(text: string): string {
  let start = text.length;
  while (start > 0 && isWordly(text[start - 1])) start--;
  return text.slice(start);
}

function firstWord(text: string): string {
  let end = 0;
  while (end < text.length && isWordly(text[end])) end++;
  return text.slice(0, end);
}

const without = (text: string, end: string): string =>
  (text.endsWith(end) ? text.slice(0, -end.length) : text).trimEnd();

/**
 * `column` is where V8 has the function begin, at its parameters, or what a map makes of that, which
 * may be its name. Returns nothing for a function that has no name there.
 */
export function nameAt(lines: Lines, line: number, column: number): string | undefined {
  const text = lines.lengthOf(line) > LONGEST_LINE ? undefined : lines.at(line);
  if (text === undefined) return undefined;
  const word = firstWord(text.slice(column));
  const next = column + word.length + 1;
  // A stack trace has a function begin at its first keyword.
  if ((word === 'async' || word === 'function') && text[next - 1] === ' ' && text[next] !== '*')
    return nameAt(lines, line, next);
  const isOnName =
    word !== '' && !KEYWORDS.includes(word) && '(<'.includes(text[column + word.length] ?? ' ');
  const [closing, arrow] = [text.indexOf(')', column), text.indexOf('=>', column)];
  const isOnParameter =
    word !== '' && !isOnName && !KEYWORDS.includes(word) && text[column - 1] === '(';
  if (isOnParameter && closing >= 0 && (arrow < 0 || closing < arrow))
    return nameAt(lines, line, column - 1);
  let before = text.slice(0, isOnName ? column + word.length : column).trimEnd();
  const isNamed =
    isOnName ||
    ('(<'.includes(text[column] ?? ' ') &&
      !KEYWORDS.includes(lastWord(before)) &&
      lastWord(before) !== '');
  if (!isNamed) {
    for (const keyword of ['*', 'function', 'async']) before = without(before, keyword);
    if (!before.endsWith(':') && !(before.endsWith('=') && !'=!<>'.includes(before.at(-2)!)))
      return undefined;
    if (before.includes(' ? ')) return undefined;
    before = before.slice(0, -1).trimEnd();
    // `const name: Type =`
    const declared = ['const ', 'let ', 'var ']
      .map((it) => before.lastIndexOf(it))
      .sort((a, b) => b - a)[0];
    if (
      text.includes('=', before.length) &&
      declared >= 0 &&
      before.includes(':', declared) &&
      !before.includes('=', declared)
    )
      before = before.slice(0, before.indexOf(':', declared)).trimEnd();
  }
  const name = lastWord(before);
  if (name === '' || KEYWORDS.includes(name)) return undefined;
  const owner = classAround(lines, line, before.slice(0, -name.length));
  return !owner ? name : name === 'constructor' ? owner : `${owner}.${name}`;
}

/** `lead` is what stands before a member's name on its line. */
function classAround(lines: Lines, line: number, lead: string): string | undefined {
  const start = Math.max(lead.lastIndexOf('{'), lead.lastIndexOf('}')) + 1;
  const words = lead.slice(start).trim().split(' ');
  if (!words.every((it) => it === '' || MODIFIERS.includes(it))) return undefined;
  if (start > 0) return classIn(lead);
  const indent = lead.length - lead.trimStart().length;
  for (let at = line - 1; at >= 0 && indent > 0; at--) {
    const text = lines.at(at)!;
    const trimmed = text.trimStart();
    // The head of a class may go on over several lines.
    if (trimmed !== '' && trimmed !== '{' && text.length - trimmed.length < indent)
      return classIn(trimmed);
  }
  return undefined;
}

function classIn(head: string): string | undefined {
  const at = head.lastIndexOf('class ');
  if (at < 0 || (at > 0 && isWordly(head[at - 1]))) return undefined;
  const rest = head.slice(at + 'class '.length).trimStart();
  if (rest.split('{').length - rest.split('}').length > 1) return undefined;
  const own = firstWord(rest);
  return (
    (own !== 'extends' && own) || lastWord(without(head.slice(0, at).trimEnd(), '=')) || undefined
  );
}
