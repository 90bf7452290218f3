import { formatCount } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { blameWaits, innermost } from '../blame/waits.js';
import { sumOf } from '../branches.js';
import { groupBy } from '../grouping.js';
import { blameOf, causeOfWaits, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { isRequestOut, waitsWithRequestsOf, type NodeWaitStack } from './waits-of.js';

/** More than a pool usually has. */
const LEAST_OPENED = 12;
/** Of the calls or the requests, and where there is only one call, of its waits. */
const MOST = 0.5;
const LEAST_IN_ONE_CALL = 0.15;
const LEAST_SHARE = 0.05;
const LEAST_MS = 50;

export const connect: Rule = {
  advice:
    'Make one pool, client or keep-alive agent when the program starts, and let every call use it.',
  find: (evidence) =>
    evidence.senders.flatMap((node) =>
      groupBy(evidence.toJudge(waitsWithRequestsOf(node)), ({ peer }) => String(peer)).flatMap(
        (waitStacks) => findingOf(waitStacks, node, evidence) ?? [],
      ),
    ),
};

function findingOf(
  waitStacks: NodeWaitStack[],
  node: TreeNode,
  evidence: Evidence,
): Finding | undefined {
  const opened = sumOf(waitStacks, (it) => it.opened);
  if (opened < LEAST_OPENED || evidence.isStartUp(node)) return undefined;
  const opening = waitStacks.filter((it) => it.opened > 0);
  const [chief] = blameWaits(opening, innermost, 'opened');
  const isRequest = isRequestOut(chief.waitStacks[0].node);
  const calls = evidence.callsOf(node);
  const count = sumOf(waitStacks, (it) => it.count);
  const least = isRequest ? MOST * count : calls > 1 ? MOST * calls : LEAST_IN_ONE_CALL * count;
  const delay = evidence.delayBy(opening, node);
  const time = delay * Math.min(opened / sumOf(opening, (it) => it.count), 1);
  if (opened < least || time < Math.max(LEAST_SHARE * evidence.totalOf(node), LEAST_MS))
    return undefined;

  // Unless other waits follow, the one that connects is the request as well.
  const isApart = !isRequest && count >= 1.5 * opened;
  const among = calls > 1 ? ` in ${formatCount(calls)} calls` : '';
  const waiting = isApart
    ? 'and waits for them to open'
    : 'and waits for them and their first answers';
  return {
    kind: 'connect',
    text: `${evidence.nameOf(node)} opens ${formatCount(Math.round(opened))} new connections to ${chief.peer}${among}, ${waiting}: ${evidence.partOf(time, node)}`,
    time,
    cost: evidence.costToRun(isApart ? time : time / 2, node),
    node,
    ...blameOf(chief),
    cause: `connect ${causeOfWaits(chief)}`,
    explains: isApart ? opening : [],
  };
}
