import { checkType } from '../core/checks.js';
import type { Task } from './task.js';

export type EventName =
  | 'abort'
  | 'add'
  | 'complete'
  | 'cycle'
  | 'error'
  | 'remove'
  | 'reset'
  | 'start'
  | 'todo'
  | 'warmup';

export interface BenchEvent extends Event {
  task?: Task;
  error?: Error;
}

type Listener = ((event: BenchEvent) => void) | { handleEvent(event: BenchEvent): void };
type Options = Parameters<EventTarget['addEventListener']>[2];

/** An `EventTarget` whose listeners are typed to get a `BenchEvent`. */
export class BenchEventTarget extends EventTarget {
  override addEventListener(type: EventName, listener: Listener | null, options?: Options): void {
    super.addEventListener(type, listener as never, options);
  }

  override removeEventListener(
    type: EventName,
    listener: Listener | null,
    options?: Options,
  ): void {
    super.removeEventListener(type, listener as never, options);
  }

  /** @internal */
  emit(type: EventName, task?: Task, error?: Error): void {
    this.dispatchEvent(Object.assign(new Event(type), { task, error }));
  }
}

/** @internal */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): void {
  if (signal !== undefined)
    checkType('signal.addEventListener', signal?.addEventListener, 'function');
  signal?.addEventListener('abort', listener, { once: true });
}
