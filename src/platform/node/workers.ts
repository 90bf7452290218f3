/**
 * A worker that is alive when its process ends is stopped without any event. So the main thread,
 * on its way out, asks each worker to finish, and waits on a word of memory that they share.
 * This is for Node alone: elsewhere, a channel cannot be read synchronously.
 */

import type { MessagePort } from 'node:worker_threads';
import { builtin } from './builtin.js';
import { isNode } from './thread.js';

const CHANNEL = 'tickmark:ending';
const [IDLE, FINISHING, FINISHED] = [0, 1, 2];
/** How long workers get to notice the request, which one that is busy never does. */
const NOTICE_MS = 500;
const FINISH_MS = 30_000;

interface Greeting {
  threadId: number;
  state: Int32Array;
}

/** In a worker: has `finish` run on request. Returns the function to run at the worker's own end. */
export function joinMainThread(finish: () => void): () => void {
  const { BroadcastChannel, threadId } = builtin('worker_threads');
  const state = new Int32Array(new SharedArrayBuffer(4));
  const enter = (next: number): void => {
    Atomics.store(state, 0, next);
    Atomics.notify(state, 0);
  };
  const end = (): void => {
    enter(FINISHING);
    finish();
    enter(FINISHED);
  };
  if (isNode()) {
    const channel = new BroadcastChannel(CHANNEL);
    channel.onmessage = (message) => message.data === 'finish' && end();
    channel.unref();
    channel.postMessage({ threadId, state } satisfies Greeting);
  }
  return end;
}

/** In the main thread: returns the function that has all workers finish. */
export function gatherWorkers(): () => void {
  if (!isNode()) return () => {};
  const { BroadcastChannel, receiveMessageOnPort } = builtin('worker_threads');
  const states = new Map<number, Int32Array>();
  const channel = new BroadcastChannel(CHANNEL);
  const greet = ({ threadId, state }: Greeting): unknown => state && states.set(threadId, state);
  channel.onmessage = (message) => greet(message.data);
  channel.unref();
  const greetWaiting = (): void => {
    let waiting;
    while ((waiting = receiveMessageOnPort(channel as unknown as MessagePort)))
      greet(waiting.message);
  };
  process.on('worker', (worker) => {
    const { threadId } = worker;
    worker.once('exit', () => {
      greetWaiting();
      states.delete(threadId);
    });
  });

  return () => {
    greetWaiting();
    channel.postMessage('finish');
    const deadline = performance.now() + NOTICE_MS;
    for (const state of states.values()) {
      Atomics.wait(state, 0, IDLE, Math.max(deadline - performance.now(), 0));
      Atomics.wait(state, 0, FINISHING, FINISH_MS);
    }
  };
}
