/** The waits that a span is answerable for, some of which are in spans of their own. */

import type { TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import type { BlamedWork } from '../blame/work.js';
import { sumOf } from '../branches.js';
import { once } from '../grouping.js';
import { hasLine, waysOf, type Way } from '../waiting.js';

/** A span with this part of its time in a few waits is a wrapper around them. */
const WRAPPER_SHARE = 0.5;
const WRAPPED_WAITS = 8;

export interface NodeWay extends Way {
  /** Whose wait it was. */
  node: TreeNode;
  /** The part of its waits that came one after another. */
  serialShare: number;
}

export const isRequestOut = (node: TreeNode): boolean => node.scope === 'http:client';

/** The time that is not due to others, who held the connection or the thread, and that a caller waited for. */
export const ownTimeOf = ({
  time,
  queued,
  behind,
  flowing,
}: Pick<Way, 'time' | 'queued' | 'behind' | 'flowing'>): number =>
  Math.max(time - queued - behind - flowing, 0);

const aloneShareOf = ({ time, shared }: Way): number => 1 - (shared / time || 0);

export const ownWaysOf = once((node: TreeNode): NodeWay[] =>
  waysOf(node).map((way) => ({
    ...way,
    node,
    serialShare: hasLine(way) ? aloneShareOf(way) : way.serial / way.count || 0,
  })),
);

/** As its parent sees them. A wait with no line of its own gets those on which the child's spans began. */
const childWaysOf = once((child: TreeNode): NodeWay[] => {
  const origins = child.origins?.tally() ?? [];
  const all = sumOf(origins, ({ weight }) => weight);
  return ownWaysOf(child).flatMap((way) => {
    if (hasLine(way)) return way;
    const serialShare = 1 - child.overlaps / (child.calls || 1);
    if (origins.length === 0 || isRequestOut(child)) return { ...way, serialShare };
    return origins.map(({ weight, ...origin }) => ({
      ...way,
      ...Object.fromEntries(
        (['count', 'time', 'queued', 'behind'] as const).map((it) => [
          it,
          (way[it] * weight) / all,
        ]),
      ),
      frames: [origin],
      inLoop: 1,
      serialShare,
    }));
  });
});

function isWrapper(child: TreeNode): boolean {
  const ways = ownWaysOf(child);
  const isFew = sumOf(ways, ({ count }) => count) < WRAPPED_WAITS * child.calls;
  return isFew && sumOf(ways, ({ time }) => time) >= WRAPPER_SHARE * child.total;
}

/** Its own, and those of the requests that it sends. */
export const waysWithRequestsOf = (node: TreeNode): NodeWay[] => [
  ...ownWaysOf(node),
  ...node.children.filter(isRequestOut).flatMap(childWaysOf),
];

/** Also those of the spans that wrap a query or a request. Roots are no one's wrappers. */
export function waysThroughWrappersOf(node: TreeNode): NodeWay[] {
  const wrapped = node.children.flatMap((child) => {
    if (!node.parent || isRequestOut(child)) return [];
    const requests = child.children.filter(
      (it) => isRequestOut(it) && it.calls < WRAPPED_WAITS * child.calls,
    );
    return [...(isWrapper(child) ? [child] : []), ...requests];
  });
  return [...waysWithRequestsOf(node), ...wrapped.flatMap(childWaysOf)];
}

/** If some work is a package's, such as a driver's: those of these waits that go through the same function. */
export function waysAskedBy({ place, package: its }: BlamedWork, ways: NodeWay[]): NodeWay[] {
  const isIt = ({ name, file, line }: Place): boolean =>
    file === place.file && (name === '(anonymous)' ? line === place.line : name === place.name);
  return its === undefined ? [] : ways.filter(({ frames }) => frames.some(isIt));
}
