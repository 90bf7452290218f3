/** The main thread's handle on the watchdog. */

import type { Worker } from 'node:worker_threads';
import { builtin } from '../realm/builtin.js';
import { hasInspector, process } from '../realm/host.js';
import { leaveOutOfCount } from '../thread.js';
import { waitUntil } from './waiting.js';
import {
  ANSWER_MS,
  PROGRESS,
  requestOf,
  SAVE_MS,
  sharedWords,
  UNFIT,
  WORD,
  type Order,
} from './protocol.js';
import SOURCE from './watchdog.entry.ts?inline-bundle';

export class Watchdog {
  readonly memory = sharedWords();
  private readonly thread = startThread(this.memory);
  private readonly post = this.thread.postMessage.bind(this.thread);
  private serial = 0;

  /** Whether orders are waited for. Until then, it obeys them once it has started. */
  private isAwaited = false;

  /** Returns at once, or returns nothing where there can be none. */
  static start(): Watchdog | undefined {
    try {
      return hasInspector ? new Watchdog() : undefined;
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
    Atomics.compareExchange(this.memory, WORD.progress, PROGRESS.idle, PROGRESS.saving);
  }

  /** Lets the signal take its course. It returns only if the process outlives that. */
  yieldToSignal(): void {
    Atomics.store(this.memory, WORD.progress, PROGRESS.saved);
    waitUntil(() => !this.signalled, SAVE_MS);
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

function startThread(memory: Int32Array): Worker {
  const { nextTick } = process;
  // On the next tick, Node would tell the application of its new worker.
  process.nextTick = () => {};
  try {
    const thread = new (builtin('worker_threads').Worker)(SOURCE, {
      eval: true,
      name: 'tickmark',
      workerData: memory,
      // It gets none of the application's flags and preloads, and leaves its streams alone.
      execArgv: ['--expose-internals', '--no-warnings'],
      env: {},
      stdout: true,
      stderr: true,
    });
    leaveOutOfCount(thread.threadId);
    thread.on('error', () => {}).unref();
    return thread;
  } finally {
    process.nextTick = nextTick;
  }
}
