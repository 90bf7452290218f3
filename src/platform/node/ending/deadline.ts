/**
 * The package jest-worker kills a worker half a second after telling it to end, and Jest then warns of a leak.
 * So such a worker's last save goes without V8's debugger, the maps of packages and a garbage collection.
 */

import { process } from '../realm/host.js';
import { currentThread } from '../thread.js';
import { isEnding } from './exit.js';

const SCRIPTS = ['processChild.js', 'threadChild.js'];

export function hasDeadline(): boolean {
  const script = String(process.argv[1]);
  return script.includes('jest-worker') && SCRIPTS.some((it) => script.endsWith(it));
}

export const isHurried = (): boolean => isEnding() && hasDeadline();

/** Vitest kills these as soon after SIGTERM, but without a warning, so they only look their lines up early. */
export const isForkOfVitest = (): boolean =>
  String(process.argv[1]).replaceAll('\\', '/').endsWith('vitest/dist/workers/forks.js');

/** A worker thread learns of its script only after its preloads have run. */
export const mayHaveDeadline = (): boolean =>
  hasDeadline() ||
  isForkOfVitest() ||
  (process.argv[1] === undefined && currentThread().threadId > 0);

/** Only then may it be told to end. While a test file runs, Jest listens for its uncaught errors. */
export const isBetweenTestFiles = (): boolean =>
  hasDeadline() && !isEnding() && process.listenerCount('uncaughtException') === 0;
