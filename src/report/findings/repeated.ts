import { formatDuration } from '../../format/duration.js';
import type { TreeNode } from '../../tree/node.js';
import { sumOf } from '../branches.js';
import { formatRate, type WaitRow } from '../waiting.js';
import {
  causeOfWait,
  isRequestOut,
  originOf,
  ownTimeOf,
  placeOf,
  type Evidence,
} from './evidence.js';
import type { Finding, Rule } from './finding.js';

const LEAST_A_CALL = 8;
/** A script may well go through its work in a few dozen batches. */
const LEAST_IN_ONE_CALL = 30;
const LEAST_SERIAL = 0.7;
const LEAST_SHARE = 0.02;
const LEAST_MS = 50;
/** A span with this part of its time in one wait is a wrapper around that. */
const WRAPPER_SHARE = 0.5;

export const repeated: Rule = {
  advice:
    'Ask for all of them at once (a join, `WHERE id = ANY($1)`, a batch endpoint), or at least side by side with `Promise.all`.',
  find: (evidence) =>
    evidence.nodes.flatMap((node) => [
      ...inOwnCode(node, evidence),
      ...throughChildren(node, evidence),
    ]),
};

function inOwnCode(node: TreeNode, evidence: Evidence): Finding[] {
  return evidence.waitsOf(node).flatMap((row) => {
    const isLoad = !node.parent && (evidence.isServed(row.peer) || !row.file);
    if (isLoad || isRequestOut(node) || row.serial < LEAST_SERIAL * row.count) return [];
    return findingOf(node, row, row, evidence);
  });
}

/** Each wait is in a span of its own: a request that is sent, or a function that wraps a query. */
function throughChildren(node: TreeNode, evidence: Evidence): Finding[] {
  return node.children.flatMap((child) => {
    if (!node.parent && (!isRequestOut(child) || evidence.isServed(child.name))) return [];
    const [row] = evidence.waitsOf(child);
    if (!row || child.overlaps > (1 - LEAST_SERIAL) * child.calls) return [];
    if (row.time < WRAPPER_SHARE * child.total || row.count >= LEAST_A_CALL * child.calls)
      return [];
    const origins = child.origins?.tally() ?? [];
    const part = origins[0]?.weight / sumOf(origins, (it) => it.weight) || 1;
    const [count, time, queued, behind] = [child.calls, row.time, row.queued, row.behind].map(
      (it) => it * part,
    );
    const line = placeOf(originOf(child) ?? row);
    return findingOf(node, { ...row, ...line, count, time, queued, behind }, row, evidence);
  });
}

function findingOf(node: TreeNode, row: WaitRow, waited: WaitRow, evidence: Evidence): Finding[] {
  const calls = evidence.callsOf(node);
  const [often, isStartUp] = [row.count / calls, evidence.isStartUp(node)];
  if (!row.peer || often < (calls > 1 ? LEAST_A_CALL : LEAST_IN_ONE_CALL)) return [];
  const whole = node.parent ? node.total : Math.min(node.total, evidence.wall);
  if (row.time < Math.max(LEAST_SHARE * whole, LEAST_MS)) return [];
  if (isStartUp && !evidence.matters(ownTimeOf(row), true)) return [];
  const times = `${formatRate(often)} times${calls > 1 ? ' a call' : ''}`;
  return [
    {
      kind: 'repeated',
      text: `${evidence.nameOf(node)} waits ${times} for ${row.peer}, one after another: ${formatDuration(row.time)}`,
      time: row.time,
      node,
      ...placeOf(row),
      cause: causeOfWait(waited),
    },
  ];
}
