/**
 * Runs callbacks as the last thing that a thread does: at a normal end, `process.exit`, an uncaught
 * error, SIGINT or SIGTERM. The application's handlers and exit status stay as they were.
 *
 * `signal-exit` is not used because it takes a dozen more signals, SIGUSR2 among them, and kills
 * a process whose own handler, added with `once`, has just begun a graceful shutdown.
 */

import { builtin } from './builtin.js';
import { gatherWorkers, joinMainThread } from './workers.js';

const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];

const callbacks: (() => void)[] = [];
let finished = false;

/** `callback` must not throw. */
export function onEnding(callback: () => void): void {
  if (callbacks.push(callback) > 1) return;
  if (builtin('worker_threads').isMainThread) {
    callbacks.unshift(gatherWorkers());
    followExit(finish);
    followSignals();
  } else {
    followExit(joinMainThread(finish));
  }
}

export function onSignal(signal: string, callback: () => void): void {
  if (!Object.hasOwn(builtin('os').constants.signals, signal))
    throw new Error('there is no such signal');
  process.on(signal, callback);
}

function finish(): void {
  if (finished) return;
  finished = true;
  for (const callback of callbacks) callback();
}

/** Ends after every `exit` listener, as those may still record, or cut the others short. */
function followExit(end: () => void): void {
  type Method = (...args: unknown[]) => unknown;
  const internals = process as unknown as Record<'emit' | 'reallyExit', Method>;
  const { emit, reallyExit } = internals;
  let emitting = false;
  internals.emit = function (this: unknown, ...args) {
    if (args[0] !== 'exit') return emit.apply(this, args);
    emitting = true;
    try {
      return emit.apply(this, args);
    } finally {
      end();
    }
  };
  internals.reallyExit = function (this: unknown, ...args) {
    end();
    return reallyExit.apply(this, args);
  };
  // For runtimes that call their listeners without `process.emit`.
  process.on('exit', () => emitting || end());
}

function followSignals(): void {
  const { kill } = process;

  // Our listener would swallow a signal that the process sends itself in order to die.
  process.kill = (pid, signal = 'SIGTERM') => {
    const name = signal as NodeJS.Signals;
    const own = pid === process.pid && SIGNALS.includes(name);
    if (own && process.listeners(name).every((it) => it === listener)) {
      process.off(name, listener);
      finish();
      finished = false; // As process 1 of a container, it lives on.
    }
    return kill.call(process, pid, signal);
  };

  function listener(signal: NodeJS.Signals): void {
    // We step aside, so that handlers which count the listeners find only their own.
    process.off(signal, listener);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    process.nextTick(() => process.prependListener(signal, listener));
  }

  for (const signal of SIGNALS) process.prependListener(signal, listener);
  // One full turn of the event loop delivers a signal that came while the main script was busy.
  setImmediate(() => setImmediate(() => {}));
}
