/** Carries a context from the code that makes a callback or a promise to the code that it runs. */

import type { Cause } from '../cause.js';
import { noteMiss } from '../guard.js';
import { builtin } from './builtin.js';
import { Causes, OTHER_CAUSE, typeOfUnknown } from './causes.js';
import { allowUnnamedResources, enableButForPromises } from './hook-effects.js';
import { idleTime } from './idle.js';
import { isProfiledByNode } from './profiler.js';
import { Note, Stamp } from './stamps.js';

/** A callback begins a turn of the event loop, or is a tick or a microtask after one, or runs inside another. */
export type Entrance = 'turn' | 'job' | 'nested';

export interface Follower<Context> {
  /** What a new callback or promise is to carry. `await` and `then` make promises with a parent. */
  capture(promise?: object, parent?: object): Context | undefined;
  enter(context: Context | undefined, entrance: Entrance): void;
  exit(isOutermost: boolean): void;
}

/** Hears what wakes the thread, and what that lets go on. A turn is one callback of the event loop's. */
export interface TurnListener<Turn, Mark> {
  /** The turn under way, which an immediate that is made now goes on with. */
  readonly turn: Turn;
  /** Comes before the callback's context is entered. An immediate has an `origin` in the place of a cause. */
  beginTurn(cause: Cause, origin: Turn | undefined): void;
  /** The turn's callback has entered its context. */
  calledBack(): void;
  /** What a promise that `await` or `then` has made is to carry. Our frames end with `hook`. */
  mark(hook: unknown): Mark;
  /** A promise's reaction has entered its context. */
  resumed(mark: Mark | undefined): void;
  /** No callback is running, though more of this turn's may follow. */
  pause(): void;
}

export interface Following<Context> {
  listen(listener: TurnListener<unknown, unknown> | undefined): void;
  /** Gives a context to the resource whose callback is running. */
  adopt(context: Context): void;
  stop(): void;
}

export interface Variable<Value> {
  get(): Value | undefined;
  set(value: Value): void;
}

const WHAT = 'the call tree';

/** Returns nothing where the runtime has no such hooks. */
export function followCallbacks<Context>(
  follower: Follower<Context>,
): Following<Context> | undefined {
  const idle = idleTime();
  if (!idle) return undefined;
  const { createHook, executionAsyncResource } = builtin('async_hooks');
  const causes = new Causes();
  let listener: TurnListener<unknown, unknown> | undefined;
  let depth = 0;

  // An error in a hook would end the process. These run too often to be wrapped by `guarded`.
  function stampPromise(promise: object, parent: object | undefined): void {
    try {
      const context = follower.capture(promise, parent);
      if (context !== undefined) new Stamp(promise, context);
      if (listener !== undefined && parent !== undefined)
        new Note(promise, listener.mark(stampPromise));
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function stampResource(_id: number, type: string, _trigger: number, resource: object): void {
    try {
      if (type === 'PROMISE' || !isObject(resource)) return;
      Stamp.put(resource, follower.capture());
      if (type === 'Microtask') Note.put(resource, type);
      if (listener === undefined || type === 'TickObject') return;
      Note.put(resource, type === 'Immediate' ? listener.turn : type);
      causes.noteNew(type, resource);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterReaction(promise: object): void {
    try {
      const isOutermost = depth++ === 0;
      if (isOutermost) idle!.callbackBegins();
      follower.enter(Stamp.get(promise) as Context, isOutermost ? 'job' : 'nested');
      listener?.resumed(Note.get(promise));
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterCallback(): void {
    try {
      const isOutermost = depth++ === 0;
      const resource: object = Object(executionAsyncResource());
      if (isOutermost) idle!.callbackBegins();
      const entrance = isOutermost ? (isJob(resource) ? 'job' : 'turn') : 'nested';
      const hearing = entrance === 'turn' ? listener : undefined;
      if (hearing) beginTurn(hearing, resource);
      follower.enter(Stamp.get(resource) as Context, entrance);
      hearing?.calledBack();
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function beginTurn(listener: TurnListener<unknown, unknown>, resource: object): void {
    const note = Note.get(resource) ?? typeOfUnknown(resource);
    if (typeof note === 'string') listener.beginTurn(causes.of(note, resource), undefined);
    else listener.beginTurn(OTHER_CAUSE, note);
  }
  function exit(): void {
    try {
      // The hooks may have been set inside a callback, which ends without having begun.
      const isOutermost = depth === 0 || --depth === 0;
      follower.exit(isOutermost);
      if (!isOutermost) return;
      idle!.callbackEnds();
      listener?.pause();
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }

  const callbacks = {
    init: stampResource,
    before: enterCallback,
    after: exit,
    trackPromises: false,
  };
  const hook = createHook(callbacks);
  allowUnnamedResources();
  enableButForPromises(hook);
  const unhook = builtin('v8').promiseHooks.createHook({
    init: stampPromise,
    before: enterReaction,
    after: exit,
  });
  const stopCorrecting = isProfiledByNode() ? idle.correctWhileSampling() : undefined;
  return {
    listen: (it) => void (listener = it),
    adopt: (context) => Stamp.put(executionAsyncResource(), context),
    stop() {
      hook.disable();
      unhook();
      stopCorrecting?.();
    },
  };
}

/** A tick is a plain object with a callback. */
const isJob = (resource: object): boolean =>
  ('args' in resource && 'callback' in resource) || Note.get(resource) === 'Microtask';

const isObject = (value: unknown): boolean =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

/** A variable whose value the runtime itself carries on to callbacks. */
export function asyncVariable<Value>(): Variable<Value> | undefined {
  const storage = new (builtin('async_hooks').AsyncLocalStorage<Value>)();
  return { get: () => storage.getStore(), set: (value) => storage.enterWith(value) };
}

/** The milliseconds for which this thread's event loop has had nothing to do. */
export const idleMs = (): number => idleTime()?.read() ?? 0;
