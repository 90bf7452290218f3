import { builtin } from './builtin.js';
import { performance } from './globals.js';
import { host, isNode, keyOnHost, unfaked } from './host.js';

export interface Thread {
  pid: number;
  /** 0 for a process's main thread. */
  threadId: number;
  /** The program, as a person would call it. */
  title: string;
}

const WATCHDOG = keyOnHost('watchdog');

/** Our own thread takes a number. Those of the application keep the ones that they would have had. */
export function leaveOutOfCount(threadId: number): void {
  builtin('worker_threads').setEnvironmentData(WATCHDOG, threadId);
}

export function currentThread(): Thread {
  const { argv, pid } = host.process;
  const { threadId, getEnvironmentData } = builtin('worker_threads');
  const later = threadId > ((getEnvironmentData?.(WATCHDOG) as number | undefined) ?? Infinity);
  const title = builtin('path').basename(argv[1] ?? argv[0]);
  return { pid, threadId: later ? threadId - 1 : threadId, title };
}

/** What the clock read when this thread began, or this test file. Workers share their process's 0. */
export function threadStart(): number {
  if (globalThis !== host) return performance.now();
  if (!isNode() || builtin('worker_threads').isMainThread) return 0;
  return Math.max(builtin('perf_hooks').performance.nodeTiming.environment, 0);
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
    return Number(unfaked(host.process, 'hrtime').bigint()) / 1e6 - now;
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
