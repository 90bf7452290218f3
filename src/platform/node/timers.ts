import { builtin } from './builtin.js';
import { unfaked } from './host.js';

/** Calls back at intervals, without keeping the process alive. Returns how to stop. */
export function every(ms: number, callback: () => void): () => void {
  const timer = unfaked(builtin('timers'), 'setInterval')(callback, ms).unref();
  return () => unfaked(builtin('timers'), 'clearInterval')(timer);
}
