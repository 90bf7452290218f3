/**
 * Saves figures as the last thing that a thread does, and at intervals before that, while the
 * application's handlers, its exit status and the moment of its end stay as they were.
 *
 * A signal listener cannot do that: it shows in `listenerCount`, and it waits for the event loop
 * while the program runs on. So a watchdog thread takes the signals that the application does not,
 * interrupts the main thread through the inspector, and then lets the signal end the process. It
 * does the same for workers, and for a thread that is too busy for its periodic save.
 * `signal-exit` is a listener.
 */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import type * as ending from './index.js';
import { endingModule } from './load.js';
import { process } from '../realm/host.js';
import { onSandboxEnd } from '../realm/sandbox.js';

export const onEnding: typeof ending.onEnding = (what, save) => endingModule().onEnding(what, save);

export const regularly: typeof ending.regularly = (periodOf, what, work) =>
  endingModule().regularly(periodOf, what, work);

/** The watchdog starts beside the program. This must come before there are figures to lose. */
export const awaitWatchdog = (): void => endingModule().awaitWatchdog();

export const expectTrace = (): void => endingModule().expectTrace();

export function onSignal(signal: string, what: string, work: () => void): void {
  if (!Object.hasOwn(builtin('os').constants.signals, signal))
    throw new Error('there is no such signal');
  const listener = (): void => guard(what, work);
  onSandboxEnd(() => process.off(signal, listener));
  process.on(signal, listener);
}
