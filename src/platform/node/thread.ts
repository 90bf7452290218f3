import { isLibraryFile, packageOfFile } from '../place.js';
import { setting } from './env.js';
import { builtin } from './realm/builtin.js';
import { performance, realTime } from './realm/globals.js';
import { inSandbox, isNode, keyOnHost, process, unfaked } from './realm/host.js';
import { testFile } from './realm/sandbox.js';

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

export const isWatchdog = (threadId: number): boolean =>
  builtin('worker_threads').getEnvironmentData(WATCHDOG) === threadId;

const EVAL_FLAGS = ['-e', '-p', '-pe', '--eval', '--print'];
const PM2_CONTAINERS = ['ProcessContainer.js', 'ProcessContainerFork.js'];

/** The path of the program that this thread runs. Code that came by `-e` has none, and its arguments may be secrets. */
export function mainScript(): string | undefined {
  const script: string | undefined = process.argv[1];
  if (PM2_CONTAINERS.some((it) => script?.endsWith(it))) return setting('pm_exec_path') ?? script;
  const isEvaluated = process.execArgv.some((flag) => EVAL_FLAGS.includes(flag.split('=')[0]));
  return isEvaluated && builtin('worker_threads').isMainThread ? undefined : script;
}

export function currentThread(): Thread {
  const { argv, pid } = process;
  const { threadId, getEnvironmentData } = builtin('worker_threads');
  const later = threadId > ((getEnvironmentData?.(WATCHDOG) as number | undefined) ?? Infinity);
  const title = builtin('path').basename(mainScript() ?? argv[0]);
  return { pid, threadId: later ? threadId - 1 : threadId, title };
}

/** What tells this thread from the others of its run: its test file, its worker's name, or its script with the package. */
export function nameOfThread(): string {
  const { basename } = builtin('path');
  const script = mainScript() ?? '';
  const { title } = currentThread();
  const program = isLibraryFile(script) ? packageOfFile(script) : '.bin';
  const own = testFile() ?? Reflect.get(builtin('worker_threads'), 'threadName');
  if (program.startsWith('.') || program === title)
    return own ? `${basename(own)} in ${title}` : title;
  return own ? `${basename(own)} in ${program}` : `${program}'s ${title}`;
}

/** What the clock read when this thread began, or this test file. Workers share their process's 0. */
export function threadStart(): number {
  if (inSandbox) return performance.now();
  // Only a worker has this mark. To ask `worker_threads` would load all of Node's streams.
  if (!isNode || !Reflect.get(Object(process.abort), 'disabled')) return 0;
  return Math.max(builtin('perf_hooks').performance.nodeTiming.environment, 0);
}

/**
 * What a clock that the whole machine shares read, in milliseconds, when `performance.now()` was 0.
 * On Node that is the monotonic clock, whose small readings leave a float room for fine fractions.
 */
export function machineOrigin(): number {
  // Bun and Deno count `hrtime` from the start of the process.
  if (!isNode) return performance.timeOrigin;
  // Any delay between the two readings makes the difference larger, so the least is the truest.
  const differences = Array.from({ length: 10 }, () => {
    const now = performance.now();
    return Number(unfaked(process, 'hrtime').bigint()) / 1e6 - now;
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

/** When the process began, in milliseconds since 1970. It tells apart two that have one pid. 0 if unknown. */
export const processStart = (): number => (isNode ? performance.timeOrigin : 0);

/**
 * 16 hex digits. Programs seed `Math.random`, so the moment and the thread are mixed in. `crypto` would
 * take milliseconds to load, and have Node read its certificates.
 */
export function uniqueId(): string {
  const { pid, threadId } = currentThread();
  const facts = `${pid} ${threadId} ${performance.timeOrigin} ${realTime()} ${Math.random()}`;
  const hash = (state: number): string => {
    for (let i = 0; i < facts.length; i++) {
      state = Math.imul(state ^ facts.charCodeAt(i), 0x9e3779b1);
      state ^= state >>> 15;
    }
    return (state >>> 0).toString(16).padStart(8, '0');
  };
  return hash(0x243f6a88) + hash(0x13198a2e);
}

/** Whether another process has this pid. Signal 0 is not sent. */
export function isOtherProcess(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
