import { eastAsianWidth } from 'get-east-asian-width';

/** What moves the cursor, starts an escape sequence, reverses the text after it, or is half a pair. */
const CONTROL = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes a user's text safe to print on one line. The escapes are those of JSON. */
export function escapeControls(text: string): string {
  return text.replace(
    CONTROL,
    (char) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** UTF-8 has no form for half a surrogate pair, and two names that differ by one must stay two. */
export function escapeSurrogates(text: string): string {
  return text.replace(/\p{Cs}/gu, escapeControls);
}

/** Indented JSON that is safe on a terminal: `JSON.stringify` leaves some controls as they are. */
export function formatJson(data: unknown): string {
  return `${JSON.stringify(data, null, 2).replace(/[^\n]+/g, escapeControls)}\n`;
}

const NARROW = /^[ -~µ±×–≈▁-▏│├└─…→]*$/;
const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
let segmenter: Intl.Segmenter | undefined;

function graphemes(text: string): string[] {
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function graphemeWidth(grapheme: string): number {
  if (INVISIBLE.test(grapheme)) return 0;
  return EMOJI.test(grapheme) ? 2 : eastAsianWidth(grapheme.codePointAt(0)!);
}

/** The terminal columns that `text` takes. */
export function displayWidth(text: string): number {
  if (NARROW.test(text)) return text.length;
  return graphemes(text).reduce((width, grapheme) => width + graphemeWidth(grapheme), 0);
}

/** Cuts the middle out of a text of more than `limit` characters. */
export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;
  // A character is two code units at most, so the two ends are all that is read of a long text.
  const ends = text.length > 4 * limit ? text.slice(0, 2 * limit) + text.slice(-2 * limit) : text;
  const characters = Array.from(ends);
  if (characters.length <= limit) return text;
  const half = Math.floor((limit - 1) / 2);
  const tail = characters.slice(characters.length - half);
  return `${characters.slice(0, half).join('')}…${tail.join('')}`;
}

/** Cuts the middle out of a text that takes more than `width` columns of a terminal. */
export function squeeze(text: string, width: number): string {
  if (displayWidth(text) <= width) return text;
  const parts = NARROW.test(text) ? [...text] : graphemes(text);
  const take = (from: string[], room: number): string[] => {
    const end = from.findIndex((part) => (room -= displayWidth(part)) < 0);
    return from.slice(0, end);
  };
  const head = take(parts, (width - 1) >> 1).join('');
  const tail = take(parts.toReversed(), width - 1 - displayWidth(head));
  return `${head}…${tail.reverse().join('')}`;
}

/** Breaks a text at spaces into lines of at most `width` columns. A figure stays with its unit. */
export function wrap(text: string, width: number): string[] {
  if (width === Infinity || displayWidth(text) <= width) return [text];
  const lines: string[] = [];
  for (const word of text.split(/ (?![nµm]?s\b|[kMG]?B\b)/)) {
    const last = lines.at(-1);
    if (last !== undefined && displayWidth(`${last} ${word}`) <= width)
      lines.push(`${lines.pop()} ${word}`);
    else lines.push(squeeze(word, width));
  }
  return lines;
}
