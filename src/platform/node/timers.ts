import { guarded } from '../guard.js';
import { builtin } from './realm/builtin.js';
import { unfaked } from './realm/host.js';

const setInterval = unfaked(builtin('timers'), 'setInterval');
const clearInterval = unfaked(builtin('timers'), 'clearInterval');

/** Calls back at intervals, without keeping the process alive. Returns how to stop. */
export function every(ms: number, what: string, callback: () => void): () => void {
  const timer = setInterval(guarded<void>(what, callback), ms).unref();
  return () => clearInterval(timer);
}
