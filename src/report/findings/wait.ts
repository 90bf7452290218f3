import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { formatRate, objectOf, type WaitRow } from '../waiting.js';
import { causeOfWait, isRequestOut, ownTimeOf, placeOf, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

const LEAST_SHARE = 0.25;
const LEAST_SHARE_OUTSIDE = 0.1;
const LEAST_A_CALL_MS = 25;

export const wait: Rule = {
  advice:
    'Make what it waits for faster (for a query, look at its plan and its indexes), keep the answer, or start it earlier, beside other work.',
  find: (evidence) =>
    evidence.nodes.flatMap((node) =>
      evidence.waitsOf(node).flatMap((row) => findingOf(row, node, evidence) ?? []),
    ),
};

function findingOf(row: WaitRow, node: TreeNode, evidence: Evidence): Finding | undefined {
  const [time, whole, calls] = [ownTimeOf(row), evidence.ownTimeIn(node), evidence.callsOf(node)];
  // A server in the same profile has findings of its own.
  if (row.count === 0 || evidence.isServed(row.peer)) return undefined;
  // Outside any span, the thread may only be waiting for work to come.
  const isIdle = !node.parent && (evidence.isServer || !row.file || row.serial < row.count / 2);
  if (isIdle || time < (node.parent ? LEAST_SHARE : LEAST_SHARE_OUTSIDE) * whole) return undefined;
  if (time / calls < LEAST_A_CALL_MS || !evidence.matters(time, evidence.isStartUp(node)))
    return undefined;

  const blamed = isRequestOut(node) ? node.parent! : node;
  const share = isRequestOut(node)
    ? ''
    : `, ${formatShare(Math.min(time / whole, 1))} of its own time`;
  const often =
    row.count / calls >= 1.5
      ? ` ${formatRate(row.count / calls)} times${calls > 1 ? ' a call' : ''}`
      : '';
  return {
    kind: 'wait',
    text: `${evidence.nameOf(blamed)} waits${often} for ${objectOf(row)}${share}: ${evidence.costOf(time, node)}`,
    time,
    node: blamed,
    ...placeOf(row),
    cause: causeOfWait(row),
  };
}
