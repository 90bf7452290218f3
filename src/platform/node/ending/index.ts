/** What is loaded once something is to be saved. */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { isTestFile, onSandboxEnd } from '../realm/sandbox.js';
import { flushQueued } from '../terminal/print.js';
import MAIN_SIDE from './main-side.entry.ts?inline-bundle';
import { serveAsMain } from './main-side.js';
import type { InterruptHandler } from './inspector.js';
import { SAVING, WORD } from './protocol.js';
import { tasksOfThread, type FinalSave, type Tasks } from './tasks.js';
import { serveAsWorker } from './worker-side.js';

const serve = (): InterruptHandler =>
  builtin('worker_threads').isMainThread ? serveAsMain() : serveAsWorker(MAIN_SIDE);

function tasks(): Tasks {
  serve();
  return tasksOfThread();
}

/** Has a warning printed if this thread ends without its last save. */
export function expectTrace(): void {
  Atomics.store(serve().memory, WORD.tracing, 1);
}

/**
 * Calls back at a normal end, `process.exit`, `process.execve`, an uncaught error, a fatal signal or `terminate()`.
 * `save` may be called again if the thread outlives a signal. `what` names what it saves.
 */
export function onEnding(what: string, save: FinalSave): void {
  // A preloaded copy is there before the test runner is.
  const wasTestFile = isTestFile();
  const remove = tasks().addFinalSave((terminated) =>
    guard(what, () => {
      flushQueued();
      save(terminated && !wasTestFile && !isTestFile());
    }),
  );
  onSandboxEnd(() => {
    remove();
    save(false);
  });
}

/**
 * Calls back at intervals, also in the middle of synchronous work. So `work` must not touch what the
 * application may be using: `RegExp.$1`, or the array behind `fs.stat`. Returns how to stop.
 */
export function regularly(periodOf: () => number, what: string, work: () => void): () => void {
  const stop = tasks().addPeriodic(periodOf, what, work);
  onSandboxEnd(stop);
  return stop;
}

/** Returns once no signal can end the process before the figures are saved. */
export function awaitWatchdog(): void {
  if (builtin('worker_threads').isMainThread) guard(SAVING, () => serveAsMain().awaitWatchdog());
}
