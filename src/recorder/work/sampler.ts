/** V8's profiler knows functions, and the flow knows spans. This joins the two by time. */

import { awaitWatchdog, regularly } from '#platform/ending/saves';
import { uninterrupted } from '#platform/ending/interrupts';
import { startProfiler, type TimedProfile } from '#platform/profiler';
import { exclusively } from '#platform/realm/sandbox';
import { machineOrigin } from '#platform/thread';
import { registry } from '../../core/registry.js';
import type { Stop } from '../../core/watches.js';
import { guard } from '../../platform/guard.js';
import type { TreeNode } from '../../tree/node.js';
import { CallNode } from '../spans/call.js';
import type { LiveTreeRecorder } from '../recorder.js';
import type { Tally } from '../../tree/tally.js';
import { SampleFolder } from './fold.js';
import { SampleClock } from './sample-clock.js';
import { SwitchLog } from './slice-log.js';
import type { Window } from './windows.js';

/** Half of V8's usual rate, which halves what sampling costs. */
const INTERVAL_MS = 2;
const DUTY_INTERVAL_MS = 8;
/** Samples wait in V8 for this long at most, whether or not the event loop turns. */
const FOLD_MS = 4000;
const WHAT = 'the CPU samples';
const SLEPT = 'the machine slept, so a few seconds of CPU samples may be under the wrong span';

/** To start the profiler pauses a large program, so with a duty it runs on between the bursts, at a lower rate. */
export function sampleInto(
  recorder: LiveTreeRecorder,
  hasDuty: boolean,
): { missing: string[]; stop: Stop } {
  const profiler = startProfiler(hasDuty ? DUTY_INTERVAL_MS : INTERVAL_MS);
  if (!profiler) return { missing: ['cpu'], stop() {} };
  for (const note of profiler.notes) registry.notes.add(note);
  const { flow, tree, calls } = recorder;
  const { stalls } = flow;
  const sampleClock = new SampleClock(machineOrigin());
  const folder = new SampleFolder(tree);
  const ended: Window[] = [];

  function foldAll(take: () => TimedProfile[]): void {
    // First, so that the log has room again whatever else fails.
    const [callAt, nodeAt] = [log.talliesByTime(), log.drain(flow.owner)];
    const windows = [...ended.splice(0), stalls.presentWindow(), recorder.startUp];
    function ownerAt(microseconds: number): TreeNode {
      const node = nodeAt(sampleClock.readingAt(microseconds));
      if (node instanceof CallNode) node.markChanged();
      return node;
    }
    function talliesAt(microseconds: number): Tally[] {
      const time = sampleClock.readingAt(microseconds);
      const around = windows.filter(({ from, until }) => time >= from && time <= until);
      return around.map(({ functions }) => functions).concat(callAt(time) ?? []);
    }
    for (const timed of take()) {
      if (!sampleClock.calibrate(timed)) registry.notes.add(SLEPT);
      folder.fold(timed.profile, ownerAt, talliesAt);
    }
    for (const note of folder.notes) registry.notes.add(note);
  }
  const fold = (take: () => TimedProfile[]): void =>
    guard(WHAT, () => uninterrupted(() => flow.apart(() => foldAll(take))));
  const flush = (): void => fold(profiler.take);
  const log = new SwitchLog(flush);
  const stopFlushing = regularly(FOLD_MS, WHAT, flush);
  awaitWatchdog();
  calls.log = log;
  stalls.windows = ended;
  recorder.flushSamples = flush;

  const stop = exclusively('cpu', () => {
    stopFlushing();
    calls.log = stalls.windows = recorder.flushSamples = undefined;
    fold(profiler.stop);
  });
  return { missing: [], stop };
}
