/**
 * What `tickmark attach` runs in each thread of a process: it records as `run --all` does, saves positions for the
 * command to read, and leaves. It is bundled into a string, and shares nothing with a tickmark that is there already.
 */

import { onExit } from '#platform/ending/exit';
import { isInterrupted } from '#platform/ending/interrupts';
import { regularly } from '#platform/ending/saves';
import { exists, replaceFile } from '#platform/files/writing';
import {
  closeInspector,
  heapBytes,
  moveIn,
  moveOut,
  recompileRunning,
  stopTrackingObjects,
} from '#platform/guest/index';
import { whatKeepsAlive } from '#platform/guest/keep-alive';
import { FILES, STUCK_MS, type Started, type Visit } from '#platform/guest/visit';
import { builtin } from '#platform/realm/builtin';
import { every } from '#platform/timers';
import { clock } from '../core/clock.js';
import { nesting } from '../core/nesting.js';
import { registry, reset } from '../core/registry.js';
import type { Stop } from '../core/watches.js';
import { formatCount } from '../format/number.js';
import { guard } from '../platform/guard.js';
import { watchRuntime } from '../probes/runtime.js';
import { noteWhatIsKept, snapshotInto } from '../profile/last-look.js';
import { labelOfSource } from '../profile/profile.js';
import { newSource, snapshotAs } from '../profile/snapshot.js';
import { startTree } from '../recorder/start.js';

declare const VISIT: Visit;
/** The text of the function that has loaded this. */
declare const ENTRY: string;
declare const IS_STUCK: boolean;

const WHAT = 'the attached recording';
const POLL_MS = 100;
/** A signal may end the process at any time, and what it has not saved by then is lost. */
const FIRST_SAVE_MS = 1000;
const SAVE_MS = 5000;
const DELAY_RESOLUTION_MS = 20;
const MOST_KINDS = 8;

const { directory, run, duty, heap } = VISIT;
const source = { ...newSource(), run };
const stops: Stop[] = [];
let turns = 0;
let saves = 0;

const has = (name: string): boolean => exists(`${directory}/${name}`);
const mark = (name: string, text = ''): void =>
  replaceFile(`${directory}/${builtin('worker_threads').threadId}.${name}`, text);

function notesOnThread(): string[] {
  const kinds = whatKeepsAlive().map(([it, count]) =>
    count > 1 ? `${it} (${formatCount(count)} times)` : it,
  );
  const listed = [...kinds.slice(0, MOST_KINDS), ...(kinds.length > MOST_KINDS ? ['more'] : [])];
  const label = labelOfSource(source);
  if (turns === 0 && clock.now() - registry.since > STUCK_MS)
    return [`the event loop of ${label} did not turn once, so it answers nothing`];
  return listed.length > 0 ? [`${label} had these open at the end: ${listed.join(', ')}`] : [];
}

function save(isLast: boolean): void {
  nesting.recorded!.asOverhead(() => {
    const profile = snapshotAs(isLast ? source : { ...source, unfinished: true }, {});
    const notes = [...profile.notes, ...notesOnThread()];
    replaceFile(`${directory}/tickmark-${source.id}.json`, JSON.stringify({ ...profile, notes }));
    saves++;
  });
}

function leave(): void {
  if (stops.length === 0) return;
  const isWanted = has(FILES.lease);
  if (isWanted && STEPS.length === 0) {
    // A snapshot takes a full collection anyway, which also tells whether memory has grown.
    if (has(FILES.snapshot)) guard(WHAT, () => nesting.recorded!.asOverhead(noteWhatIsKept));
    guard(WHAT, () => save(true));
  }
  for (const stop of stops.splice(0).reverse()) guard(WHAT, stop);
  moveOut();
  if (!isWanted) return;
  if (has(FILES.snapshot)) {
    guard(WHAT, () =>
      snapshotInto(directory, (obstacle) => obstacle && mark(FILES.refused, obstacle)),
    );
    stopTrackingObjects();
  }
  mark(FILES.left);
}

/** Each pauses the program, so each has a turn of its own. */
const STEPS: (() => Stop[])[] = [
  () => {
    const { stop } = startTree({ cpu: true, heap, duty }, true);
    if (IS_STUCK && isInterrupted()) guard(WHAT, recompileRunning);
    return [stop];
  },
  () => [startTree({ waits: true, duty }, true).stop],
  () => [watchRuntime(DELAY_RESOLUTION_MS, false, true).stop],
  () => {
    reset();
    const started: Started = { heapBytes: heapBytes() };
    mark(FILES.started, JSON.stringify(started));
    return [
      regularly(
        () => (saves > 0 ? SAVE_MS : FIRST_SAVE_MS),
        WHAT,
        () => has(FILES.lease) && save(false),
      ),
      onExit(WHAT, leave),
    ];
  },
];

function step(): void {
  // Until the event loop has turned, Node may still answer the signal a second time.
  if (VISIT.closes && turns < 2) closeInspector();
  if (has(FILES.stop) || !has(FILES.lease)) return leave();
  // An interrupt comes only now and then.
  do stops.push(...(STEPS.shift()?.() ?? []));
  while (STEPS.length > 0 && isInterrupted());
}

moveIn(VISIT, ENTRY);
stops.push(
  regularly(() => (STEPS.length > 0 ? 0 : POLL_MS), WHAT, step),
  every(POLL_MS, WHAT, () => turns++),
);
