import { host } from './host.js';
import { onSandboxEnd } from './sandbox.js';

/** Calls back when the thread exits by itself. No signal is touched. Returns how to cancel. */
export function onExit(callback: () => void): () => void {
  let wanted = true;
  const cancel = (): void => {
    wanted = false;
    host.process.off('exit', callback);
  };
  onSandboxEnd(() => wanted && (cancel(), callback()), true);
  host.process.prependListener('exit', callback);
  return cancel;
}
