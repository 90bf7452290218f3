import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { isNode, process, threadWide } from '../realm/host.js';
import { onLeaving } from '../realm/patches.js';
import { onSandboxEnd } from '../realm/sandbox.js';

/** Calls back when the thread exits by itself. No signal is touched. Returns how to cancel. */
export function onExit(what: string, work: () => void): () => void {
  const callback = (): void => guard(what, work);
  let wanted = true;
  const cancel = (): void => {
    wanted = false;
    process.off('exit', callback);
  };
  onSandboxEnd(() => wanted && (cancel(), callback()), true);
  process.prependListener('exit', callback);
  return cancel;
}

/** Whether the thread is exiting by itself. */
export const isExiting = (): boolean => Reflect.get(process, '_exiting') === true;

export const finalSaves = threadWide('final saves', () => ({ areUnderWay: false }));

/** Whether it is exiting, or is being saved before something else ends it. */
export const isEnding = (): boolean => isExiting() || finalSaves.areUnderWay;

/** Calls back just before `process.execve` replaces the program, or fails to. Returns how to cancel. */
export function beforeExecve(what: string, work: () => unknown): () => void {
  if (!isNode || !('execve' in process)) return () => {};
  const callbacks = threadWide('execve', () => {
    const all = new Set<() => void>();
    const channel = builtin('diagnostics_channel').channel('process.execve');
    const callAll = (): void => guard(what, () => all.forEach((callback) => callback()));
    channel.subscribe(callAll);
    onLeaving(() => channel.unsubscribe(callAll));
    // Node holds a channel only weakly.
    return { all, channel };
  }).all;
  const callback = (): void => void guard(what, work);
  callbacks.add(callback);
  return () => callbacks.delete(callback);
}
