/** Reads the `.cpuprofile` of `node --cpu-prof` or DevTools, as a profile that has only samples. */

import type { CpuProfile } from '#platform/profiler';
import { createHash } from 'node:crypto';
import { formatCount } from '../../format/number.js';
import { isRecord } from '../../input/checks.js';
import { badInput } from '../../input/errors.js';
import { checkHeap } from '../../input/json-limits.js';
import {
  count,
  eachRecord,
  fault,
  Fault,
  list,
  MAX_ITEMS,
  number,
  record,
  text,
  type Fields,
} from '../../input/members.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { linksOf, pathOf } from '../../recorder/work/paths.js';
import { treeOfPositions } from './foreign.js';

/** Roughly what it takes to read a node. */
const NODE_BYTES = 700;
const MAX_SAMPLES = 20_000_000;
/** V8 keeps 255 frames, and those that were inlined in them. */
const MAX_DEPTH = 2000;
/** The depths of all nodes, added up. They decide how long it takes to read. */
const MAX_FRAMES = 100_000_000;

const TOO_DEEP = `its stacks are deeper than the limit of ${formatCount(MAX_DEPTH)} calls`;
const TOO_MANY = `its stacks have more than the limit of ${formatCount(MAX_FRAMES)} calls in all`;

export const looksLikeCpuProfile = (data: unknown): data is Fields =>
  isRecord(data) && ('nodes' in data || 'head' in data) && 'startTime' in data;

/** The older form nests two levels of JSON for each call. */
export const jsonDepthOf = (text: string): number | undefined =>
  /"head"\s*:/.test(text.slice(0, 1000)) ? 2 * MAX_DEPTH + 10 : undefined;

export function profileOfCpuProfile(data: Fields): Profile {
  try {
    if (!('nodes' in data)) data = fromHead(data);
    normalise(data.nodes);
    check(data);
  } catch (error) {
    throw error instanceof Fault ? badInput(`damaged CPU profile: ${error.message}`) : error;
  }
  const cpu = data as unknown as CpuProfile;
  const times = timesOf(cpu);
  const duration = (cpu.endTime - cpu.startTime) / 1000;
  const saved = treeOfPositions((tree, positions) => {
    const linkOf = linksOf(cpu, positions);
    for (const [id, ms] of times) {
      const path = pathOf(linkOf(id));
      if (path.length > 0) tree.stacksOf(tree.root).add(path, ms);
    }
    tree.root.total = duration;
    tree.root.busy = tree.root.stacks?.total ?? 0;
  });
  const id = createHash('sha256')
    .update(Float64Array.from([cpu.startTime, ...times.values()]))
    .digest('hex')
    .slice(0, 16);
  // Its times are on a clock that knows no date.
  const [start, end] = [cpu.startTime / 1000, cpu.endTime / 1000];
  const sources = [{ id, pid: 0, thread: 0, title: 'cpuprofile' }];
  return { ...emptyProfile(), start, end, duration, sources, tree: saved };
}

/** The milliseconds of each node. As in other viewers, a sample lasts until the next one. */
function timesOf({
  nodes,
  samples,
  timeDeltas,
  startTime,
  endTime,
}: CpuProfile): Map<number, number> {
  const times = new Map<number, number>();
  const add = (id: number, microseconds: number): unknown =>
    times.set(id, (times.get(id) ?? 0) + microseconds / 1000);
  if (!samples?.length || !timeDeltas) {
    const hits = nodes.reduce((sum, { hitCount = 0 }) => sum + hitCount, 0);
    for (const { id, hitCount } of nodes)
      if (hitCount) add(id, ((endTime - startTime) * hitCount) / hits);
    return times;
  }
  const first = startTime + timeDeltas[0];
  let [time, reached] = [first, first];
  for (let i = 1; i < samples.length; i++) {
    time += timeDeltas[i];
    if (time <= reached) continue;
    add(samples[i - 1], time - reached);
    reached = time;
  }
  // The profiler may have taken long to stop, so the last one gets no more than the usual.
  const usual = samples.length > 1 ? (reached - first) / (samples.length - 1) : Infinity;
  add(samples.at(-1)!, Math.max(Math.min(endTime - reached, usual), 0));
  return times;
}

/** The older form: nested nodes with lines from 1, seconds at its ends, and a time for each sample. */
function fromHead({ head, startTime, endTime, samples, timestamps }: Fields): Fields {
  const queue = [head];
  const nodes: Fields[] = [];
  const ids = new Map<unknown, number>();
  for (const node of queue) {
    if (!isRecord(node)) throw fault('every node under head', 'an object', node);
    const { functionName, url = '', lineNumber = 0, columnNumber = 0, hitCount } = node;
    const callFrame = {
      functionName,
      url,
      lineNumber: positionOf('lineNumber', lineNumber) - 1,
      columnNumber: positionOf('columnNumber', columnNumber) - 1,
    };
    const children = list('children', node.children ?? [], MAX_SAMPLES).map((it) => queue.push(it));
    ids.set(node.id, nodes.push({ id: nodes.length + 1, callFrame, hitCount, children }));
  }
  const start = number('startTime', startTime) * 1e6;
  const moments = timestamps
    ? (list('timestamps', timestamps, MAX_SAMPLES) as number[])
    : undefined;
  return {
    nodes,
    startTime: start,
    endTime: number('endTime', endTime) * 1e6,
    ...(moments && {
      samples: list('samples', samples, MAX_SAMPLES).map((id) => ids.get(id)),
      timeDeltas: moments.map((time, i) => time - (i > 0 ? moments[i - 1] : start)),
    }),
  };
}

/** Some writers give numbers as text. Any number below 0 means that there is no position. */
function positionOf(member: string, value: unknown = -1): number {
  const position = typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value;
  if (!Number.isSafeInteger(position)) throw fault(member, 'a whole number', value);
  return Math.max(position as number, -1);
}

/** Fills in what a writer may leave out. In Chrome's traces, a node names its parent. */
function normalise(nodes: unknown): void {
  checkHeap(list('nodes', nodes, MAX_ITEMS).length * NODE_BYTES);
  const byId = new Map<unknown, Fields>();
  eachRecord('nodes', nodes, (node) => {
    const frame = record('callFrame', node.callFrame);
    for (const member of ['functionName', 'url'])
      text(`callFrame.${member}`, (frame[member] ??= ''));
    for (const member of ['lineNumber', 'columnNumber'])
      frame[member] = positionOf(`callFrame.${member}`, frame[member] ?? undefined);
    byId.set(node.id, node);
  });
  if ((nodes as Fields[]).some(({ children }) => children !== undefined)) return;
  for (const { id, parent } of byId.values())
    if (byId.has(parent)) ((byId.get(parent)!.children ??= []) as unknown[]).push(id);
}

function check({ nodes, startTime, endTime, samples, timeDeltas }: Fields): void {
  const length = number('endTime', endTime) - number('startTime', startTime);
  if (!(length >= 0 && length < 2 ** 53)) throw fault('endTime', 'a time after startTime', endTime);
  const callees = new Map<unknown, unknown[]>();
  eachRecord('nodes', nodes, ({ id, hitCount = 0, children = [] }) => {
    count('hitCount', hitCount);
    if (callees.has(count('id', id))) throw fault('id', 'unique', id);
    callees.set(id, list('children', children, MAX_SAMPLES));
  });
  checkShape(callees);

  if (timeDeltas === undefined) return;
  const deltas = list('timeDeltas', timeDeltas, MAX_SAMPLES);
  list('samples', samples, MAX_SAMPLES).forEach((id, i) => {
    const delta = deltas[i];
    if (!callees.has(id)) throw fault(`samples[${i}]`, 'the id of a node', id);
    if (typeof delta !== 'number' || !(Math.abs(delta) < 2 ** 53))
      throw fault(`timeDeltas[${i}]`, 'a time', delta);
  });
}

/** The nodes must form one tree, from the first. */
function checkShape(callees: Map<unknown, unknown[]>): void {
  const [root] = callees.keys();
  const depths = new Map([[root, 0]]);
  let frames = 0;
  for (const [id, depth] of depths) {
    for (const callee of callees.get(id) ?? []) {
      if (depths.has(callee) || !callees.has(callee))
        throw fault('every child', 'a node with no other parent', callee);
      depths.set(callee, depth + 1);
    }
    if (depth > MAX_DEPTH || (frames += depth) > MAX_FRAMES)
      throw badInput(depth > MAX_DEPTH ? TOO_DEEP : TOO_MANY);
  }
  if (depths.size !== callees.size) throw new Fault('nodes must form one tree, from the first');
}
