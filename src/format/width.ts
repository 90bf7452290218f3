/** Measures and fits text by the columns that it takes on a terminal. */

import { eastAsianWidth } from 'get-east-asian-width';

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
