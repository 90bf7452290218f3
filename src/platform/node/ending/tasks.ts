/** What one thread has to do at its end, and at intervals. */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { realTime } from '../realm/globals.js';
import { isNode, process, threadWide } from '../realm/host.js';
import { uninterrupted } from './interrupts.js';
import { every } from '../timers.js';
import { openChannel, SAVING, type Channel, type Message } from './protocol.js';

/** `terminated`: the thread is being stopped before its work is done. */
export type FinalSave = (terminated: boolean) => void;

interface Periodic {
  ms: number;
  work(): void;
  lastDone: number;
}

const { apply } = Reflect;

export class Tasks {
  private readonly finalSaves = new Set<FinalSave>();
  private readonly periodic = new Set<Periodic>();
  private channel: Channel | undefined;
  private exited = false;
  private nextDue = Infinity;

  /** Returns how to take it back. */
  addFinalSave(save: FinalSave): () => void {
    this.finalSaves.add(save);
    return () => this.finalSaves.delete(save);
  }

  /** Returns how to stop. */
  addPeriodic(ms: number, work: () => void): () => void {
    const task = { ms, work, lastDone: realTime() };
    const stop = every(ms, SAVING, () =>
      guard(SAVING, () => {
        this.perform(task);
        this.sendHeartbeat();
      }),
    );
    this.periodic.add(task);
    this.findNextDue();
    this.sendHeartbeat();
    return () => {
      stop();
      this.periodic.delete(task);
      this.findNextDue();
    };
  }

  /** Whether any periodic task is due. It is quick, and uses no built-in. */
  isBehind(): boolean {
    return realTime() >= this.nextDue;
  }

  /** Does the periodic tasks whose timers a blocked event loop has held up. */
  catchUp(): void {
    for (const task of this.periodic) {
      if (!this.exited && realTime() - task.lastDone >= task.ms) this.perform(task);
    }
  }

  saveFinally(terminated = false): void {
    uninterrupted(() => this.finalSaves.forEach((save) => save(terminated)));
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

  private perform(task: Periodic): void {
    task.lastDone = realTime();
    uninterrupted(task.work);
    this.findNextDue();
  }

  private findNextDue(): void {
    this.nextDue = Math.min(...Array.from(this.periodic, ({ lastDone, ms }) => lastDone + ms));
  }

  sendHeartbeat(): void {
    const ms = Math.min(...Array.from(this.periodic, (task) => task.ms));
    this.tell({ kind: 'heartbeat', threadId: builtin('worker_threads').threadId, ms });
  }
}

export const tasksOfThread = (): Tasks => threadWide('tasks', () => new Tasks());
