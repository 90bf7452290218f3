import { formatDuration } from '../../format/duration.js';
import { keyOfFunction } from '../blame/blame.js';
import { countOfCalls, sumOf } from '../branches.js';
import { wordsAt } from '../source.js';
import * as is from '../thresholds.js';
import { oftenOf } from '../waiting.js';
import { packagesOf } from '../work.js';
import { blameOf, causeOfWaits, type Evidence } from './evidence.js';
import type { Rule } from './finding.js';
import type { WaitPlace } from './rank.js';
import { isRequestOut, ownTimeOf, ownWaitsOf } from './waits-of.js';

/** The commands with which consumers ask for their next piece of work. */
const CONSUMING = /\b(?:b[lrz]m?pop\w*|blmove|xread\w*|(?:receive|poll|dequeue|consume)\w*)\b/i;

const ADVICE = {
  request:
    'Ask for all of them in one request, if the service has an endpoint for that. Otherwise send a few at a time. If the answer is always the same, keep it.',
  process:
    'Start the program once, with all of the input as its arguments or on its stdin, or use a library in its place.',
  cache:
    'Send all of them in one round trip: `MGET`, `MSET`, a pipeline or a script. If the answer is always the same, keep it.',
};

export const repeated: Rule = {
  advice:
    'Ask for all of them in one request: a join, `WHERE id = ANY($1)`, an insert of many rows or a pipeline. Where there is none, do a few at a time. If the answer is always the same, keep it.',
  explainWait(it, evidence) {
    const { node, waits, time, calls, asking } = it;
    const { waitStacks, count, bytes, peer } = waits;
    const isSerial =
      sumOf(waitStacks, (its) => its.serialShare * its.count) >= is.NEARLY_ALL * count;
    if (!peer || bytes >= is.BATCH_BYTES * count || count / calls < leastFor(it, isSerial))
      return undefined;
    if (evidence.drives(node, peer) || (isSerial && isConsumer(it, evidence))) return undefined;
    const work =
      asking > is.SOME * time ? `, and ${formatDuration(asking / calls)} more to ask` : '';
    const how = isSerial ? 'one after another' : 'many at once';
    const { times, among } = oftenOf(waits, node);
    return {
      kind: 'repeated',
      text: `${evidence.nameOf(node)} waits ${times} for ${peer}, ${how}${among && `, ${among}`}: ${evidence.partOf(time, node, waits)}${work}`,
      time,
      cost: evidence.costToRun(time, node) + asking,
      node,
      ...blameOf(waits),
      cause: causeOfWaits(waits),
      advice: adviceFor(it),
      about: waitStacks,
      explains: waitStacks,
    };
  },
};

const isQuery = ({ waits }: WaitPlace): boolean =>
  waits.kind === 'socket' && !isRequestOut(waits.waitStacks[0].node);

function leastFor(it: WaitPlace, isSerial: boolean): number {
  if (countOfCalls(it.node) > 1) return isSerial ? is.MANY : is.VERY_MANY;
  // To fetch many things side by side is what a script is for.
  return isSerial ? is.VERY_MANY : isQuery(it) ? is.FLOOD : Infinity;
}

/** Whether it waits for work to come. Such waits cannot be made one. */
function isConsumer(it: WaitPlace, { subject }: Evidence): boolean {
  const { node, waits } = it;
  if (node.path[0]?.scope === 'http') return false;
  const blocks = ownTimeOf(waits) / waits.count >= (isQuery(it) ? is.NOTICEABLE_MS : is.LONG_MS);
  const loop = waits.stack.findIndex((frame) => frame === waits.place);
  const sleeps = ownWaitsOf(node).filter(
    ({ kind, frames }) =>
      kind === 'timer' &&
      loop >= 0 &&
      frames.some((_, at) => keyOfFunction(frames, at) === keyOfFunction(waits.stack, loop)),
  );
  return (
    (blocks && waits.kind === 'socket') ||
    sumOf(sleeps, ({ count }) => count) >= is.SOME * waits.count ||
    waits.stack.slice(0, loop + 1).some((frame) => CONSUMING.test(wordsAt(subject, frame)))
  );
}

function adviceFor(it: WaitPlace): string | undefined {
  const { node, waits } = it;
  if (!isQuery(it)) return waits.kind === 'process' ? ADVICE.process : ADVICE.request;
  const driver = packagesOf([node.stacks]).find(({ name }) => !name.startsWith('('));
  return /:(?:6379|11211)$|redis|valkey|memcache/m.test(`${waits.peer}\n${driver?.name}`)
    ? ADVICE.cache
    : undefined;
}
