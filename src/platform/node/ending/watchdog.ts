/** The main thread's handle on the watchdog. */

import type { Worker } from 'node:worker_threads';
import { builtin } from '../builtin.js';
import { hasInspector, process } from '../host.js';
import { leaveOutOfCount } from '../thread.js';
import { waitUntil } from '../waiting.js';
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

  /** Returns once it is ready, or returns nothing where there can be none. */
  static start(): Watchdog | undefined {
    if (!hasInspector) return undefined;
    try {
      const watchdog = new Watchdog();
      if (watchdog.listenTo([])) return watchdog;
      void watchdog.thread.terminate();
    } catch {
      // No thread is to be had.
    }
    return undefined;
  }

  /** Whether it has caught a signal, and waits for the figures to be saved. */
  get signalled(): boolean {
    return requestOf(this.memory) !== 0;
  }

  /** Returns once the order holds, so that no later signal is judged by an older one. */
  listenTo(signals: number[]): boolean {
    return this.order({ signals }, ANSWER_MS);
  }

  dismiss(): void {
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

  private order(order: Omit<Order, 'serial'>, ms: number): boolean {
    const serial = ++this.serial;
    const receipt = (): number => Atomics.load(this.memory, WORD.receipt);
    this.post({ ...order, serial });
    // With a signal in hand it takes no orders, but waits for this thread.
    waitUntil(() => receipt() >= serial || receipt() === UNFIT || this.signalled, ms);
    return receipt() >= serial;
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
