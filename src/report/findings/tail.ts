import { formatDuration } from '../../format/duration.js';
import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { slowCallsOf } from '../slow-calls.js';
import { FEW, LEAST_MS, NOTICEABLE_MS, SMALL, UNLIKE } from '../thresholds.js';
import { explain } from './difference.js';
import type { Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

export const tail: Rule = {
  advice:
    'Find what the slow calls have in common: a large input, a rare branch, a cache that misses. `--view slowest` sets them beside the others.',
  find: (evidence) =>
    evidence.senders.flatMap((node) => (node.depth === 1 && findingOf(node, evidence)) || []),
};

function findingOf(node: TreeNode, evidence: Evidence): Finding | undefined {
  const slow = slowCallsOf(node);
  if (!slow || slow.seen < FEW || evidence.isStartUp(node)) return undefined;
  const { call, calls } = slow;
  const difference = call.these - call.those;
  const time = calls * difference;
  const least = Math.max(LEAST_MS, SMALL * Math.min(evidence.whole, evidence.wall));
  if (difference < UNLIKE * NOTICEABLE_MS || time < least) return undefined;
  const why = explain(slow, node, evidence);
  if (!why?.isOwn) return undefined;
  const share = formatShare(calls / node.calls);
  return {
    ...why.finding,
    kind: 'tail',
    text: `The slowest ${share} of ${evidence.titleOf(node)} take ${formatDuration(call.these)}, and the rest ${formatDuration(call.those)}. ${why.text}`,
    time,
    cost: evidence.costToRun(time, node),
  };
}
