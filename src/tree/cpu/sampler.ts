/** V8's profiler knows functions, and the flow knows spans. This joins the two by time. */

import { regularly } from '#platform/ending';
import { uninterrupted } from '#platform/interrupts';
import { startProfiler, type CpuProfile } from '#platform/profiler';
import { exclusively } from '#platform/sandbox';
import { machineOrigin } from '#platform/thread';
import type { Stop } from '../../core/watches.js';
import type { LiveNester } from '../recording/nester.js';
import { SampleFolder } from './fold.js';
import { SwitchLog } from './switch-log.js';

/** Samples wait in V8 for this long at most, whether or not the event loop turns. */
const FOLD_MS = 4000;

export function sampleInto(nester: LiveNester): { missing: string[]; stop: Stop } {
  const profiler = startProfiler();
  if (!profiler) return { missing: ['cpu'], stop() {} };
  const { flow, tree } = nester;
  const origin = machineOrigin();
  const folder = new SampleFolder(tree);

  const fold = (take: () => CpuProfile | undefined): void =>
    uninterrupted(() => {
      const profile = take();
      const ownerAt = log.drain(flow.owner);
      if (profile) folder.fold(profile, (microseconds) => ownerAt(microseconds / 1000 - origin));
    });
  const flush = (): void => fold(profiler.take);
  const log = new SwitchLog(flush);
  const stopFlushing = regularly(FOLD_MS, flush);
  flow.timeline = log;
  nester.flushSamples = flush;

  const stop = exclusively('cpu', () => {
    stopFlushing();
    flow.timeline = nester.flushSamples = undefined;
    fold(profiler.stop);
  });
  return { missing: [], stop };
}
