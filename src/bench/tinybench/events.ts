import { checkType } from '../../input/checks.js';
import type { BenchEvents, Details } from './api.js';

export function emit(
  target: EventTarget,
  type: BenchEvents,
  { task, error, reason }: Details = {},
): void {
  target.dispatchEvent(Object.assign(new Event(type), { task, error, reason }));
}

export function onAbort(signal: AbortSignal | null | undefined, listener: () => void): void {
  if (signal === undefined || signal === null) return;
  checkType('signal.addEventListener', signal.addEventListener, 'function');
  signal.addEventListener('abort', listener, { once: true });
}
