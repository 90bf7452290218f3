import { builtin } from './builtin.js';

export interface Thread {
  pid: number;
  /** 0 for a process's main thread. */
  threadId: number;
  /** The program, as a person would call it. */
  title: string;
}

/** Node itself, and not a runtime that imitates it. */
export function isNode(): boolean {
  return !process.versions.bun && !process.versions.deno;
}

export function currentThread(): Thread {
  const title = builtin('path').basename(process.argv[1] ?? process.argv[0]);
  return { pid: process.pid, threadId: builtin('worker_threads').threadId, title };
}

/**
 * What a clock that the whole machine shares read, in milliseconds, when `performance.now()` was 0.
 * On Node that is the monotonic clock, whose small readings leave a float room for fine fractions.
 */
export function machineOrigin(): number {
  // Bun and Deno count `hrtime` from the start of the process.
  if (!isNode()) return performance.timeOrigin;
  // Any delay between the two readings makes the difference larger, so the least is the truest.
  const differences = Array.from({ length: 10 }, () => {
    const now = performance.now();
    return Number(process.hrtime.bigint()) / 1e6 - now;
  });
  return Math.min(...differences);
}

/** Has Node record these categories of its own in `node_trace.*.log`. Returns how to stop. */
export function traceRuntime(categories: string[]): () => void {
  try {
    const tracing = builtin('trace_events').createTracing({ categories });
    tracing.enable();
    return () => tracing.disable();
  } catch {
    return () => {}; // Workers and other runtimes have no such tracing.
  }
}
