import { formatDuration } from '../../format/duration.js';
import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { slowCallsOf } from '../slow-calls.js';
import { explain } from './difference.js';
import type { Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

/** Any call can be held up once or twice, and a few milliseconds page nobody. */
const LEAST_CALLS = 3;
const LEAST_MS = 50;

export const tail: Rule = {
  advice:
    'Find what the slow calls have in common: a large input, a rare branch, a cache that misses. `--view slowest` sets them beside the others.',
  find: (evidence) =>
    evidence.senders.flatMap((node) => (node.depth === 1 && findingOf(node, evidence)) || []),
};

function findingOf(node: TreeNode, evidence: Evidence): Finding | undefined {
  const slow = slowCallsOf(node);
  if (!slow || slow.seen < LEAST_CALLS || evidence.isStartUp(node)) return undefined;
  const { call, calls } = slow;
  const difference = call.these - call.those;
  const time = calls * difference;
  const whole = Math.min(evidence.whole, evidence.wall);
  if (difference < LEAST_MS || !evidence.matters(time, false, whole)) return undefined;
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
