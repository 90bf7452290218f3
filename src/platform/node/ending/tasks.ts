/** What one thread has to do at its end, and at intervals. */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { realTime } from '../realm/globals.js';
import { isNode, process, threadWide } from '../realm/host.js';
import { finalSaves } from './exit.js';
import { uninterrupted } from './interrupts.js';
import { every } from '../timers.js';
import { openChannel, SAVING, type Channel, type Message } from './protocol.js';

/** `terminated`: the thread is being stopped before its work is done. */
export type FinalSave = (terminated: boolean) => void;

interface Task {
  readonly what: string;
  readonly periodOf: () => number;
  readonly work: () => void;
  due: number;
}

const { apply } = Reflect;

export class Tasks {
  private readonly finalSaves = new Set<FinalSave>();
  private readonly periodic = new Set<Task>();
  private channel: Channel | undefined;
  private exited = false;
  private nextDue = Infinity;
  private stopTimer: (() => void) | undefined;

  /** Returns how to take it back. */
  addFinalSave(save: FinalSave): () => void {
    this.finalSaves.add(save);
    return () => this.finalSaves.delete(save);
  }

  /** `periodOf` gives the milliseconds until the next time. Returns how to stop. */
  addPeriodic(periodOf: () => number, what: string, work: () => void): () => void {
    const task = { what, periodOf, work, due: realTime() + periodOf() };
    this.periodic.add(task);
    this.schedule();
    return () => {
      this.periodic.delete(task);
      this.schedule();
    };
  }

  /** Whether any periodic task is due. It is quick, and uses no built-in. */
  isBehind(): boolean {
    return realTime() >= this.nextDue;
  }

  /** For an interrupt, in which Node's timers must not be touched. The watchdog will come again. */
  catchUp(): void {
    this.performOverdue();
    this.sendHeartbeat();
  }

  saveFinally(terminated = false): void {
    finalSaves.areUnderWay = true;
    uninterrupted(() => this.finalSaves.forEach((save) => save(terminated)));
    finalSaves.areUnderWay = false;
  }

  /** Calls back once, after every `exit` listener: those may still record, or cut the others short. */
  followExit(callback: () => void): void {
    type Method = (...args: unknown[]) => unknown;
    const internals = process as unknown as Record<'emit' | 'reallyExit', Method>;
    const { emit, reallyExit } = internals;
    let emitting = false;
    const end = (): void => {
      if (this.exited) return;
      this.exited = true;
      guard(SAVING, callback);
    };
    internals.emit = function (this: unknown, ...args) {
      if (args[0] !== 'exit') return apply(emit, this, args);
      emitting = true;
      try {
        return apply(emit, this, args);
      } finally {
        end();
      }
    };
    internals.reallyExit = function (this: unknown, ...args) {
      end();
      return apply(reallyExit, this, args);
    };
    // For runtimes that call their listeners without `process.emit`.
    process.on('exit', () => emitting || end());
  }

  tell(message: Message): void {
    if (isNode) (this.channel ??= openChannel()).send(message);
  }

  /** Tells the watchdog when this thread has work to do next, so that it can interrupt one that is blocked. */
  sendHeartbeat(): void {
    this.nextDue = Math.min(...Array.from(this.periodic, ({ due }) => due));
    const ms = Math.max(this.nextDue - realTime(), 0);
    this.tell({ kind: 'heartbeat', threadId: builtin('worker_threads').threadId, ms });
  }

  private schedule(): void {
    this.stopTimer?.();
    this.sendHeartbeat();
    if (this.nextDue === Infinity) return;
    this.stopTimer = every(Math.max(Math.ceil(this.nextDue - realTime()), 1), SAVING, () =>
      guard(SAVING, () => {
        this.performOverdue();
        this.schedule();
      }),
    );
  }

  /** One task at a time, so that their pauses do not add up. */
  private performOverdue(): void {
    const task = [...this.periodic].find(({ due }) => due <= this.nextDue);
    if (!task || this.exited || !this.isBehind()) return;
    const began = realTime();
    // An interrupt that comes meanwhile must find the task done.
    uninterrupted(() => {
      guard(task.what, task.work);
      task.due = began + task.periodOf();
    });
  }
}

export const tasksOfThread = (): Tasks => threadWide('tasks', () => new Tasks());
