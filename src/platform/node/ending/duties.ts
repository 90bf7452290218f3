/** What one thread has to do at its end, and at intervals. */

import { builtin } from '../builtin.js';
import { performance } from '../globals.js';
import { host, isNode, threadWide } from '../host.js';
import { uninterrupted } from '../interrupts.js';
import { every } from '../timers.js';
import { openChannel, type Channel, type Message } from './protocol.js';

/** `cutShort`: the thread is being terminated, and may yet do a little more. */
export type LastWord = (cutShort: boolean) => void;

interface Routine {
  ms: number;
  work(): void;
  lastDone: number;
}

export class Duties {
  private readonly lastWords = new Set<LastWord>();
  private readonly routines = new Set<Routine>();
  private channel: Channel | undefined;
  private exited = false;

  /** Returns how to take it back. */
  addLastWord(callback: LastWord): () => void {
    this.lastWords.add(callback);
    return () => this.lastWords.delete(callback);
  }

  /** Returns how to stop. */
  addRoutine(ms: number, work: () => void): () => void {
    const routine = { ms, work, lastDone: performance.now() };
    const stop = every(ms, () => {
      this.perform(routine);
      this.beat();
    });
    this.routines.add(routine);
    this.beat();
    return () => {
      stop();
      this.routines.delete(routine);
    };
  }

  /** Does the routines whose timers a blocked event loop has held up. */
  catchUp(): void {
    for (const routine of this.routines) {
      if (!this.exited && performance.now() - routine.lastDone >= routine.ms) this.perform(routine);
    }
  }

  sayLastWords(cutShort = false): void {
    uninterrupted(() => this.lastWords.forEach((callback) => callback(cutShort)));
  }

  /** Calls back once, after every `exit` listener: those may still record, or cut the others short. */
  followExit(callback: () => void): void {
    type Method = (...args: unknown[]) => unknown;
    const internals = host.process as unknown as Record<'emit' | 'reallyExit', Method>;
    const { emit, reallyExit } = internals;
    let emitting = false;
    const end = (): void => {
      if (this.exited) return;
      this.exited = true;
      callback();
    };
    internals.emit = function (this: unknown, ...args) {
      if (args[0] !== 'exit') return emit.apply(this, args);
      emitting = true;
      try {
        return emit.apply(this, args);
      } finally {
        end();
      }
    };
    internals.reallyExit = function (this: unknown, ...args) {
      end();
      return reallyExit.apply(this, args);
    };
    // For runtimes that call their listeners without `process.emit`.
    host.process.on('exit', () => emitting || end());
  }

  tell(message: Message): void {
    if (isNode()) (this.channel ??= openChannel()).send(message);
  }

  private perform(routine: Routine): void {
    routine.lastDone = performance.now();
    uninterrupted(routine.work);
  }

  private beat(): void {
    const ms = Math.min(...Array.from(this.routines, (routine) => routine.ms));
    this.tell({ kind: 'beat', threadId: builtin('worker_threads').threadId, ms });
  }
}

export const dutiesOfThread = (): Duties => threadWide('duties', () => new Duties());
