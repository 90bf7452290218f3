/** What the threads of a process tell each other. */

import type { MessagePort } from 'node:worker_threads';
import { builtin } from '../builtin.js';
import { keyOnHost } from '../host.js';

/** What goes over the one channel, to every thread. */
export type Message =
  | { kind: 'roll call' | 'attend' }
  | { kind: 'joined'; threadId: number; memory: Int32Array }
  | { kind: 'left'; threadId: number }
  /** The thread's event loop turns, and it will say so again in `ms`. */
  | { kind: 'beat'; threadId: number; ms: number };

/** The words of the memory that the watchdog shares with each thread. */
export const WORD = { request: 0, progress: 1, receipt: 2 };

/** What a worker is asked for. The main thread's request is the number of a signal. */
export const REQUEST = { none: 0, exit: 1, terminate: 2, signal: 3 };

export const PROGRESS = { idle: 0, saving: 1, saved: 2, gone: 3 };

/** A request for one worker, or for all. */
export interface Plea {
  request: number;
  only?: number;
}

/** From the main thread to the watchdog, which writes `serial` to its receipt when it has obeyed. */
export interface Order {
  serial: number;
  /** What to listen to from now on. */
  signals?: number[];
  plea?: Plea;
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

export const sharedWords = (): Int32Array => new Int32Array(new SharedArrayBuffer(12));

export interface Channel {
  send(message: Message): void;
  /** Handles the messages that are waiting, without a turn of the event loop. */
  drain(): void;
}

export function openChannel(handle: (message: Message) => void = () => {}): Channel {
  const { BroadcastChannel, receiveMessageOnPort } = builtin('worker_threads');
  const channel = new BroadcastChannel(keyOnHost('threads'));
  channel.onmessage = (event) => handle((event as { data: Message }).data);
  channel.unref();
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
