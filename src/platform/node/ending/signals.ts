/** Takes the signals that would end the process, for as long as the application leaves them alone. */

import { builtin } from '../builtin.js';
import { host, unfaked } from '../host.js';
import { restoreStdio } from '../stdio.js';
import type { Watchdog } from './watchdog.js';

const { process } = host;

const COMMON: NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];
const POSIX: NodeJS.Signals[] = [...COMMON, 'SIGHUP', 'SIGUSR2'];

const numberOf = (signal: NodeJS.Signals): number => builtin('os').constants.signals[signal];

/** Keeps the watchdog listening to whichever signals have no listener. */
export function watchSignals(watchdog: Watchdog, save: () => void): void {
  const signals = process.platform === 'win32' ? COMMON : POSIX;
  const isFree = (signal: NodeJS.Signals): boolean => process.listenerCount(signal) === 0;
  const takeFree = (except?: NodeJS.Signals): unknown =>
    watchdog.listenTo(signals.filter((it) => it !== except && isFree(it)).map(numberOf));

  const changesHands = (event: string | symbol): event is NodeJS.Signals =>
    signals.some((signal) => signal === event && isFree(signal));

  // The first comes before a listener is added, and the second after one is removed.
  process.on('newListener', (event) => changesHands(event) && takeFree(event));
  process.on('removeListener', (event) => changesHands(event) && takeFree());
  takeFree();

  onSelfKill(signals, (signal, kill) => {
    if (!isFree(signal)) return kill();
    save();
    restoreStdio();
    takeFree(signal);
    try {
      return kill();
    } finally {
      takeFree();
    }
  });
}

/** Where there is no watchdog: a listener that steps aside for the application's own. */
export function listenToSignals(save: () => void): void {
  function listener(signal: NodeJS.Signals): void {
    process.off(signal, listener);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    process.nextTick(() => process.prependListener(signal, listener));
  }

  onSelfKill(COMMON, (signal, kill) => {
    if (process.listeners(signal).some((it) => it !== listener)) return kill();
    process.off(signal, listener);
    save();
    restoreStdio();
    return kill();
  });
  for (const signal of COMMON) process.prependListener(signal, listener);
  // One full turn of the event loop delivers a signal that came while the main script was busy.
  const setImmediate = unfaked(builtin('timers'), 'setImmediate');
  setImmediate(() => setImmediate(() => {}));
}

/** A process that sends itself a fatal signal does not get as far as its next statement. */
function onSelfKill(
  signals: NodeJS.Signals[],
  handle: (signal: NodeJS.Signals, kill: () => true) => true,
): void {
  const { kill } = process;
  process.kill = (pid, signal) => {
    const proceed = (): true => kill.call(process, pid, signal);
    const sent = signal ?? 'SIGTERM';
    const name = signals.find((it) => it === sent || numberOf(it) === sent);
    const own = [0, process.pid].includes(Math.abs(pid));
    return name && own ? handle(name, proceed) : proceed();
  };
}
