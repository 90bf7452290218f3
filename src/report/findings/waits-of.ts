/** The waits that a span is answerable for, some of which are in spans of their own. */

import { once } from '../../core/once.js';
import type { TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import type { BlamedWork } from '../blame/work.js';
import { sumOf } from '../branches.js';
import { MANY, MOST } from '../thresholds.js';
import { hasLine, waitStacksOf, type WaitStack } from '../waiting.js';

export interface NodeWaitStack extends WaitStack {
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
}: Pick<WaitStack, 'time' | 'queued' | 'behind' | 'flowing'>): number =>
  Math.max(time - queued - behind - flowing, 0);

const aloneShareOf = ({ time, shared }: WaitStack): number => 1 - (shared / time || 0);

export const ownWaitsOf = once((node: TreeNode): NodeWaitStack[] =>
  waitStacksOf(node).map((waitStack) => ({
    ...waitStack,
    node,
    serialShare: hasLine(waitStack)
      ? aloneShareOf(waitStack)
      : waitStack.serial / waitStack.count || 0,
  })),
);

/** As its parent sees them. A wait with no line of its own gets those on which the child's spans began. */
const childWaitsOf = once((child: TreeNode): NodeWaitStack[] => {
  const origins = child.origins?.tally() ?? [];
  const all = sumOf(origins, ({ weight }) => weight);
  return ownWaitsOf(child).flatMap((waitStack) => {
    if (hasLine(waitStack)) return waitStack;
    const serialShare = 1 - child.overlaps / (child.calls || 1);
    if (origins.length === 0 || isRequestOut(child)) return { ...waitStack, serialShare };
    return origins.map(({ weight, ...origin }) => ({
      ...waitStack,
      ...Object.fromEntries(
        (['count', 'time', 'queued', 'behind'] as const).map((it) => [
          it,
          (waitStack[it] * weight) / all,
        ]),
      ),
      frames: [origin],
      inLoop: 1,
      serialShare,
    }));
  });
});

/** Whether most of a span's time is in a few waits. */
function isWrapper(child: TreeNode): boolean {
  const waitStacks = ownWaitsOf(child);
  const isFew = sumOf(waitStacks, ({ count }) => count) < MANY * child.calls;
  return isFew && sumOf(waitStacks, ({ time }) => time) >= MOST * child.total;
}

/** Its own, and those of the requests that it sends. */
export const waitsWithRequestsOf = once((node: TreeNode): NodeWaitStack[] => [
  ...ownWaitsOf(node),
  ...node.children.filter(isRequestOut).flatMap(childWaitsOf),
]);

/** Also those of the spans that wrap a query or a request. Roots are no one's wrappers. */
export function waitsThroughWrappersOf(node: TreeNode): NodeWaitStack[] {
  const wrapped = node.children.flatMap((child) => {
    if (!node.parent || isRequestOut(child)) return [];
    const requests = child.children.filter(
      (it) => isRequestOut(it) && it.calls < MANY * child.calls,
    );
    return [...(isWrapper(child) ? [child] : []), ...requests];
  });
  return [...waitsWithRequestsOf(node), ...wrapped.flatMap(childWaitsOf)];
}

/** If some work is a package's, such as a driver's: those of these waits that go through the same function. */
export function waitsAskedBy(
  { place, package: its }: BlamedWork,
  waitStacks: NodeWaitStack[],
): NodeWaitStack[] {
  const isIt = ({ name, file, line }: Place): boolean =>
    file === place.file && (name === '(anonymous)' ? line === place.line : name === place.name);
  return its === undefined ? [] : waitStacks.filter(({ frames }) => frames.some(isIt));
}
