/**
 * Runs code in another thread, however busy it is. No port is opened. Sessions are brief, as
 * Node would announce one that is open when the process exits.
 */

import type { Session } from 'node:inspector';
import { builtin } from '../realm/builtin.js';
import { keyOnHost, process } from '../realm/host.js';
import { OWN_THREAD } from './own-thread.js';
import { waitUntil } from './waiting.js';
import { NOTICE_MS } from './protocol.js';

/** Each thread that has figures keeps one of these on a global symbol. */
export interface InterruptHandler {
  /** Does what is asked of the thread. Returns a native function, if that is to be called last. */
  onInterrupt(): (() => void) | void;
  readonly memory: Int32Array;
}

export const HANDLER = 'interrupt handler';

export const CALL_HANDLER = `this[Symbol.for('${keyOnHost(HANDLER)}')]?.onInterrupt()?.()`;

/** Ask `mainTakesInterrupts` first. Returns nothing if Node refuses all the same. */
function connect(): Session | undefined {
  try {
    const session = new (builtin('inspector').Session)();
    session.connectToMainThread();
    return session;
  } catch {
    return undefined;
  }
}

/** Returns whether the code was sent. With `withRequire`, it can use `require`. */
export function interruptMain(expression: string, withRequire = false): boolean {
  const session = connect();
  session?.post('Runtime.evaluate', {
    expression,
    silent: true,
    includeCommandLineAPI: withRequire,
  });
  session?.disconnect();
  return session !== undefined;
}

/** The main thread's answers come as microtasks, which a synchronous wait has to run itself. */
export function deliverAnswers(): void {
  (process as unknown as { _tickCallback(): void })._tickCallback();
}

/** Workers that have been sent an expression. */
export interface Interruption {
  /** Those that were still alive. */
  threadIds: number[];
  /** Whether a worker is back in its own code. */
  hasAnswered(threadId: number): boolean;
  close(): void;
}

/**
 * Returns nothing if the main thread, which passes the messages on, does not respond. Never call it
 * from there: Node crashes if a worker starts or ends while a session of that thread lists them.
 */
export function interruptWorkers(
  expressionFor: (threadId: number) => string | undefined,
  withRequire = false,
): Interruption | undefined {
  const sessions = new Map<number, string>();
  const answered = new Set<string | undefined>();
  let listed = false;

  const session = connect();
  if (!session) return undefined;
  session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
    // The title is "[worker 3] name".
    const [, number, name] = workerInfo.title.split(' ');
    if (name !== OWN_THREAD) sessions.set(parseInt(number), sessionId);
  });
  session.on('NodeWorker.receivedMessageFromWorker', (it) => answered.add(it.params.sessionId));
  session.on('NodeWorker.detachedFromWorker', (it) => answered.add(it.params.sessionId));
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false }, () => (listed = true));
  if (!waitUntil(() => (deliverAnswers(), listed), NOTICE_MS)) return void session.disconnect();

  const threadIds: number[] = [];
  for (const threadId of sessions.keys()) {
    const expression = expressionFor(threadId);
    if (expression === undefined) continue;
    const params = { expression, silent: true, includeCommandLineAPI: withRequire };
    const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params });
    threadIds.push(threadId);
    session.post('NodeWorker.sendMessageToWorker', { sessionId: sessions.get(threadId), message });
  }
  return {
    threadIds,
    hasAnswered: (threadId) => (deliverAnswers(), answered.has(sessions.get(threadId))),
    close: () => session.disconnect(),
  };
}
