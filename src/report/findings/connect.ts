import { formatCount } from '../../format/number.js';
import { blameWaits, innermost } from '../blame/waits.js';
import { countOfCalls, sumOf } from '../branches.js';
import { LARGE, MOST, POOL } from '../thresholds.js';
import { blameOf, causeOfWaits } from './evidence.js';
import type { Rule } from './finding.js';
import { isRequestOut, waitsWithRequestsOf } from './waits-of.js';

export const connect: Rule = {
  advice:
    'Make one pool, client or keep-alive agent when the program starts, and let every call use it.',
  explainWait({ node, waits }, evidence) {
    const toPeer = waitsWithRequestsOf(node).filter(({ peer }) => peer === waits.peer);
    const opening = toPeer.filter((it) => it.opened > 0);
    const opened = sumOf(opening, (it) => it.opened);
    if (waits.opened === 0 || opened < POOL || evidence.isStartUp(node)) return undefined;
    if (evidence.drives(node, waits.peer)) return undefined;
    const [chief] = blameWaits(opening, innermost, 'opened');
    const isRequest = isRequestOut(chief.waitStacks[0].node);
    const calls = countOfCalls(node);
    const count = sumOf(toPeer, (it) => it.count);
    if (opened < (isRequest ? MOST * count : calls > 1 ? MOST * calls : LARGE * count))
      return undefined;

    const time =
      evidence.delayBy(opening, node) * Math.min(opened / sumOf(opening, (it) => it.count), 1);
    // Unless other waits follow, the one that connects is the request as well.
    const isApart = !isRequest && count - opened >= MOST * opened;
    const among = calls > 1 ? ` in ${formatCount(calls)} calls` : '';
    const what = isApart ? 'them to open' : 'them and their first answers';
    return {
      kind: 'connect',
      text: `${evidence.nameOf(node)} opens ${formatCount(Math.round(opened))} new connections to ${chief.peer}${among}, and waits for ${what}: ${evidence.partOf(time, node)}`,
      time,
      cost: evidence.costToRun(isApart ? time : time / 2, node),
      node,
      ...blameOf(chief),
      cause: `connect ${causeOfWaits(chief)}`,
      explains: isApart ? opening : [],
    };
  },
};
