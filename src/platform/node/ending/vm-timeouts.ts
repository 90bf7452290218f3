/**
 * V8 loses a `vm` timeout that falls within an interrupt: it ends the interrupt, and the script runs
 * on for ever. So a call with a timeout and an interrupt take turns, by a lock in the thread's memory.
 */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { realTime } from '../realm/globals.js';
import { keepingHolds } from './interrupts.js';
import { keepingBuiltIns } from '../realm/originals.js';
import { waitUntil } from './waiting.js';
import { NOTICE_MS, SAVING, WORD } from './protocol.js';

const LOCK = { free: 0, timedCall: 1, interrupt: 2 };

/** With its timeout further off than this, a call may be interrupted for the thread's end. */
const ROOM_TO_SAVE_MS = 200;
const LONGEST_MS = 2 ** 30;

const { apply } = Reflect;
const { compareExchange, load, store } = Atomics;

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** For the watchdog. Where it says no, the thread looks at its requests when the call is over. */
export function mayInterrupt(memory: Int32Array, isEnding: boolean): boolean {
  if (compareExchange(memory, WORD.lock, LOCK.free, LOCK.interrupt) !== LOCK.timedCall) return true;
  return isEnding && ((load(memory, WORD.deadline) - realTime()) | 0) > ROOM_TO_SAVE_MS;
}

/** For the thread, once it has been interrupted. */
export function interruptIsOver(memory: Int32Array): void {
  compareExchange(memory, WORD.lock, LOCK.interrupt, LOCK.free);
}

/** Has this thread's calls with a timeout take the lock, and calls back after each. */
export function protectTimeouts(memory: Int32Array, afterCall: () => void): void {
  function callLocked(timeout: number, call: () => unknown): unknown {
    if (load(memory, WORD.lock) === LOCK.timedCall) return call();
    const take = (): boolean =>
      compareExchange(memory, WORD.lock, LOCK.free, LOCK.timedCall) === LOCK.free;
    store(memory, WORD.deadline, realTime() + (timeout < LONGEST_MS ? timeout : LONGEST_MS));
    if (!take()) guard(SAVING, () => waitUntil(take, NOTICE_MS));
    try {
      return keepingHolds(() => keepingBuiltIns(call));
    } finally {
      store(memory, WORD.lock, LOCK.free);
      afterCall();
    }
  }

  function protect(
    owner: object | undefined,
    key: string,
    timeoutOf: (args: never) => unknown,
  ): void {
    const method: Method | undefined = owner && Reflect.get(owner, key);
    if (typeof method !== 'function') return;
    Reflect.set(owner!, key, function (this: unknown, ...args: unknown[]) {
      const timeout = timeoutOf(args as never);
      if (typeof timeout !== 'number' || timeout <= 0) return apply(method, this, args);
      return callLocked(timeout, () => apply(method, this, args));
    });
  }

  const vm = builtin('vm');
  // Every way to run a script ends in this native method.
  protect(Object.getPrototypeOf(vm.Script.prototype), 'runInContext', (args: unknown[]) => args[1]);
  protect(vm.Module?.prototype, 'evaluate', (args: { timeout?: number }[]) => args[0]?.timeout);
}
