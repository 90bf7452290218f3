/** Samples allocations. V8 does not tell when each was made, so they belong to no span. */

import { regularly } from '#platform/ending/saves';
import { beforeProgramSamples, startHeapSampler } from '#platform/heap/sampling';
import { exclusively } from '#platform/realm/sandbox';
import { registry } from '../../core/registry.js';
import type { Stop } from '../../core/watches.js';
import { guard } from '../../platform/guard.js';
import type { LiveTreeRecorder } from '../recorder.js';
import { addAllocations, markCollected } from './allocations.js';

/** The samples of collected objects pile up until the sampler is restarted. A save does that too. */
const PERIOD_MS = 30_000;
const WHAT = 'the samples of allocations';
const GAVE_WAY =
  "the samples of allocations ended early, as the program's own profiler took them over";

export function sampleHeapInto(recorder: LiveTreeRecorder): { missing: string[]; stop: Stop } {
  let sampler = startHeapSampler();
  if (!sampler) return { missing: ['heap'], stop() {} };
  const { tree, positions } = recorder;
  const collected = new Set<string>();
  const take = (goesOn: boolean): void =>
    guard(WHAT, () =>
      recorder.withFigures(() => {
        const head = sampler?.stop();
        if (head) markCollected(head, collected, positions);
        if (head) addAllocations(tree.bytesOf('allocated'), head, positions);
        sampler = head && goesOn ? startHeapSampler() : undefined;
        if (goesOn && !sampler) registry.notes.add(GAVE_WAY);
      }),
    );
  recorder.takeAllocations = () => take(true);
  const stopRestarting = regularly(() => PERIOD_MS, WHAT, recorder.takeAllocations);
  const stopWatching = beforeProgramSamples(() =>
    guard(WHAT, () => {
      stop();
      registry.notes.add(GAVE_WAY);
    }),
  );
  const stop = exclusively('heap', () => {
    stopWatching();
    stopRestarting();
    take(false);
    recorder.takeAllocations = undefined;
  });
  return { missing: [], stop };
}
