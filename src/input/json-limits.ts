/**
 * `JSON.parse` cannot be stopped, and a few kilobytes of gzip can hold more objects than the heap.
 * So a long text is weighed first, in one pass that allocates next to nothing.
 */

import { availableHeap } from '#platform/memory';
import { formatCount } from '../format/number.js';
import { badInput } from './errors.js';

const HARMLESS_LENGTH = 1_000_000;
const HARMLESS_BYTES = 2 ** 22;
const MAX_DEPTH = 100;
const MAX_CONTAINERS = 8_000_000;
/** Each sequence of keys that an object starts with costs V8 a hidden class. */
const MAX_SHAPES = 100_000;
/** Roughly what each takes, in bytes: to parse it, or for a control character, to escape it. */
const COST = { container: 64, member: 16, string: 24, control: 64 };

const [QUOTE, BACKSLASH, COMMA, COLON] = Array.from('"\\,:', (it) => it.charCodeAt(0));
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Array.from('[]{}', (it) =>
  it.charCodeAt(0),
);

export function checkJsonLimits(text: string, maxDepth = MAX_DEPTH): void {
  if (text.length < HARMLESS_LENGTH) return;
  const shapes = new Set<number>();
  /** A hash of the keys so far, for each open container. */
  const keysSoFar = new Int32Array(maxDepth + 1);
  let [depth, containers, members, strings, controls, hash] = [0, 0, 0, 0, 0, 0];

  for (let i = 0; i < text.length; i++) {
    let char = text.charCodeAt(i);
    if (char === QUOTE) {
      strings++;
      hash = keysSoFar[depth] ^ 0x2545f491;
      while (++i < text.length && (char = text.charCodeAt(i)) !== QUOTE) {
        if (mayBeControl(char)) controls++;
        if (char === BACKSLASH) char = text.charCodeAt(++i);
        hash = Math.imul(hash ^ char, 0x01000193);
      }
    } else if (char === COMMA) members++;
    else if (char === COLON) {
      strings--;
      keysSoFar[depth] = hash;
      if (shapes.add(hash >> 2).size > MAX_SHAPES) throw tooMany(MAX_SHAPES, 'kinds of object');
    } else if (char === OPEN_ARRAY || char === OPEN_OBJECT) {
      if (++depth > maxDepth) throw tooMany(maxDepth, 'levels of nesting');
      if (++containers > MAX_CONTAINERS) throw tooMany(MAX_CONTAINERS, 'objects and arrays');
      keysSoFar[depth] = 0;
    } else if ((char === CLOSE_ARRAY || char === CLOSE_OBJECT) && depth > 0) depth--;
  }
  const structure = containers * COST.container + members * COST.member;
  checkHeap(structure + strings * COST.string + controls * COST.control);
}

/**
 * An escape, a control that JSON lets stand, or one of the block that holds the bidi marks: what
 * `escapeControls` may lengthen, told by code because it is asked of every character.
 */
function mayBeControl(char: number): boolean {
  return char === BACKSLASH || (char >= 0x7f && char <= 0x9f) || (char >= 0x2028 && char <= 0x2069);
}

/** Refuses work that would end the process for lack of memory. */
export function checkHeap(bytes: number): void {
  if (bytes < HARMLESS_BYTES || bytes <= availableHeap()) return;
  const megabytes = (count: number): string => `${formatCount(Math.round(count / 2 ** 20))} MiB`;
  throw badInput(
    `it needs about ${megabytes(bytes)} of memory, and ${megabytes(availableHeap())} are free; ` +
      "Node's --max-old-space-size gives more",
  );
}

function tooMany(limit: number, what: string): Error {
  return badInput(`its JSON has more than the limit of ${formatCount(limit)} ${what}`);
}
