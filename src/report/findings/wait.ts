import { formatBytes } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { placesOfWaits, type BlamedWaits } from '../blame/waits.js';
import { sumOf } from '../branches.js';
import { hasLine, objectOf, oftenOf, reachOf } from '../waiting.js';
import { blameOf, causeOfWaits, rootOf, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { isInBatches, LEAST_A_CALL } from './repeated.js';
import { isRequestOut, ownTimeOf, waitsWithRequestsOf, type NodeWaitStack } from './waits-of.js';

const LEAST_SHARE = 0.25;
const LEAST_SHARE_OUTSIDE = 0.1;
const LEAST_MS = 25;
/** Its size is worth telling from this much. */
const LARGE_BYTES = 200_000;

export const wait: Rule = {
  advice:
    'Make what it waits for faster (for a query, look at its plan and its indexes), keep the answer, or start it earlier, beside other work.',
  find: (evidence) =>
    evidence.senders.flatMap((node) => {
      const waitStacks = evidence.toJudge(waitsWithRequestsOf(node));
      const requests = waitStacks.filter((it) => isRequestOut(it.node));
      const whole = evidence.ownTimeIn(node) + evidence.delayBy(requests, node);
      return placesOfWaits(waitStacks, node).flatMap(
        (it) => findingOf(it, node, whole, evidence) ?? [],
      );
    }),
};

function findingOf(
  waits: BlamedWaits<NodeWaitStack>,
  node: TreeNode,
  whole: number,
  evidence: Evidence,
): Finding | undefined {
  const { waitStacks, count, bytes } = waits;
  const { calls } = reachOf(waits, node);
  const time = evidence.delayBy(waitStacks, node);
  const gain = gainFrom(waits, time, node, evidence);
  if (count === 0 || (!node.parent && isIdle(waits))) return undefined;
  if (gain < (node.parent ? LEAST_SHARE : LEAST_SHARE_OUTSIDE) * whole) return undefined;
  // To go through much data in batches is no fault, unless each is slow.
  const isBulk = count >= LEAST_A_CALL * calls && isInBatches(waits);
  if (gain < LEAST_MS * (isBulk ? count : Math.min(calls, count))) return undefined;
  if (!evidence.matters(gain, evidence.isStartUp(node))) return undefined;

  const { times, among } = oftenOf(waits, node);
  const size = bytes >= LARGE_BYTES * count ? `, with ${formatBytes(bytes / count)} each time` : '';
  return {
    kind: 'wait',
    text: `${evidence.nameOf(node)} waits${times && ` ${times}`} for ${objectOf(waits)}${size}${among && `, ${among}`}: ${evidence.partOf(time, node, waits)}`,
    time,
    cost: evidence.costToRun(gain, node),
    node,
    ...blameOf(waits),
    cause: causeOfWaits(waits),
    about: waitStacks,
  };
}

/** Outside any span, the thread may only be waiting for work to come. */
const isIdle = ({ waitStacks, count }: BlamedWaits<NodeWaitStack>): boolean =>
  waitStacks.every((waitStack) => !waitStack.node.parent && !hasLine(waitStack)) &&
  sumOf(waitStacks, ({ serial }) => serial) < count / 2;

/** How much of the delay would go with these waits. */
function gainFrom(waits: BlamedWaits, delay: number, node: TreeNode, evidence: Evidence): number {
  // While the call waits for other lines too, a quicker answer to this one is no use.
  const isOneOfSeveral = waits.count < 2 * reachOf(waits, node).calls;
  const own = (delay * ownTimeOf(waits)) / waits.time || 0;
  const alone = isOneOfSeveral ? Math.min(own, waits.time - waits.shared) : own;
  const atOnce = Math.max(evidence.totalOf(rootOf(node)) / evidence.wall, 1);
  const afterWork = sumOf(node.waits ?? [], ({ lingered }) => lingered);
  return alone - afterWork - evidence.subject.tree.paused * atOnce;
}
