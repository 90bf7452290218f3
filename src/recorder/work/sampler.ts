/** V8's profiler knows functions, and the slices know spans. This fetches the samples and joins the two by time. */

import { isEnding } from '#platform/ending/exit';
import { interruptWith, isInterrupted } from '#platform/ending/interrupts';
import { awaitWatchdog, regularly } from '#platform/ending/saves';
import { startProfiler, type TimedProfile } from '#platform/profiler';
import { exclusively } from '#platform/realm/sandbox';
import { machineOrigin } from '#platform/thread';
import { clock } from '../../core/clock.js';
import { registry } from '../../core/registry.js';
import type { Stop } from '../../core/watches.js';
import { guard } from '../../platform/guard.js';
import { BETWEEN_BURSTS } from '../../tree/node.js';
import type { LiveTreeRecorder } from '../recorder.js';
import { placeEsModules } from './es-modules.js';
import { ImportWatch } from './imports.js';
import { SampleClock } from './sample-clock.js';
import { SampleMatcher } from './samples.js';
import { SliceLog, type Window } from './slice-log.js';

/** Half of V8's usual rate, which halves what sampling costs. */
const INTERVAL_MS = 2;
/** For a service that stays on for days. */
const SERVICE_INTERVAL_MS = 10;
/** V8 hands a profile over in one piece, so samples are fetched often enough for that to take about this long. */
const PAUSE_MS = 10;
/** Fewer and larger profiles cost less in all. A turn that is long already may be made longer by this part. */
const PAUSE_OF_TURN = 0.05;
const SHORTEST_PERIOD_MS = 60;
const LONGEST_PERIOD_MS = 1000;
/** Where the profiler has to be restarted for it, that takes long however few samples there are. */
const RESTARTING_PERIOD_MS = 4000;
const WHAT = 'the CPU samples';
const STOPPED =
  'the CPU samples ended early, as they do once a program has sent itself a signal for which it has no listener';
const SLEPT = 'the machine slept, so a few seconds of CPU samples may be under the wrong span';

/** To start the profiler pauses a large program, so it runs on between bursts. */
export function sampleInto(
  recorder: LiveTreeRecorder,
  isService: boolean,
): { missing: string[]; stop: Stop } {
  const profiler = startProfiler(isService ? SERVICE_INTERVAL_MS : INTERVAL_MS);
  if (!profiler) return { missing: ['cpu'], stop() {} };
  for (const note of profiler.notes) registry.notes.add(note);
  const { stalls, calls, tree, positions } = recorder;
  const sampleClock = new SampleClock(machineOrigin());
  const imports = new ImportWatch(positions);
  const matcher = new SampleMatcher(tree, positions, imports);
  const stalled: Window[] = [];
  let period = 2 * SHORTEST_PERIOD_MS;
  let lastTaken = clock.now();
  let wasLate = false;

  function addSamples(take: () => TimedProfile[]): void {
    const began = clock.now();
    const profiles = take();
    // An interrupt may have come while the program's own `console.profileEnd()` was handing ours over.
    const isLate = profiles.length === 0 && !wasLate && isInterrupted() && !isEnding();
    wasLate = isLate;
    if (isLate) return;
    const destinationAt = log.drain(calls.outside.root);
    const turn = stalls.presentWindow();
    const windows = [...stalled.splice(0), turn, recorder.startUp];
    if (profiles.length === 0) registry.notes.add(STOPPED);
    for (const timed of profiles) {
      if (!sampleClock.calibrate(timed)) registry.notes.add(SLEPT);
      matcher.add(timed, (it) => sampleClock.readingAt(it), destinationAt, windows);
    }
    stalls.settleUnrecorded(tree);
    const ended = clock.now();
    const pause = Math.max(PAUSE_MS, PAUSE_OF_TURN * (began - turn.from) || 0);
    const fitting = ((began - lastTaken) * pause) / (ended - began) || period;
    period = Math.max(Math.min(fitting, 1.5 * period, LONGEST_PERIOD_MS), SHORTEST_PERIOD_MS);
    lastTaken = ended;
  }
  function completeImports(): void {
    imports.flush();
    if (!isEnding()) return;
    calls.handOverAll();
    for (const node of [tree.root, tree.root.childNamed(BETWEEN_BURSTS)])
      if (node?.stacks) placeEsModules(node.stacks, imports, positions);
  }
  const fetch = (take: () => TimedProfile[]): void =>
    guard(WHAT, () => recorder.withFigures(() => addSamples(take)));
  const takeSamples = (): void => fetch(profiler.take);
  const log = new SliceLog(calls.outside.root, () => interruptWith(takeSamples));
  const stopFetching = regularly(
    () => (profiler.restarts ? RESTARTING_PERIOD_MS : period),
    WHAT,
    takeSamples,
  );
  awaitWatchdog();
  recorder.withFigures(() => (calls.log = log));
  stalls.windows = stalled;
  recorder.takeSamples = () => {
    takeSamples();
    guard(WHAT, () => recorder.withFigures(completeImports));
  };

  const stop = exclusively('cpu', () => {
    stopFetching();
    fetch(profiler.stop);
    imports.flush();
    calls.log = stalls.windows = recorder.takeSamples = undefined;
  });
  return { missing: [], stop };
}
