/** A thread in `Atomics.wait` sleeps, but V8's samples and Node's idle time take that for its caller's work. */

import { host, threadWide } from '../realm/host.js';
import { patch } from '../realm/patches.js';

export interface Sleeper {
  /** Our frames end with `hook`. */
  fallAsleep(hook: unknown): void;
  wakeUp(): void;
}

const { apply } = Reflect;

/** Returns how to stop. */
export function followSleeps(sleeper: Sleeper): () => void {
  const sleepers = threadWide('sleepers', () => ({ latest: undefined as Sleeper | undefined }));
  threadWide('Atomics.wait', () => {
    /** Samples are known by this name. */
    function sleepInAtomicsWait(
      wait: typeof Atomics.wait,
      self: unknown,
      args: unknown[],
    ): unknown {
      const { latest } = sleepers;
      try {
        latest?.fallAsleep(sleepInAtomicsWait);
        return apply(wait, self, args);
      } finally {
        latest?.wakeUp();
      }
    }
    patch(host.Atomics, 'wait', {
      value: new Proxy(host.Atomics.wait, { apply: sleepInAtomicsWait }),
    });
  });
  sleepers.latest = sleeper;
  return () => void (sleepers.latest === sleeper && (sleepers.latest = undefined));
}
