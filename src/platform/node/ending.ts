/**
 * Saves figures as the last thing that a thread does, and at intervals before that, while the
 * application's handlers, its exit status and the moment of its end stay as they were.
 *
 * A signal listener cannot do that: it shows in `listenerCount`, and it waits for the event loop
 * while the program runs on. So a watchdog thread takes the signals that the application does not,
 * interrupts the main thread through the inspector, and then lets the signal end the process. It
 * does the same for workers, and for a thread that is too busy for its periodic save.
 * `signal-exit` is a listener.
 */

import { guard } from '../guard.js';
import { builtin } from './builtin.js';
import MAIN_SIDE from './ending/main-side.entry.ts?inline-bundle';
import { serveAsMain } from './ending/main-side.js';
import { tasksOfThread, type FinalSave, type Tasks } from './ending/tasks.js';
import { serveAsWorker } from './ending/worker-side.js';
import { process } from './host.js';
import { isTestFile, onSandboxEnd } from './sandbox.js';
import { flushQueued } from './terminal.js';

function tasks(): Tasks {
  if (builtin('worker_threads').isMainThread) serveAsMain();
  else serveAsWorker(MAIN_SIDE);
  return tasksOfThread();
}

/**
 * Calls back at a normal end, `process.exit`, an uncaught error, a fatal signal or `terminate()`.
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
export function regularly(ms: number, what: string, work: () => void): () => void {
  const stop = tasks().addPeriodic(ms, () => guard(what, work));
  onSandboxEnd(stop);
  return stop;
}

export function onSignal(signal: string, what: string, work: () => void): void {
  if (!Object.hasOwn(builtin('os').constants.signals, signal))
    throw new Error('there is no such signal');
  const listener = (): void => guard(what, work);
  onSandboxEnd(() => process.off(signal, listener));
  process.on(signal, listener);
}
