import { guard } from '../../guard.js';
import { process } from '../realm/host.js';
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
