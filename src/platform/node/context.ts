/** Carries a context from the code that makes a callback or a promise to the code that it runs. */

import { noteMiss } from '../guard.js';
import { builtin } from './builtin.js';
import { allowUnnamedResources, enableButForPromises } from './hook-effects.js';
import { idleTime } from './idle.js';
import { isProfiledByNode } from './profiler.js';

export interface Follower<Context> {
  /** What a new callback or promise is to carry. `await` and `then` make promises with a parent. */
  capture(promise?: object, parent?: object): Context | undefined;
  enter(context: Context | undefined): void;
  exit(): void;
}

export interface Following<Context> {
  /** Gives a context to the resource whose callback is running. */
  adopt(context: Context): void;
  stop(): void;
}

export interface Variable<Value> {
  get(): Value | undefined;
  set(value: Value): void;
}

const WHAT = 'the call tree';

class Given {
  constructor(object: object) {
    return object;
  }
}

/** A private field on another's object. Unlike a symbol nothing can see it, and it beats a `WeakMap`. */
class Stamp extends Given {
  #context: unknown;

  constructor(object: object, context: unknown) {
    super(object);
    this.#context = context;
  }

  static put(object: object, context: unknown): void {
    if (#context in object) object.#context = context;
    else if (context !== undefined) new Stamp(object, context);
  }

  static get(object: object): unknown {
    return #context in object ? object.#context : undefined;
  }
}

/** Returns nothing where the runtime has no such hooks. */
export function followCallbacks<Context>(
  follower: Follower<Context>,
): Following<Context> | undefined {
  const idle = idleTime();
  if (!idle) return undefined;
  const { createHook, executionAsyncResource } = builtin('async_hooks');
  let depth = 0;

  // An error in a hook would end the process. These run too often to be wrapped by `guarded`.
  function stampPromise(promise: object, parent: object | undefined): void {
    try {
      const context = follower.capture(promise, parent);
      if (context !== undefined) new Stamp(promise, context);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function stampResource(_id: number, type: string, _trigger: number, resource: object): void {
    try {
      if (type !== 'PROMISE' && isObject(resource)) Stamp.put(resource, follower.capture());
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enter(resource: object): void {
    try {
      if (depth++ === 0) idle!.callbackBegins();
      follower.enter(isObject(resource) ? (Stamp.get(resource) as Context) : undefined);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function exit(): void {
    try {
      follower.exit();
      // The hooks may have been set inside a callback, which ends without having begun.
      if (depth === 0 || --depth === 0) idle!.callbackEnds();
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }

  const before = (): void => enter(executionAsyncResource());
  const callbacks = { init: stampResource, before, after: exit, trackPromises: false };
  const hook = createHook(callbacks);
  allowUnnamedResources();
  enableButForPromises(hook);
  const unhook = builtin('v8').promiseHooks.createHook({
    init: stampPromise,
    before: enter,
    after: exit,
  });
  const stopCorrecting = isProfiledByNode() ? idle.correctWhileSampling() : undefined;
  return {
    adopt: (context) => Stamp.put(executionAsyncResource(), context),
    stop() {
      hook.disable();
      unhook();
      stopCorrecting?.();
    },
  };
}

const isObject = (value: unknown): boolean =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

/** A variable whose value the runtime itself carries on to callbacks. */
export function asyncVariable<Value>(): Variable<Value> | undefined {
  const storage = new (builtin('async_hooks').AsyncLocalStorage<Value>)();
  return { get: () => storage.getStore(), set: (value) => storage.enterWith(value) };
}

/** The milliseconds for which this thread's event loop has had nothing to do. */
export const idleMs = (): number => idleTime()?.read() ?? 0;
