/**
 * What the threads of a process tell each other. Each thread has a few words of shared memory. Whoever
 * is about to stop it writes a request there, and then watches its progress:
 *
 *     idle ── the thread claims its save ──> saving ── the thread ──> saved
 *       │                                      │
 *       └── it has not noticed in time,        └── its parent sees that it has ended ──> lost
 *           or has ended ──> lost
 *
 * - A step from `idle` is a compare-and-swap, so a thread never begins a save that nobody waits for.
 * - Messages only wake threads up. A thread stores a state before it sends word of it.
 * - Only a worker in `saved` or `lost` is stopped, and so is one without figures.
 * - After a signal or an `execve` that the process has outlived, every thread is `idle` again.
 */

import type { MessagePort } from 'node:worker_threads';
import { guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { handleOf } from './handles.js';
import { keyOnHost } from '../realm/host.js';
import { keepOriginals } from '../realm/originals.js';
import { onLeaving } from '../realm/patches.js';

/** What goes over the one channel, to every thread. */
export type Message =
  /** The main thread has begun to listen, so workers are to announce themselves again. */
  | { kind: 'main is ready' }
  /** Some workers have a request in their memory. */
  | { kind: 'requested' }
  /** The watchdog has caught a signal, and cannot interrupt the main thread. */
  | { kind: 'signalled' }
  | { kind: 'joined'; threadId: number; memory: Int32Array }
  | { kind: 'left'; threadId: number }
  /** For a guest's conductor. */
  | { kind: 'new worker' }
  /** The thread has periodic work to do in `ms`, and will say so again then unless it is blocked. */
  | { kind: 'heartbeat'; threadId: number; ms: number };

/** The words of the memory that each thread shares with the others. */
export const WORD = { request: 0, progress: 1, receipt: 2, lock: 3, deadline: 4, tracing: 5 };

/**
 * What a worker is asked to save for. After a `pause` it waits for the end of the process. The main
 * thread's request is the number of a signal.
 */
export const REQUEST = { none: 0, exit: 1, terminate: 2, pause: 3 };

export const PROGRESS = { idle: 0, saving: 1, saved: 2, lost: 3 };

/** What the main thread hands to the watchdog, and to the workers that start once it serves. */
export interface Serving {
  /** Its memory, if there is a watchdog. */
  memory: Int32Array | undefined;
  takesInterrupts: boolean;
}

/** From the main thread to the watchdog, which writes `serial` to its receipt when it has obeyed. */
export interface Order {
  serial: number;
  /** What to listen to from now on. */
  signals: number[];
  /** The process is exiting: no more interrupts. */
  last?: boolean;
}

/** The receipt of a watchdog that cannot work here. */
export const UNFIT = -1;

/** How long a thread gets to notice a request, which it cannot inside a native call. */
export const NOTICE_MS = 500;
/** How long a thread that is sure to answer gets, however loaded the machine is. */
export const ANSWER_MS = 5000;
export const SAVE_MS = 60_000;

/** What is at stake if any of this fails. */
export const SAVING = "the threads' last figures";

export const sharedWords = (): Int32Array =>
  new Int32Array(new SharedArrayBuffer(4 * Object.keys(WORD).length));

const { compareExchange, load } = Atomics;

export const requestOf = (memory: Int32Array): number => load(memory, WORD.request);
export const progressOf = (memory: Int32Array): number => load(memory, WORD.progress);

/** Returns false if the progress was not `from`. */
export const advance = (memory: Int32Array, from: number, to: number): boolean =>
  compareExchange(memory, WORD.progress, from, to) === from;

export interface Channel {
  send(message: Message): void;
  /** Handles the messages that are waiting, without a turn of the event loop. */
  drain(): void;
}

export function openChannel(handle: (message: Message) => void = () => {}): Channel {
  const { BroadcastChannel, receiveMessageOnPort } = builtin('worker_threads');
  keepOriginals(BroadcastChannel.prototype, ['postMessage']);
  const channel = new BroadcastChannel(keyOnHost('threads'));
  const listener = guarded(SAVING, handle);
  // To make the channel's own events, newer Node would load all of `fetch` into the program.
  const port = handleOf<MessagePort>(channel);
  if (port?.removeAllListeners) port.removeAllListeners('message').on('message', listener);
  else channel.onmessage = (event) => listener((event as { data: Message }).data);
  channel.unref();
  onLeaving(() => channel.close());
  return {
    send: (message) => channel.postMessage(message),
    drain() {
      let waiting;
      while ((waiting = receiveMessageOnPort(channel as unknown as MessagePort))) {
        handle(waiting.message);
      }
    },
  };
}
