/** What the guest needs of Node in order to come and go. */

import { guard } from '../../guard.js';
import { subscribe } from '../net/channels.js';
import { HANDLER } from '../ending/inspector.js';
import { interruptWith } from '../ending/interrupts.js';
import { tasksOfThread } from '../ending/tasks.js';
import { startOwnThread } from '../ending/own-thread.js';
import { hasInspector } from '../realm/abilities.js';
import { builtin } from '../realm/builtin.js';
import { host, keyOnHost } from '../realm/host.js';
import { onLeaving, patch, undoAll } from '../realm/patches.js';
import { captureCallSites } from '../realm/stack.js';
import { roleOf } from '../sources/roles.js';
import CONDUCTOR from './conductor.entry.ts?inline-bundle';
import type { Visit } from './visit.js';

const STUCK_FRAMES = 20;
const WHAT = 'the attached recording';

/** Throws if this thread cannot have a guest. */
export function moveIn(visit: Visit, entry: string): void {
  const key = Symbol.for(keyOnHost(HANDLER));
  if (key in host) throw new Error('another attach is recording it');
  if (!hasInspector()) throw new Error('it has no inspector');
  const tasks = tasksOfThread();
  if (builtin('worker_threads').isMainThread) startOwnThread(CONDUCTOR, { visit, entry });
  // An ES module may have imported what is patched.
  onLeaving(() => builtin('module').syncBuiltinESMExports());
  const onInterrupt = (): void => guard(WHAT, () => interruptWith(() => tasks.catchUp()));
  patch(host, key, { value: { onInterrupt }, configurable: true });
  onLeaving(subscribe({ worker_threads: () => tasks.tell({ kind: 'new worker' }) })!);
}

export const moveOut = (): void => undoAll((undo) => guard(WHAT, undo));

export const heapBytes = (): number => builtin('v8').getHeapStatistics().used_heap_size;

/** After a snapshot V8 goes on tracking every object that moves, which slows each collection. */
export function stopTrackingObjects(): void {
  const session = new (builtin('inspector').Session)();
  session.connect();
  session.post('HeapProfiler.disable');
  session.disconnect();
}

/**
 * The profiler cannot see into a loop that V8 optimised before it began, and gives its samples to the caller. A
 * breakpoint has V8 compile a function anew. That is slow, so it is only for a thread that is stuck anyway.
 */
export function recompileRunning(): void {
  const session = new (builtin('inspector').Session)();
  session.connect();
  session.post('Debugger.enable', { maxScriptsCacheSize: 0 });
  for (const site of captureCallSites(recompileRunning, STUCK_FRAMES)) {
    const name = site.getScriptNameOrSourceURL() ?? '';
    if (!['application', 'library'].includes(roleOf(name))) continue;
    session.post('Debugger.setBreakpointByUrl', {
      url: builtin('path').isAbsolute(name) ? builtin('url').pathToFileURL(name).href : name,
      lineNumber: site.getLineNumber()! - 1,
      columnNumber: site.getColumnNumber()! - 1,
      condition: 'false',
    });
  }
  session.disconnect();
}

export const closeInspector = (): void => builtin('inspector').close();
