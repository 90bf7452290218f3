/** The workers that this thread has started. Once told to stop, they do no more of the program's work. */

import type { Worker } from 'node:worker_threads';
import { guard, guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { realTime } from '../realm/globals.js';
import { handleOf } from './handles.js';
import { isWatchdog } from '../thread.js';
import { every } from '../timers.js';
import {
  ANSWER_MS,
  NOTICE_MS,
  PROGRESS,
  progressOf,
  REQUEST,
  requestOf,
  SAVING,
} from './protocol.js';
import { awaitSaves, giveUp, waitUntilNoticed, type Workers } from './workers.js';

/** How long calls of `terminate()` that come together may wait, in all, for their workers to pause. */
const WAIT_MS = 5;
const TOGETHER_MS = 100;
const CHECK_MS = 10;
/** Where no worker can be interrupted, a busy one never notices, and works on for this long. */
const UNINTERRUPTED_MS = 100;

interface Handle {
  stopThread(): void;
  /** -1 once the thread has stopped. */
  loopIdleTime(): number;
}

const { apply } = Reflect;

export class Children {
  private readonly started = new Map<number, WeakRef<Worker>>();
  private waitsUntil = -Infinity;
  private readonly terminate = builtin('worker_threads').Worker.prototype.terminate;

  constructor(
    private readonly workers: Workers,
    private readonly takesInterrupts: boolean,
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
      this.forgetEnded();
      this.started.set(worker.threadId, new WeakRef(worker));
      onStart?.();
    };
    builtin('diagnostics_channel').subscribe('worker_threads', guarded(SAVING, track));
  }

  /**
   * The memories of the workers that would end with this thread: its children's, and if a child has no
   * figures, those of the later workers that are saving, which may be that child's.
   */
  endingWith(threadId: number): Int32Array[] {
    const all = this.workers.all();
    const hasBareChild = this.alive().some((it) => !all.has(it.threadId));
    return [...all].flatMap(([id, memory]) =>
      this.started.has(id) || (hasBareChild && id > threadId && requestOf(memory) !== REQUEST.none)
        ? [memory]
        : [],
    );
  }

  /** At an exit, Node itself waits for a worker's native call to return. So that wait costs nothing. */
  awaitSaves(memories: Int32Array[], isExit: boolean): void {
    const patience = isExit && this.takesInterrupts ? ANSWER_MS : this.patience;
    awaitSaves(memories, patience, () => this.forgetEnded());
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

  private get patience(): number {
    return this.takesInterrupts ? NOTICE_MS : UNINTERRUPTED_MS;
  }

  private alive(): Worker[] {
    const workers = [...this.started.values()].flatMap((it) => it.deref() ?? []);
    return workers.filter(({ threadId }) => threadId > 0);
  }

  /** A worker that runs out of memory, or is stopped, tells nobody. */
  forgetEnded(): void {
    const all = this.workers.all();
    for (const [threadId, reference] of this.started) {
      const worker = reference.deref();
      const memory = all.get(threadId);
      const isThere = worker !== undefined && worker.threadId > 0;
      if (isThere && !(memory && handleOf<Handle>(worker)?.loopIdleTime?.() === -1)) continue;
      this.started.delete(threadId);
      if (memory) for (const from of [PROGRESS.idle, PROGRESS.saving]) giveUp(memory, from);
      all.delete(threadId);
    }
  }

  /**
   * Has a worker pause, save and end itself, and keeps `terminate()` from stopping it before that.
   * Returns what to call once `terminate()` has returned.
   */
  private postponeStop(worker: Worker): (() => void) | undefined {
    const memory = this.workers.all().get(worker.threadId);
    if (!memory) return undefined;
    this.workers.ask([memory], REQUEST.terminate);
    const handle = handleOf<Handle>(worker);
    if (!handle?.stopThread) return void this.awaitSaves([memory], false);
    const asked = realTime();
    if (asked > this.waitsUntil + TOGETHER_MS) this.waitsUntil = asked + WAIT_MS;
    waitUntilNoticed([memory], this.waitsUntil - asked);

    // It may be unable to end itself, or be in a native call.
    const stopChecking = every(CHECK_MS, SAVING, () => {
      if (!(worker.threadId > 0)) return stopChecking();
      if (realTime() - asked > this.patience) giveUp(memory, PROGRESS.idle);
      if (progressOf(memory) >= PROGRESS.saved) handle.stopThread!();
    });
    handle.stopThread = () => {};
    return () => delete handle.stopThread;
  }
}
