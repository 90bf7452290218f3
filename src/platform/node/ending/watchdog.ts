/** The main thread's handle on the watchdog. */

import type { Worker } from 'node:worker_threads';
import { isUnrestricted } from '../realm/abilities.js';
import { leaveOutOfCount } from '../thread.js';
import { startOwnThread } from './own-thread.js';
import { waitUntil } from './waiting.js';
import {
  advance,
  ANSWER_MS,
  PROGRESS,
  requestOf,
  SAVE_MS,
  UNFIT,
  WORD,
  type Order,
  type Serving,
} from './protocol.js';
import SOURCE from './watchdog.entry.ts?inline-bundle';

export class Watchdog {
  private readonly post: Worker['postMessage'];
  private serial = 0;

  /** Whether orders are waited for. Until then, it obeys them once it has started. */
  private isAwaited = false;

  private constructor(
    readonly memory: Int32Array,
    private readonly thread: Worker,
  ) {
    this.post = thread.postMessage.bind(thread);
  }

  /** Returns at once, or returns nothing where there can be none. */
  static start(memory: Int32Array, takesInterrupts: boolean): Watchdog | undefined {
    if (!isUnrestricted) return undefined;
    try {
      return new Watchdog(memory, startThread({ memory, takesInterrupts }));
    } catch {
      return undefined; // No thread is to be had.
    }
  }

  /** Returns once the orders so far hold, or returns false if it has turned out not to work here. */
  awaitStart(): boolean {
    this.isAwaited = true;
    if (this.awaitReceipt(ANSWER_MS) || this.signalled) return true;
    Atomics.store(this.memory, WORD.receipt, UNFIT);
    void this.thread.terminate();
    return false;
  }

  /** Whether it has caught a signal, and waits for the figures to be saved. */
  get signalled(): boolean {
    return requestOf(this.memory) !== 0;
  }

  /** Returns once the order holds, so that no later signal is judged by an older one. */
  listenTo(signals: number[]): void {
    // It would obey the first order for a moment, and take a signal that is the application's by then.
    this.isAwaited ||= this.serial > 0;
    this.order({ signals }, ANSWER_MS);
  }

  dismiss(): void {
    this.isAwaited ||= Atomics.load(this.memory, WORD.receipt) > 0;
    this.order({ signals: [], last: true }, 2 * ANSWER_MS);
  }

  /** Has a signal wait for the figures to be saved, however long that takes. */
  askForTime(): void {
    advance(this.memory, PROGRESS.idle, PROGRESS.saving);
  }

  /** Lets the signal take its course. It returns only if the process outlives that, and runs `check` meanwhile. */
  yieldToSignal(check: () => void): void {
    Atomics.store(this.memory, WORD.progress, PROGRESS.saved);
    waitUntil(() => (check(), !this.signalled), SAVE_MS);
  }

  private order(order: Omit<Order, 'serial'>, ms: number): void {
    this.post({ ...order, serial: ++this.serial });
    if (this.isAwaited) this.awaitReceipt(ms);
  }

  private awaitReceipt(ms: number): boolean {
    const receipt = (): number => Atomics.load(this.memory, WORD.receipt);
    // With a signal in hand it takes no orders, but waits for this thread.
    waitUntil(() => receipt() >= this.serial || receipt() === UNFIT || this.signalled, ms);
    return receipt() >= this.serial;
  }
}

function startThread(serving: Serving): Worker {
  const thread = startOwnThread(SOURCE, serving, ['--expose-internals']);
  leaveOutOfCount(thread.threadId);
  return thread;
}
