/**
 * The workers that have figures. Node stops a worker without any event, at `terminate()` and when
 * the process ends, so they are asked to save first. A message reaches those that are idle, and has
 * the watchdog interrupt the others.
 */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { waitUntil } from './waiting.js';
import {
  advance,
  NOTICE_MS,
  openChannel,
  PROGRESS,
  progressOf,
  REQUEST,
  requestOf,
  SAVE_MS,
  SAVING,
  WORD,
  type Channel,
  type Message,
} from './protocol.js';

const NO_TRACE =
  'tickmark: the trace of a thread is missing, as the thread had died or did not answer in time\n';

export class Workers {
  private readonly memories = new Map<number, Int32Array>();
  readonly channel: Channel;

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

  /** Lets the workers that were asked to pause go on. */
  release(): void {
    for (const memory of this.all().values()) {
      if (requestOf(memory) !== REQUEST.pause) continue;
      Atomics.store(memory, WORD.request, REQUEST.none);
      Atomics.store(memory, WORD.progress, PROGRESS.idle);
    }
  }
}

const noneIs = (memories: Int32Array[], progress: number): boolean =>
  memories.every((it) => progressOf(it) !== progress);

export function waitUntilNoticed(memories: Int32Array[], ms: number): void {
  waitUntil(() => noneIs(memories, PROGRESS.idle), ms);
}

/** Returns once each thread is `saved` or `lost`. `check` runs all the while. */
export function awaitSaves(
  memories: Int32Array[],
  patience = NOTICE_MS,
  check = (): void => {},
): void {
  waitUntil(() => (check(), noneIs(memories, PROGRESS.idle)), patience);
  for (const memory of memories) giveUp(memory, PROGRESS.idle);
  waitUntil(() => (check(), noneIs(memories, PROGRESS.saving)), SAVE_MS);
  for (const memory of memories) giveUp(memory, PROGRESS.saving);
}

/** A thread's earlier profile tells the report that the last one is missing. A trace has no such thing. */
export function giveUp(memory: Int32Array, from: number): void {
  if (advance(memory, from, PROGRESS.lost) && Atomics.load(memory, WORD.tracing))
    guard(SAVING, () => builtin('fs').writeSync(2, NO_TRACE));
}
