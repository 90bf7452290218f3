/** Patterns for JavaScript's identifiers, which may be in any alphabet. */

const LETTER = String.raw`[\p{ID_Continue}$]`;

export const IDENTIFIER = String.raw`[\p{ID_Start}$_]${LETTER}*`;

const WHOLE = new RegExp(`^${IDENTIFIER}$`, 'u');
const EVERY = new RegExp(`#?${IDENTIFIER}`, 'gu');

export const isIdentifier = (text: string): boolean => WHOLE.test(text);

export const identifiersIn = (text: string): string[] => text.match(EVERY) ?? [];

/** Matches an identifier where it is no part of a longer one. */
export const wholeWord = (identifier: string): string =>
  `(?<!${LETTER})${identifier.replaceAll('$', '\\$')}(?!${LETTER})`;
