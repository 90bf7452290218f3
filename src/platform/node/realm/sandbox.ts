/** A test runner drops a sandbox without any event. We learn of it when the next one turns up. */

import { guard } from '../../guard.js';
import { inSandbox, isNode, process, threadWide } from './host.js';

const { env } = process;
const isSandbox = (): boolean => inSandbox && Boolean(env.JEST_WORKER_ID ?? env.VITEST);

/** Vitest sets this in its own threads. What a test starts inherits it, and is no test file. */
const poolId = (): string | undefined => (isNode ? env.VITEST_POOL_ID : undefined);
const inheritedPoolId = poolId();

/** Whether this is a test file's own thread or sandbox, which its runner ends when it is done. */
export const isTestFile = (): boolean =>
  isSandbox() || '__vitest_worker__' in globalThis || poolId() !== inheritedPoolId;

/** The path of the one that is running, where Vitest or Jest tells it. */
export function testFile(): string | undefined {
  const vitest = Reflect.get(globalThis, '__vitest_worker__');
  const path =
    vitest?.filepath ??
    Reflect.get(globalThis, Symbol.for('$$jest-matchers-object'))?.state?.testPath;
  return typeof path === 'string' ? path : undefined;
}

/** Calls back when this sandbox, if it is one, is over. Like exit listeners, some go `first`. */
export function onSandboxEnd(callback: () => void, first = false): void {
  if (!isSandbox()) return;
  const current = threadWide('sandbox', () => ({ owner: {}, callbacks: [] as (() => void)[] }));
  if (current.owner !== globalThis) {
    current.owner = globalThis;
    for (const earlier of current.callbacks.splice(0)) earlier();
  }
  current.callbacks[first ? 'unshift' : 'push'](() => guard("a test file's figures", callback));
}

/**
 * For a watch that sees the whole thread, and so would count twice beside a sandbox's copy of it.
 * Stops the one before, and returns a `stop` that acts once.
 */
export function exclusively(watch: string, stop: () => void): () => void {
  const latest = threadWide(`watch of ${watch}`, () => ({ stop(): void {} }));
  let stopped = false;
  latest.stop();
  return (latest.stop = () => {
    if (!stopped) stop();
    stopped = true;
  });
}

export const isWorkerOfJest = (): boolean => String(process.argv[1]).includes('jest-worker');

/** While a test file runs, Jest listens for its uncaught errors. A worker thread learns of its script only after its preloads. */
export function afterTestFilesOfJest(what: string, work: () => void): void {
  if (inSandbox || !env.JEST_WORKER_ID) return;
  process.on('removeListener', (event) => {
    if (event === 'uncaughtException' && isWorkerOfJest()) guard(what, work);
  });
}
