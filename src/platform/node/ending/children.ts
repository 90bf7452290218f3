/** The workers that this thread has started. Once told to stop, they do no more of the program's work. */

import type { Worker } from 'node:worker_threads';
import { guard, guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { realTime } from '../realm/globals.js';
import { handleOf } from './handles.js';
import { isWatchdog } from '../thread.js';
import { every } from '../timers.js';
import { PROGRESS, progressOf, REQUEST, SAVING } from './protocol.js';
import { PATIENCE_MS, waitUntilNoticed, waitUntilSaved, type Workers } from './workers.js';

/** How long calls of `terminate()` that come together may wait, in all, for their workers to pause. */
const WAIT_MS = 5;
const TOGETHER_MS = 100;
const CHECK_MS = 10;

const { apply } = Reflect;

export class Children {
  private started: WeakRef<Worker>[] = [];
  private waitsUntil = -Infinity;
  private readonly terminate = builtin('worker_threads').Worker.prototype.terminate;

  constructor(
    private readonly workers: Workers,
    onStart?: () => void,
  ) {
    const { terminate } = this;
    const postpone = (worker: Worker): (() => void) | undefined => this.postponeStop(worker);
    builtin('worker_threads').Worker.prototype.terminate = function (...args) {
      const restore = guard(SAVING, () => postpone(this));
      try {
        return apply(terminate, this, args);
      } finally {
        restore?.();
      }
    };
    const track = (message: unknown): void => {
      const { worker } = message as { worker: Worker };
      this.started = [...this.alive(), worker].map((it) => new WeakRef(it));
      onStart?.();
    };
    builtin('diagnostics_channel').subscribe('worker_threads', guarded(SAVING, track));
  }

  /** The memories of those that have figures. */
  withFigures(): Int32Array[] {
    const all = this.workers.all();
    return this.alive().flatMap(({ threadId }) => all.get(threadId) ?? []);
  }

  /** For an ending thread: they would work on while it saves. */
  stopThoseWithoutFigures(): void {
    const all = this.workers.all();
    const children = this.alive();
    const others = [...all.keys()].filter((id) => !children.some((it) => it.threadId === id));
    for (const worker of children) {
      const { threadId } = worker;
      // A later worker may be its child, and would be stopped with it.
      if (all.has(threadId) || isWatchdog(threadId) || others.some((id) => id > threadId)) continue;
      void apply(this.terminate, worker, []);
    }
  }

  private alive(): Worker[] {
    return this.started.flatMap((it) => it.deref() ?? []).filter(({ threadId }) => threadId > 0);
  }

  /**
   * Has a worker pause, save and end itself, and keeps `terminate()` from stopping it before that.
   * Returns what to call once `terminate()` has returned.
   */
  private postponeStop(worker: Worker): (() => void) | undefined {
    const memory = this.workers.all().get(worker.threadId);
    if (!memory) return undefined;
    this.workers.ask([memory], REQUEST.terminate);
    const handle = handleOf<{ stopThread(): void }>(worker);
    if (!handle?.stopThread) {
      waitUntilNoticed([memory]);
      return void waitUntilSaved([memory]);
    }
    const asked = realTime();
    if (asked > this.waitsUntil + TOGETHER_MS) this.waitsUntil = asked + WAIT_MS;
    waitUntilNoticed([memory], this.waitsUntil - asked);

    // It may be unable to end itself, or be in a native call.
    const stopChecking = every(CHECK_MS, SAVING, () => {
      const progress = progressOf(memory);
      const isLate = progress === PROGRESS.idle && realTime() - asked > PATIENCE_MS;
      if (!(worker.threadId > 0)) stopChecking();
      else if (progress === PROGRESS.saved || isLate) handle.stopThread!();
    });
    handle.stopThread = () => {};
    return () => delete handle.stopThread;
  }
}
