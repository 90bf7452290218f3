/** V8's sampling heap profiler, with the objects that have been collected. */

import type { HeapProfiler } from 'node:inspector';
import { builtin } from '../realm/builtin.js';
import { hasInspector, process } from '../realm/host.js';
import { beginningsOf } from '../sources/collected.js';

export type AllocationNode = HeapProfiler.SamplingHeapProfileNode;

export interface RunningSampler {
  /** Returns the root of its stacks. */
  stop(): AllocationNode | undefined;
}

const INTERVAL_BYTES = 2 ** 18;
const MOST_COLLECTED = 20;
const WITH_COLLECTED = {
  includeObjectsCollectedByMajorGC: true,
  includeObjectsCollectedByMinorGC: true,
};

/** Returns nothing where there is none, or where the program uses it already. */
export function startHeapSampler(): RunningSampler | undefined {
  if (!hasInspector || process.execArgv.some((it) => it.startsWith('--heap-prof')))
    return undefined;
  try {
    return direct() ?? throughInspector();
  } catch {
    return undefined;
  }
}

function direct(): RunningSampler | undefined {
  const start = Reflect.get(builtin('v8'), 'startHeapProfile');
  const handle = start?.({ sampleInterval: INTERVAL_BYTES, stackDepth: 128, ...WITH_COLLECTED });
  return handle && { stop: () => JSON.parse(handle.stop() ?? '{}').head };
}

/** To read it forces a full collection. */
function throughInspector(): RunningSampler {
  const session = new (builtin('inspector').Session)();
  session.connect();
  session.post('HeapProfiler.startSampling', {
    samplingInterval: INTERVAL_BYTES,
    ...WITH_COLLECTED,
  });
  return {
    stop() {
      let head: AllocationNode | undefined;
      session.post('HeapProfiler.stopSampling', (_, answer) => (head = answer?.profile.head));
      session.disconnect();
      if (head) placeCollected(head);
      return head;
    },
  };
}

function placeCollected(head: AllocationNode): void {
  const byScript = new Map<string, AllocationNode['callFrame'][]>();
  const nodes = [head];
  for (const { callFrame, children } of nodes) {
    nodes.push(...children);
    const { url, scriptId } = callFrame;
    if (url === '' && scriptId !== '0')
      byScript.set(scriptId, [...(byScript.get(scriptId) ?? []), callFrame]);
  }
  for (const frames of [...byScript.values()].slice(0, MOST_COLLECTED)) {
    const beginningOf = beginningsOf(frames.map(({ functionName }) => functionName));
    for (const frame of beginningOf ? frames : [])
      Object.assign(frame, beginningOf!(frame.functionName));
  }
}
