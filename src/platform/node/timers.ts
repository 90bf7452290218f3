import { builtin } from './builtin.js';

/** Calls back at intervals, without keeping the process alive. Returns how to stop. */
export function every(ms: number, callback: () => void): () => void {
  const { setInterval, clearInterval } = builtin('timers');
  const timer = setInterval(callback, ms).unref();
  return () => clearInterval(timer);
}
