/**
 * The workers that have figures. Node stops a worker without any event, at `terminate()` and when
 * the process ends, so they are asked to save first. The watchdog does that, where there is one.
 */

import { waitUntil } from '../waiting.js';
import type { Interruption } from './inspector.js';
import {
  ANSWER_MS,
  NOTICE_MS,
  openChannel,
  PROGRESS,
  REQUEST,
  SAVE_MS,
  WORD,
  type Message,
  type Plea,
} from './protocol.js';

/** Returns nothing if it cannot reach the workers. */
type Interrupt = (threadIds: number[]) => Interruption | undefined;

export class Crew {
  private readonly members = new Map<number, Int32Array>();
  private readonly channel = openChannel((message) => this.hear(message));
  private readonly interrupt: Interrupt | undefined;

  constructor(interrupt?: Interrupt) {
    this.interrupt = interrupt;
  }

  /** Has workers save, and waits until they have. `meanwhile` runs once they have been asked. */
  ask({ request, only }: Plea, meanwhile?: () => void): void {
    this.channel.drain();
    const asked = new Map([...this.members].filter(([id]) => only === undefined || id === only));
    for (const memory of asked.values()) {
      Atomics.compareExchange(memory, WORD.progress, PROGRESS.saved, PROGRESS.idle);
      Atomics.store(memory, WORD.request, request);
    }
    const { threadIds, hasAnswered, close } = this.reach([...asked.keys()]);
    meanwhile?.();
    const at = (progress: number): number[] =>
      threadIds.filter((id) => Atomics.load(asked.get(id)!, WORD.progress) === progress);
    waitUntil(() => at(PROGRESS.idle).length === 0, NOTICE_MS);
    waitUntil(() => at(PROGRESS.saving).length === 0, SAVE_MS);
    // A termination that came inside the interrupt would end just that, and the worker would run on.
    if (request !== REQUEST.signal)
      waitUntil(() => at(PROGRESS.saved).every(hasAnswered), ANSWER_MS);
    close();
    if (only !== undefined) this.members.delete(only);
  }

  /** Lets the workers run on, in a process that has outlived a signal. */
  release(): void {
    for (const memory of this.members.values()) Atomics.store(memory, WORD.request, REQUEST.none);
  }

  /** Has a worker catch up with its routines. Returns false if it is gone. */
  prod(threadId: number): boolean {
    const { threadIds, hasAnswered, close } = this.reach(
      this.members.has(threadId) ? [threadId] : [],
    );
    waitUntil(() => threadIds.every(hasAnswered), NOTICE_MS);
    close();
    if (threadIds.length === 0) this.members.delete(threadId);
    return threadIds.length > 0;
  }

  /** Without an interrupt, a message still reaches those that are idle. */
  private reach(threadIds: number[]): Interruption {
    const interruption = threadIds.length > 0 && this.interrupt?.(threadIds);
    if (interruption === undefined) this.channel.send({ kind: 'attend' });
    return interruption || { threadIds, hasAnswered: () => true, close() {} };
  }

  private hear(message: Message): void {
    if (message.kind === 'joined') this.members.set(message.threadId, message.memory);
    else if (message.kind === 'left') this.members.delete(message.threadId);
  }
}
