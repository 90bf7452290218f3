import type { Worker } from 'node:worker_threads';
import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';

export const OWN_THREAD = 'tickmark';

/** Starts a thread of ours, of which the application hears nothing. */
export function startOwnThread(source: string, workerData: unknown, flags: string[] = []): Worker {
  const { nextTick } = process;
  // On the next tick, Node would tell the application of its new worker.
  process.nextTick = () => {};
  try {
    const thread = new (builtin('worker_threads').Worker)(source, {
      eval: true,
      name: OWN_THREAD,
      workerData,
      // It gets none of the application's flags and preloads, and leaves its streams alone.
      execArgv: [...flags, '--no-warnings'],
      env: {},
      stdout: true,
      stderr: true,
    });
    thread.on('error', () => {}).unref();
    return thread;
  } finally {
    process.nextTick = nextTick;
  }
}
