/** Takes the signals that would end the process, for as long as the application leaves them alone. */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { isNode, process, unfaked } from '../realm/host.js';
import { restoreStdio } from '../terminal/stdio.js';
import { SAVING } from './protocol.js';
import type { Watchdog } from './watchdog.js';

const COMMON: NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];
const POSIX: NodeJS.Signals[] = [...COMMON, 'SIGHUP', 'SIGUSR2'];

type Kill = (pid: number | string, signal?: string | number) => unknown;

const { apply } = Reflect;

const numberOf = (signal: NodeJS.Signals): number => builtin('os').constants.signals[signal];

/** Keeps the watchdog listening to whichever signals have no listener. */
export function watchSignals(watchdog: Watchdog, save: () => void): void {
  const signals = process.platform === 'win32' ? COMMON : POSIX;
  const isFree = (signal: NodeJS.Signals): boolean => process.listenerCount(signal) === 0;
  const takeFree = (except?: string | symbol): void =>
    watchdog.listenTo(signals.filter((it) => it !== except && isFree(it)).map(numberOf));

  function onChange(event: string | symbol, except?: string | symbol): void {
    // execa adds and removes some fifteen listeners for each child, so the rest is seen to before the guard.
    for (let at = 0; at < signals.length; at++)
      if (signals[at] === event) guard(SAVING, () => isFree(signals[at]) && takeFree(except));
  }

  // The first comes before a listener is added, and the second after one is removed.
  process.on('newListener', (event) => onChange(event, event));
  process.on('removeListener', (event) => onChange(event));
  takeFree();

  beforeSelfKill(signals, (signal) => {
    if (!isFree(signal)) return undefined;
    save();
    restoreStdio();
    takeFree(signal);
    return () => takeFree();
  });
}

/** Where there is no watchdog: a listener that steps aside for the application's own. */
export function listenToSignals(save: () => void): void {
  const listener = (signal: NodeJS.Signals): void =>
    guard(SAVING, () => {
      process.off(signal, listener);
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
      process.nextTick(() => process.prependListener(signal, listener));
    });

  beforeSelfKill(COMMON, (signal) => {
    if (process.listeners(signal).some((it) => it !== listener)) return;
    process.off(signal, listener);
    save();
    restoreStdio();
  });
  for (const signal of COMMON) process.prependListener(signal, listener);
  // One full turn of the event loop delivers a signal that came while the main script was busy.
  const setImmediate = unfaked(builtin('timers'), 'setImmediate');
  setImmediate(() => setImmediate(() => {}));
}

/**
 * A process that sends itself a fatal signal does not get as far as its next statement. `prepare` may
 * return what to do if it lives on.
 */
function beforeSelfKill(
  signals: NodeJS.Signals[],
  prepare: (signal: NodeJS.Signals) => (() => unknown) | void,
): void {
  // Node's `kill` calls `_kill` and throws only afterwards, so no frame of ours gets into its errors.
  const key = isNode && '_kill' in process ? '_kill' : 'kill';
  const kill: Kill = Reflect.get(process, key);
  const own = process.pid;
  const killAfterSaving: Kill = (pid, signal) => {
    const isToSelf = +pid === own || +pid === -own || +pid === 0;
    const afterwards =
      isToSelf &&
      signal !== 0 &&
      guard(SAVING, () => {
        const sent = signal ?? 'SIGTERM';
        const name = signals.find((it) => it === sent || numberOf(it) === sent);
        return name && prepare(name);
      });
    try {
      return apply(kill, process, [pid, signal]);
    } finally {
      if (afterwards) guard(SAVING, afterwards);
    }
  };
  Reflect.set(process, key, killAfterSaving);
}
