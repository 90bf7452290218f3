/** The watchdog's interrupts of workers. It waits for none, so that several can save side by side. */

import { realTime } from '../realm/globals.js';
import { waitUntil } from './waiting.js';
import { CALL_HANDLER, interruptWorkers, type Interruption } from './inspector.js';
import { ANSWER_MS, NOTICE_MS, PROGRESS, progressOf, REQUEST, requestOf } from './protocol.js';
import { mayInterrupt } from './vm-timeouts.js';
import type { Workers } from './workers.js';

interface Pending extends Interruption {
  /** Whether every worker is back in its own code, or has not noticed by `deadline`. */
  isOver(deadline: number): boolean;
}

const hasNotBegun = (memory: Int32Array): boolean =>
  [PROGRESS.idle, PROGRESS.lost].includes(progressOf(memory));

export class WorkerInterrupts {
  private readonly pending = new Set<Pending>();

  constructor(private readonly workers: Workers) {}

  /** Interrupts the workers that have not seen their request. */
  deliverRequests(): void {
    const unaware = [...this.workers.all()].filter(
      ([, memory]) =>
        requestOf(memory) !== REQUEST.none &&
        progressOf(memory) === PROGRESS.idle &&
        mayInterrupt(memory, true),
    );
    this.interrupt(new Map(unaware));
  }

  /** Has a worker do its periodic tasks. */
  haveCatchUp(threadId: number): void {
    const memory = this.workers.all().get(threadId)!;
    const isPending = [...this.pending].some(({ threadIds }) => threadIds.includes(threadId));
    if (!isPending && mayInterrupt(memory, false)) this.interrupt(new Map([[threadId, memory]]));
  }

  /** An ending process announces an open session, and its termination of a worker is lost in an interrupt. */
  finish(): void {
    for (const it of this.pending) {
      waitUntil(() => it.isOver(0), ANSWER_MS);
      it.close();
    }
    this.pending.clear();
  }

  private interrupt(memories: Map<number, Int32Array>): void {
    const interruption =
      memories.size > 0 && interruptWorkers((id) => (memories.has(id) ? CALL_HANDLER : undefined));
    if (!interruption) return;
    const { threadIds, hasAnswered, close } = interruption;
    const isOver = (deadline: number): boolean =>
      threadIds.every(
        (id) => hasAnswered(id) || (hasNotBegun(memories.get(id)!) && realTime() > deadline),
      );
    const pending = { ...interruption, isOver };
    const deadline = realTime() + NOTICE_MS;
    const check = setInterval(() => {
      if (this.pending.has(pending) && !isOver(deadline)) return;
      clearInterval(check);
      if (this.pending.delete(pending)) close();
    }, 2);
    this.pending.add(pending);
  }
}
