/** Finds where much memory divides into many parts of one kind, or is all in one piece. */

import type { HeapGraph } from './graph.js';
import type { Retention } from './retention.js';
import { isIdentifier } from './words.js';

const LEAST_BYTES = 250_000;
const LEAST_SHARE = 0.002;
/** No part has more than this of a collection, and those of one kind have as much together. */
const MOST = 0.5;
/** An object with fewer properties is no collection, though an array or a map may be. */
const LEAST_PROPERTIES = 8;
const MOST_OF_PROPERTIES = 0.15;
/** Nor are the variables of a scope, unless they are the links of a chain that begins there. */
const LEAST_IN_SCOPE = 500;

export interface Collection {
  node: number;
  bytes: number;
  parts: number;
  /** What its parts are, and the largest of them. */
  what: string;
  sample: number;
}

const NOUNS: Record<string, string> = {
  string: 'string',
  'concatenated string': 'string',
  'sliced string': 'string',
  closure: 'closure',
  regexp: 'RegExp',
  number: 'number',
  bigint: 'number',
  symbol: 'symbol',
};

/** Newer versions of V8 name a plain object by its keys, which may be a user's data. Empty for V8's own. */
export function kindOf(graph: HeapGraph, node: number): string {
  const type = graph.typeOf(node);
  if (!['object', 'hidden', 'native'].includes(type)) return NOUNS[type] ?? '';
  const name = graph.nameOf(node);
  if (name === 'system / PromiseReaction') return 'promise reaction';
  if (type !== 'object') return '';
  return name.startsWith('system /') ? '' : isIdentifier(name) ? name : 'Object';
}

/** None is inside another. */
export function collectionsOf(
  graph: HeapGraph,
  { parents, vias, held, order }: Retention,
): Collection[] {
  const least = Math.max(LEAST_BYTES, LEAST_SHARE * held[0]);
  const large = new Map<number, Map<string, Collection & { properties: number }>>();
  for (const node of order.subarray(1)) {
    if (held[node] >= least) large.set(node, new Map());
    const kinds = large.get(parents[node]);
    if (!kinds) continue;
    const what = kindOf(graph, node);
    if (!kinds.has(what))
      kinds.set(what, { node, bytes: 0, parts: 0, properties: 0, what, sample: node });
    const kind = kinds.get(what)!;
    kind.bytes += held[node];
    kind.parts++;
    if (['property', 'context'].includes(graph.typeOfEdge(vias[node]))) kind.properties++;
    if (held[node] > held[kind.sample]) kind.sample = node;
  }

  const found = new Map<number, Collection>();
  function isInside(node: number): boolean {
    while (node !== 0 && !found.has(node)) node = parents[node];
    return node !== 0;
  }
  for (const [node, kinds] of large) {
    if (isInside(node) || graph.typeOf(node) === 'synthetic') continue;
    const bytes = held[node];
    const [chief] = [...kinds.values()]
      .filter(({ what }) => what !== '')
      .sort((a, b) => b.bytes - a.bytes);
    const isDivided =
      chief?.bytes >= MOST * bytes - graph.sizes[node] &&
      held[chief.sample] <= (chief.properties > 0 ? MOST_OF_PROPERTIES : MOST) * bytes &&
      chief.parts >= (chief.properties > 0 ? LEAST_PROPERTIES : 3) &&
      (chief.parts >= LEAST_IN_SCOPE || !graph.nameOf(node).startsWith('system / Context'));
    if (isDivided)
      found.set(node, { node, bytes, parts: chief.parts, what: chief.what, sample: chief.sample });
    else if (graph.sizes[node] > MOST * bytes)
      found.set(node, wholeOf(graph, parents, node, bytes));
  }
  return [...found.values()];
}

/** The bytes of a Buffer, or the elements of an array of numbers, are below the object that a program sees. */
function wholeOf(graph: HeapGraph, parents: Int32Array, node: number, bytes: number): Collection {
  let seen = node;
  const isBelow = (it: number): boolean =>
    kindOf(graph, it) === '' ||
    (kindOf(graph, it) === 'ArrayBuffer' && /Buffer|\dArray/.test(kindOf(graph, parents[it])));
  while (seen !== 0 && isBelow(seen)) seen = parents[seen];
  return { node: seen, bytes, parts: 1, what: kindOf(graph, seen), sample: seen };
}
