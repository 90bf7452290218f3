/** V8's sampling heap profiler, with the objects that have been collected. */

import type { HeapProfiler } from 'node:inspector';
import { builtin } from '../realm/builtin.js';
import { hasFlag, hasInspector } from '../realm/abilities.js';
import { threadWide } from '../realm/host.js';
import { tap } from '../realm/tap.js';

export type AllocationNode = HeapProfiler.SamplingHeapProfileNode;

export interface RunningSampler {
  /** Returns the root of its stacks. */
  stop(): AllocationNode | undefined;
}

const INTERVAL_BYTES = 2 ** 18;
const WITH_COLLECTED = {
  includeObjectsCollectedByMajorGC: true,
  includeObjectsCollectedByMinorGC: true,
};
const START = 'HeapProfiler.startSampling';
const SETTINGS = { samplingInterval: INTERVAL_BYTES, ...WITH_COLLECTED };
const DIRECT_SETTINGS = { sampleInterval: INTERVAL_BYTES, stackDepth: 128, ...WITH_COLLECTED };

/**
 * A thread has one such profiler. Calls back just before the program starts it, through `v8` or an
 * inspector session. Returns how to cancel.
 */
export function beforeProgramSamples(giveWay: () => void): () => void {
  const waiting = threadWide('heap sampler', () => {
    const callbacks = new Set<() => void>();
    const callAll = (): void => callbacks.forEach((callback) => callback());
    tap(builtin('v8'), 'startHeapProfile', { first: (it) => it !== DIRECT_SETTINGS && callAll() });
    tap(builtin('inspector').Session.prototype, 'post', {
      first: (method, params) => method === START && params !== SETTINGS && callAll(),
    });
    builtin('module').syncBuiltinESMExports();
    return callbacks;
  });
  waiting.add(giveWay);
  return () => waiting.delete(giveWay);
}

/** Returns nothing where there is none, or where the program uses it already. */
export function startHeapSampler(): RunningSampler | undefined {
  if (!hasInspector() || hasFlag('--heap-prof')) return undefined;
  try {
    return direct() ?? throughInspector();
  } catch {
    return undefined;
  }
}

function direct(): RunningSampler | undefined {
  const start = Reflect.get(builtin('v8'), 'startHeapProfile');
  const handle = start?.(DIRECT_SETTINGS);
  return handle && { stop: () => JSON.parse(handle.stop() ?? '{}').head };
}

/** To read it forces a full collection. */
function throughInspector(): RunningSampler | undefined {
  const session = new (builtin('inspector').Session)();
  session.connect();
  let isTaken = false;
  session.post('HeapProfiler.getSamplingProfile', (error) => (isTaken = !error));
  if (isTaken) return void session.disconnect();
  session.post(START, SETTINGS);
  return {
    stop() {
      let head: AllocationNode | undefined;
      session.post('HeapProfiler.stopSampling', (_, answer) => (head = answer?.profile.head));
      session.disconnect();
      return head;
    },
  };
}
