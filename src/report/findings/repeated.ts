import { formatDuration } from '../../format/duration.js';
import type { TreeNode } from '../../tree/node.js';
import { blameWaits, loopAmong, type BlamedWaits } from '../blame/waits.js';
import { hotPlacesOf } from '../blame/work.js';
import { sumOf } from '../branches.js';
import { oftenOf, reachOf } from '../waiting.js';
import { blameOf, causeOfWaits, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import {
  isRequestOut,
  ownTimeOf,
  waitsAskedBy,
  waitsThroughWrappersOf,
  waitsWithRequestsOf,
  type NodeWaitStack,
} from './waits-of.js';

export const LEAST_A_CALL = 8;
/** A script may well go through its work in a few dozen batches. */
const LEAST_IN_ONE_CALL = 30;
/** Side by side, it takes more to be a fault. */
const LEAST_AT_ONCE = 32;
const LEAST_AT_ONCE_IN_ONE_CALL = 200;
const LEAST_SERIAL = 0.7;
const LEAST_SHARE = 0.02;
/** A stream of events may well ask for news now and then. */
const LEAST_SHARE_OF_STREAM = 0.5;
const LEAST_MS = 50;
/** A wait that moves this much is a batch already. */
const BATCH_BYTES = 10_000;

export const isInBatches = ({ bytes, count }: BlamedWaits): boolean => bytes >= BATCH_BYTES * count;

export const repeated: Rule = {
  advice:
    'Ask for all of them in one request: a join, `WHERE id = ANY($1)`, an insert of many rows, a pipeline or a batch endpoint. Where there is none, do a few at a time. If the answer is always the same, keep it.',
  find: (evidence) =>
    evidence.senders.flatMap((node) => {
      const waitStacks = evidence.toJudge(waitsThroughWrappersOf(node)).filter(({ peer }) => peer);
      return blameWaits(waitStacks, loopAmong(waitStacks, node)).flatMap(
        (waits) => findingOf(waits, node, evidence) ?? [],
      );
    }),
};

function findingOf(
  waits: BlamedWaits<NodeWaitStack>,
  node: TreeNode,
  evidence: Evidence,
): Finding | undefined {
  const { waitStacks, count } = waits;
  const { calls } = reachOf(waits, node);
  const isSerial = sumOf(waitStacks, (it) => it.serialShare * it.count) >= LEAST_SERIAL * count;
  if (count / calls < leastFor(waits, isSerial, evidence.callsOf(node)) || isInBatches(waits))
    return undefined;
  const time = evidence.delayBy(waitStacks, node);
  const share = waits.flowing > waits.time / 2 ? LEAST_SHARE_OF_STREAM : LEAST_SHARE;
  const all = waitsWithRequestsOf(node);
  const work = sumOf(hotPlacesOf(evidence.subject.tree, node), (hot) => {
    const [these, others] = [waitStacks, all].map((some) =>
      sumOf(waitsAskedBy(hot, some), (it) => it.count),
    );
    return hot.time * Math.min(these / others || 0, 1);
  });
  if (time + work < Math.max(share * evidence.totalOf(node), LEAST_MS)) return undefined;
  if (evidence.isStartUp(node) && !evidence.matters(ownTimeOf(waits), true)) return undefined;
  const asking = work > time / 4 ? `, and ${formatDuration(work / calls)} more to ask` : '';
  const how = isSerial ? 'one after another' : 'many at once';
  const { times, among } = oftenOf(waits, node);
  return {
    kind: 'repeated',
    text: `${evidence.nameOf(node)} waits ${times} for ${waits.peer}, ${how}${among && `, ${among}`}: ${evidence.partOf(time, node, waits)}${asking}`,
    time,
    cost: evidence.costToRun(time, node) + work,
    node,
    ...blameOf(waits),
    cause: causeOfWaits(waits),
    about: waitStacks,
    explains: waitStacks,
  };
}

function leastFor(
  { kind, waitStacks }: BlamedWaits<NodeWaitStack>,
  isSerial: boolean,
  calls: number,
): number {
  if (isSerial) return calls > 1 ? LEAST_A_CALL : LEAST_IN_ONE_CALL;
  if (calls > 1) return LEAST_AT_ONCE;
  // To fetch many things side by side is what a script is for.
  const isQuery = kind === 'socket' && !isRequestOut(waitStacks[0].node);
  return isQuery ? LEAST_AT_ONCE_IN_ONE_CALL : Infinity;
}
