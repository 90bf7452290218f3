/** What a report shows of the code at a place, and of the frames around it. */

import { sourceOf } from '#platform/sources/code';
import type { Named } from '../core/nesting.js';
import { shorten } from '../format/text.js';
import type { Place } from '../tree/stacks.js';
import { keyOfLine, type Blame } from './blame/blame.js';
import { whereIs } from './branches.js';
import { groupBy } from './grouping.js';
import type { Subject } from './view.js';

const LONGEST_CODE = 200;
const MOST_FRAMES = 3;
/** A call of `next`, or the head of a function whose last parameter it is. */
const HANDS_ON = /(?<![.\w])next\(\)|, next(?:: \w+)?\) (?:=>|\{)/;

export function codeOf(
  { tree, dates = [0, 0] }: Subject,
  { file, line }: Place,
): string | undefined {
  const source = tree.files.get(file);
  const code = source && sourceOf(source, dates)?.split('\n')[line - 1]?.trim();
  return code ? shorten(code, LONGEST_CODE) : undefined;
}

/** A frame's function and its line of code, in which to look for a word. */
export const wordsAt = (subject: Subject, frame: Place): string =>
  `${frame.name}() ${codeOf(subject, frame) ?? ''}`;

/** The line that declares a route, if just one spells its method and path. */
export function routeOf({ tree, dates = [0, 0] }: Subject, node: Named): Place | undefined {
  const [method, path] = node.scope === 'http' ? node.name.split(' ') : [];
  const calls = ["'", '"', '`'].map((it) => `.${method?.toLowerCase()}(${it}${path}${it}`);
  const places = [...tree.files.values()].flatMap((source) =>
    (path ? (sourceOf(source, dates)?.split('\n') ?? []) : []).flatMap((code, i) =>
      calls.some((it) => code.includes(it))
        ? { name: '(anonymous)', file: source.file, line: i + 1 }
        : [],
    ),
  );
  return places.length === 1 ? places[0] : undefined;
}

export const frameText = (frame: Place): string =>
  frame.name === '(anonymous)' ? whereIs(frame) : `${frame.name} ${whereIs(frame)}`;

/** The helpers that a place goes through, the outermost first, and its callers up to the handler. */
export function surroundingsOf(
  { place, stack }: Blame,
  subject: Subject,
): { through?: string; callers: Place[] } {
  // A module's top level is put on line 1, whichever line it had reached.
  const frames = groupBy(stack, keyOfLine)
    .map(([frame]) => frame)
    .filter((it, i) => i === 0 || it.line > 1 || it.name !== '(anonymous)' || isSame(it, place));
  const at = frames.findIndex((it) => isSame(it, place));
  if (at < 0) return { callers: [] };
  const helpers = frames.slice(0, at).reverse().map(frameText);
  if (helpers.length > MOST_FRAMES)
    helpers.splice(MOST_FRAMES - 1, helpers.length - MOST_FRAMES, '…');
  const outer = frames.slice(at + 1);
  // A middleware that hands the request on is on the stack of every route.
  const middleware = outer.findIndex((it) => HANDS_ON.test(codeOf(subject, it) ?? ''));
  const callers = middleware < 0 ? outer : outer.slice(0, middleware);
  return {
    through: helpers.length > 0 ? `through ${helpers.join(', ')}` : undefined,
    callers: callers.filter((_, i) => i < MOST_FRAMES || i === callers.length - 1),
  };
}

const isSame = (a: Place, b: Place | undefined): boolean => keyOfLine(a) === (b && keyOfLine(b));
