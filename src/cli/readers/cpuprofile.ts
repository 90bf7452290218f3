/** Reads the `.cpuprofile` of `node --cpu-prof` or DevTools, as a profile that has only samples. */

import type { CpuProfile } from '#platform/profiler';
import { createHash } from 'node:crypto';
import { isRecord } from '../../input/checks.js';
import { badInput } from '../../input/errors.js';
import {
  count,
  eachRecord,
  fault,
  Fault,
  list,
  number,
  text,
  type Fields,
} from '../../input/members.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { CallTree } from '../../tree/call-tree.js';
import { SampleFolder } from '../../tree/cpu/fold.js';
import { saveTree } from '../../tree/saved.js';

const MAX_SAMPLES = 20_000_000;
/** V8 keeps 255 frames, and those that were inlined in them. */
const MAX_DEPTH = 2000;
/** The depths of all nodes, added up. They decide how long it takes to read. */
const MAX_FRAMES = 100_000_000;

export const looksLikeCpuProfile = (data: unknown): data is Fields =>
  isRecord(data) && 'nodes' in data && 'startTime' in data;

export function profileOfCpuProfile(data: Fields): Profile {
  try {
    check(data);
  } catch (error) {
    throw error instanceof Fault ? badInput(`damaged CPU profile: ${error.message}`) : error;
  }
  const cpu = data as unknown as CpuProfile;
  const tree = new CallTree();
  new SampleFolder(tree).fold(cpu, () => tree.root);
  const duration = (cpu.endTime - cpu.startTime) / 1000;
  tree.root.total = duration;
  tree.root.busy = tree.root.stacks?.total ?? 0;
  const id = createHash('sha256')
    .update(`${cpu.startTime} ${cpu.timeDeltas}`)
    .digest('hex')
    .slice(0, 16);
  // Its times are on a clock that knows no date.
  const [start, end] = [cpu.startTime / 1000, cpu.endTime / 1000];
  const sources = [{ id, pid: 0, thread: 0, title: 'cpuprofile' }];
  return { ...emptyProfile(), start, end, duration, sources, tree: saveTree(tree) };
}

function check({ nodes, startTime, endTime, samples, timeDeltas }: Fields): void {
  const length = number('endTime', endTime) - number('startTime', startTime);
  if (!(length >= 0 && length < 2 ** 53)) throw fault('endTime', 'a time after startTime', endTime);
  const callees = new Map<unknown, unknown[]>();
  eachRecord('nodes', nodes, ({ id, callFrame, children = [] }) => {
    if (callees.has(count('id', id))) throw fault('id', 'unique', id);
    if (!isRecord(callFrame)) throw fault('callFrame', 'an object', callFrame);
    for (const member of ['functionName', 'url']) text(`callFrame.${member}`, callFrame[member]);
    for (const member of ['lineNumber', 'columnNumber'])
      count(`callFrame.${member} + 1`, number(`callFrame.${member}`, callFrame[member]) + 1);
    callees.set(id, list('children', children, MAX_SAMPLES));
  });
  checkShape(callees);

  const deltas = list('timeDeltas', timeDeltas, MAX_SAMPLES);
  list('samples', samples, MAX_SAMPLES).forEach((id, i) => {
    if (!callees.has(id)) throw fault(`samples[${i}]`, 'the id of a node', id);
    if (!(Math.abs(number(`timeDeltas[${i}]`, deltas[i])) < 2 ** 53))
      throw fault(`timeDeltas[${i}]`, 'a time', deltas[i]);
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
      throw new Fault('its stacks are too deep');
  }
  if (depths.size !== callees.size) throw new Fault('nodes must form one tree, from the first');
}
