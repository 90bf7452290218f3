/** Calls that wait for one another. Each wait is ended by whatever the call ahead of it was waiting for. */

import type { Place } from '../../tree/stacks.js';
import { keyOfLine } from '../blame/blame.js';
import { countOfCalls, sumOf, whereIs } from '../branches.js';
import { largestOf } from '../grouping.js';
import { wordsAt } from '../source.js';
import { SOME, UNLIKE } from '../thresholds.js';
import { objectOf } from '../waiting.js';
import type { Evidence } from './evidence.js';
import type { Finding } from './finding.js';
import type { WaitPlace } from './rank.js';
import { isRequestOut, waitsWithRequestsOf } from './waits-of.js';

/** How locks and limits are called. A query's `.limit()` and a pool's `.acquire()` are neither. */
const LOCKING =
  /(?:(?<![a-z])(?:lock|mutex|semaphore|throttle)|(?<![\w.])(?:limit|acquire)|Lock|Mutex|Semaphore|Limit|Exclusive)\w*[.(]/;

export function turnsAt({ node, waits, time }: WaitPlace, evidence: Evidence): Finding | undefined {
  if (!node.parent) return undefined;
  const { kind, peer, stack, waitStacks, count, queued } = waits;
  const others = waitsWithRequestsOf(node).filter((it) => !waitStacks.includes(it));
  const alike = others.filter((it) => it.kind === kind && it.peer === peer);
  const mean = sumOf(alike, (it) => it.time) / sumOf(alike, (it) => it.count);
  if (queued < SOME * waits.time && !(waits.time / count >= UNLIKE * mean)) return undefined;
  const isLock = (frame?: Place): boolean =>
    frame !== undefined && LOCKING.test(wordsAt(evidence.subject, frame));
  // A call's own requests are spans, so an answer that comes outside them is another call's.
  const isOthers =
    !waitStacks.some((it) => isRequestOut(it.node)) && alike.some((it) => isRequestOut(it.node));
  if (countOfCalls(node) === 1 || !(isOthers || isLock(stack[0]))) return undefined;

  const place = stack.findLast(isLock) ?? waits.place;
  const held = alike.length > 0 ? largestOf(alike, (it) => it.time).frames[0] : undefined;
  return {
    kind: 'queue',
    text: `Calls of ${evidence.titleOf(node)} took turns, behind a lock or a limit: ${evidence.partOf(time, node)}. The one ahead waits for ${objectOf(waits)}${held ? ` at ${whereIs(held)}` : ''}`,
    time,
    cost: evidence.costToRun(time, node),
    node,
    place,
    stack,
    advice:
      'Keep slow waits outside the lock, take one lock for each key in place of one for all, or raise the limit.',
    cause: `turns ${place && keyOfLine(place)}`,
    explains: waitStacks,
  };
}
