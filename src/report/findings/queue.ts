import { formatDuration } from '../../format/duration.js';
import { formatShare, plural } from '../../format/number.js';
import type { Wait } from '../../tree/wait.js';
import { keyOfFunction } from '../blame/blame.js';
import { blameWaits, callerIn, type BlamedWaits, type Choice } from '../blame/waits.js';
import { rootOf, sumOf } from '../branches.js';
import { largestOf } from '../grouping.js';
import { LARGE, LEAST_MS, MOST, SOME } from '../thresholds.js';
import { objectOf, reachOf } from '../waiting.js';
import { blameOf, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { turnsAt } from './turns.js';
import { isRequestOut, ownWaitsOf, type NodeWaitStack } from './waits-of.js';

/** What some waits queue for, and the waits that keep that in use. */
interface Queue {
  text: string;
  holder: BlamedWaits<NodeWaitStack> | undefined;
  /** Whether those are waits for something else than the queue's. */
  isHeld: boolean;
}

export const queue: Rule = {
  advice:
    'The line is the one that keeps them in use. Hold a connection only for its queries, and limit how many long jobs run at once. Or allow more: a larger pool, or `UV_THREADPOOL_SIZE`. On one connection that carries many requests at once, this may be no real queue.',
  explainWait(it, evidence) {
    const turns = turnsAt(it, evidence);
    const { kind, peer, queued, time } = it.waits;
    if (turns || queued < SOME * time) return turns;
    const all = evidence.nodes
      .filter((node) => node.parent && !evidence.isStartUp(node))
      .flatMap(ownWaitsOf);
    const isAlike = (its: NodeWaitStack): boolean =>
      kind === 'socket' ? its.peer === peer : its.kind === 'file' || its.kind === 'dns';
    return findingOf(all.filter(isAlike), all, evidence, peer ? forConnections : forThreads);
  },
};

function findingOf(
  waiting: NodeWaitStack[],
  all: NodeWaitStack[],
  evidence: Evidence,
  describe: (waiting: NodeWaitStack[], all: NodeWaitStack[], share: string) => Queue,
): Finding | undefined {
  const time = sumOf(waiting, (it) => it.time - it.flowing);
  const queued = sumOf(waiting, (it) => it.queued);
  // A queue also forms while the thread is too busy to read the answers.
  const certain = sumOf(waiting, (it) => Math.max(it.queued - it.behind, 0));
  if (queued < SOME * time || certain < Math.max(SOME * queued, LEAST_MS)) return undefined;

  const { text, holder, isHeld } = describe(waiting, all, formatShare(Math.min(queued / time, 1)));
  const delay = sumOf(waiting, (it) => evidence.costToRun(it.queued, it.node));
  const near = holder && largestOf(holder.waitStacks, (it) => it.time).node;
  const doing =
    holder?.kind === 'threadpool'
      ? 'with compression or cryptography'
      : holder && `while it waits for ${objectOf(holder)}`;
  const sender = near && isRequestOut(near) ? near.parent! : near;
  const meanwhile = isHeld ? `. ${evidence.nameOf(sender!)} holds them ${doing}` : '';
  return {
    kind: 'queue',
    text: `${text}: ${formatDuration(queued)}${meanwhile}`,
    time: queued,
    cost: Math.min(
      Math.max(delay, isHeld ? evidence.costToRun(holder!.time, near!) : 0),
      evidence.wall,
    ),
    near,
    ...blameOf(holder ?? { stack: [] }),
    cause: `queue ${waiting[0].peer}`,
    explains: [
      ...waiting.filter((it) => it.queued > MOST * it.time),
      ...(isHeld ? holder!.waitStacks : []),
    ],
  };
}

const inUse = ({ time, queued }: Pick<NodeWaitStack, 'time' | 'queued'>): number => time - queued;

const callsAt = (waits: BlamedWaits<NodeWaitStack>): number =>
  reachOf(waits, largestOf(waits.waitStacks, inUse).node).calls;

const placesOf = (waitStacks: NodeWaitStack[]): BlamedWaits<NodeWaitStack>[] =>
  waitStacks.length > 0 ? blameWaits(waitStacks, callerIn(waitStacks[0].node)) : [];

function forConnections(waiting: NodeWaitStack[], all: NodeWaitStack[], share: string): Queue {
  const [{ peer }] = waiting;
  const nodes = [...new Set(waiting.map(({ node }) => node))];
  const waitsOf = (node: NodeWaitStack['node']): Wait[] =>
    node.waits!.filter((it) => it.peer === peer);
  const connections = nodes
    .flatMap(waitsOf)
    .reduce((most, it) => Math.max(most, it.connections), 0);
  const on = connections > 0 ? `, on ${plural(connections, 'connection')}` : '';
  const text = `Waits for ${peer} spent ${share} of their time in a queue${on}`;

  // Between two of its queries, a transaction keeps its connection whatever else it waits for.
  const held = sumOf(nodes.flatMap(waitsOf), (it) => it.held);
  const holding = new Set(
    nodes.filter((node) => waitsOf(node).some((it) => it.held > 0)).map(rootOf),
  );
  const functions = new Set(
    waiting.flatMap(({ frames }) => frames.map((_, at) => keyOfFunction(frames, at))),
  );
  const whereHeld: Choice = ({ frames }) =>
    Math.max(
      frames.findIndex((_, at) => functions.has(keyOfFunction(frames, at))),
      0,
    );
  const meanwhile = all.filter((it) => it.peer !== peer && holding.has(rootOf(it.node)));
  const others = blameWaits(meanwhile, whereHeld).filter(({ time }) => time >= SOME * held);
  if (held > sumOf(waiting, inUse) && others.length > 0)
    return {
      text,
      holder: largestOf(others, ({ time }) => -Math.abs(Math.log(time / held))),
      isHeld: true,
    };
  // Its victims may be so many that together they use it more. But each of their calls uses it less.
  const places = placesOf(waiting);
  const mean = sumOf(places, inUse) / sumOf(places, callsAt);
  const heavy = places.filter(
    (it) => inUse(it) >= Math.max(mean * callsAt(it), LARGE * sumOf(places, inUse)),
  );
  return { text, holder: largestOf(heavy.length > 0 ? heavy : places, inUse), isHeld: false };
}

function forThreads(waiting: NodeWaitStack[], all: NodeWaitStack[], share: string): Queue {
  const [holder] = placesOf(all.filter(({ kind }) => kind === 'threadpool'));
  const what = largestOf(waiting, ({ queued }) => queued).kind === 'dns' ? 'DNS' : 'files';
  const text = `Waits for ${what} spent ${share} of their time in a queue for the thread pool's few threads`;
  return { text, holder, isHeld: holder !== undefined };
}
