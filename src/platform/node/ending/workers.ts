/**
 * The workers that have figures. Node stops a worker without any event, at `terminate()` and when
 * the process ends, so they are asked to save first. A message reaches those that are idle, and has
 * the watchdog interrupt the others.
 */

import { hasInspector } from '../realm/host.js';
import { waitUntil } from './waiting.js';
import {
  NOTICE_MS,
  openChannel,
  PROGRESS,
  progressOf,
  REQUEST,
  SAVE_MS,
  WORD,
  type Channel,
  type Message,
} from './protocol.js';

/** How long a worker gets to notice a request. Where none can be interrupted, a busy one never will. */
export const PATIENCE_MS = hasInspector ? NOTICE_MS : 20;

export class Workers {
  private readonly memories = new Map<number, Int32Array>();
  private readonly channel: Channel;

  constructor(onMessage?: (message: Message) => void) {
    this.channel = openChannel((message) => {
      if (message.kind === 'joined') this.memories.set(message.threadId, message.memory);
      else if (message.kind === 'left') this.memories.delete(message.threadId);
      onMessage?.(message);
    });
  }

  /** Their memories, by thread id. */
  all(): Map<number, Int32Array> {
    this.channel.drain();
    return this.memories;
  }

  /** A worker that is stopping already keeps its earlier request. */
  ask(memories: Int32Array[], request: number): void {
    for (const memory of memories)
      Atomics.compareExchange(memory, WORD.request, REQUEST.none, request);
    if (memories.length > 0) this.channel.send({ kind: 'requested' });
  }
}

export function waitUntilNoticed(memories: Int32Array[], ms = PATIENCE_MS): void {
  waitUntil(() => memories.every((it) => progressOf(it) !== PROGRESS.idle), ms);
}

export function waitUntilSaved(memories: Int32Array[]): void {
  waitUntil(() => memories.every((it) => progressOf(it) !== PROGRESS.saving), SAVE_MS);
}
