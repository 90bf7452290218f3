/** What a report shows of the code at a place, and of the frames around it. */

import { sourceOf } from '#platform/sources/code';
import { shorten } from '../format/text.js';
import type { Place } from '../tree/stacks.js';
import { keyOfLine, type Blame } from './blame/blame.js';
import { whereIs } from './branches.js';
import type { Subject } from './view.js';

const LONGEST_CODE = 200;
const MOST_HELPERS = 3;

export function codeOf(
  { tree, dates = [0, 0] }: Subject,
  { file, line }: Place,
): string | undefined {
  const source = tree.files.get(file);
  const code = source && sourceOf(source, dates)?.split('\n')[line - 1]?.trim();
  return code ? shorten(code, LONGEST_CODE) : undefined;
}

const frameText = (frame: Place): string =>
  frame.name === '(anonymous)' ? whereIs(frame) : `${frame.name} ${whereIs(frame)}`;

/** The helpers that a place goes through, or if it has none, its caller. */
export function surroundingsOf({ place, stack }: Blame): string | undefined {
  const isElsewhere = (frame: Place): boolean => keyOfLine(frame) !== keyOfLine(place!);
  const at = place ? stack.findIndex((it) => !isElsewhere(it)) : -1;
  if (at < 0) return undefined;
  const helpers = stack
    .slice(0, at)
    .filter((it, i) => keyOfLine(it) !== keyOfLine(stack[i + 1]))
    .reverse()
    .map(frameText);
  if (helpers.length > MOST_HELPERS)
    helpers.splice(MOST_HELPERS - 1, helpers.length - MOST_HELPERS, '…');
  if (helpers.length > 0) return `through ${helpers.join(', ')}`;
  const caller = stack.find(isElsewhere);
  return caller && `called from ${frameText(caller)}`;
}
