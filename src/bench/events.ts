import { checkType } from '../input/checks.js';
import type { TimerSaturationReason } from './saturation.js';
import type { Task } from './task.js';

export type BenchEvents =
  | 'abort'
  | 'add'
  | 'complete'
  | 'cycle'
  | 'error'
  | 'remove'
  | 'reset'
  | 'start'
  | 'todo'
  | 'warmup'
  | 'warning';

export type BenchEventsWithTask = 'add' | 'cycle' | 'error' | 'remove' | 'todo' | 'warning';
export type TaskEvents = Exclude<BenchEvents, 'add' | 'remove' | 'todo'>;

type Target = 'bench' | 'task';

interface Details {
  task?: Task;
  error?: Error;
  reason?: TimerSaturationReason;
}

/** An event, with the details that its type and its target make certain. */
export type BenchEvent<
  Type extends BenchEvents = BenchEvents,
  Of extends Target = 'bench',
> = Event &
  Details & { readonly type: Type } & ([Type] extends ['error'] ? { error: Error } : unknown) &
  (Of extends 'task'
    ? { task: Task }
    : [Type] extends [BenchEventsWithTask]
      ? { task: Task }
      : unknown);

export type EventListener<Type extends BenchEvents, Of extends Target = 'bench'> = (
  event: BenchEvent<Type, Of>,
) => void;

export interface EventListenerObject<Type extends BenchEvents, Of extends Target = 'bench'> {
  handleEvent(event: BenchEvent<Type, Of>): void;
}

type Listener<Type extends BenchEvents, Of extends Target> =
  EventListener<Type, Of> | EventListenerObject<Type, Of> | null;
type Options = Parameters<EventTarget['addEventListener']>[2];
type Plain = Parameters<EventTarget['addEventListener']>[1];

/** An `EventTarget` whose listeners are typed to get a `BenchEvent`. */
export class BenchEventTarget<Of extends Target> extends EventTarget {
  /** Whether anything has listened for its start. @internal */
  startIsWatched = false;

  override addEventListener<Type extends BenchEvents>(
    type: Type,
    listener: Listener<Type, Of>,
    options?: Options,
  ): void;
  override addEventListener(type: string, listener: Plain, options?: Options): void;
  override addEventListener(type: string, listener: unknown, options?: Options): void {
    this.startIsWatched ||= type === 'start';
    super.addEventListener(type, listener as Plain, options);
  }

  override removeEventListener<Type extends BenchEvents>(
    type: Type,
    listener: Listener<Type, Of>,
    options?: Options,
  ): void;
  override removeEventListener(type: string, listener: Plain, options?: Options): void;
  override removeEventListener(type: string, listener: unknown, options?: Options): void {
    super.removeEventListener(type, listener as Plain, options);
  }

  /** @internal */
  emit(type: BenchEvents, { task, error, reason }: Details = {}): void {
    this.dispatchEvent(Object.assign(new Event(type), { task, error, reason }));
  }
}

/** @internal */
export function onAbort(signal: AbortSignal | null | undefined, listener: () => void): void {
  if (signal === undefined || signal === null) return;
  checkType('signal.addEventListener', signal.addEventListener, 'function');
  signal.addEventListener('abort', listener, { once: true });
}
