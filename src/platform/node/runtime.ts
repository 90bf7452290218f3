/** What the benchmark runner needs of its host. */

import { builtin } from './realm/builtin.js';
import { process } from './realm/process.js';

export function runtime(): { runtime: string; runtimeVersion: string } {
  const name = ['bun', 'deno'].find((it) => process.versions[it]) ?? 'node';
  return { runtime: name, runtimeVersion: process.versions[name]! };
}

/** The clocks that this runtime has beside `performance.now`, finest first, in nanoseconds. */
export function nanosecondClocks(): Record<string, () => number | bigint> {
  const { Bun } = globalThis as { Bun?: { nanoseconds(): number } };
  return { ...(Bun && { bunNanoseconds: Bun.nanoseconds }), hrtimeNow: process.hrtime.bigint };
}

/** Lets timers and I/O have a turn. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => builtin('timers').setImmediate(resolve));
}

/** Calls back when nothing is left that could ever call anything. Returns how to stop. */
export function onIdle(callback: () => void): () => void {
  process.on('beforeExit', callback);
  return () => void process.off('beforeExit', callback);
}

/** The `require` of a snippet, which finds modules from the working directory. */
export function snippetRequire(): ((id: string) => unknown) | undefined {
  return builtin('module').createRequire(builtin('path').resolve('snippet.js'));
}
