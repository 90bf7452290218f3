/** Carries a context from the code that makes a callback or a promise to the code that it runs. */

import type { AsyncHook } from 'node:async_hooks';
import { builtin } from './builtin.js';
import { isNode } from './host.js';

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
  if (!isNode()) return undefined;
  const { createHook, executionAsyncResource } = builtin('async_hooks');
  const enter = (resource: object): void => follower.enter(Stamp.get(resource) as Context);
  const exit = (): void => follower.exit();
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type !== 'PROMISE' && Object(resource) === resource)
        Stamp.put(resource, follower.capture());
    },
    before: () => enter(Object(executionAsyncResource())),
    after: exit,
  });
  enableButForPromises(hook);
  const unhook = builtin('v8').promiseHooks.createHook({
    init(promise, parent) {
      const context = follower.capture(promise, parent);
      if (context !== undefined) new Stamp(promise, context);
    },
    before: enter,
    after: exit,
  });
  return {
    adopt: (context) => Stamp.put(executionAsyncResource(), context),
    stop: () => (hook.disable(), unhook()),
  };
}

/**
 * An async hook has Node put ids on every promise, where `console.log` shows them. So, unless that
 * is going on already, Node's own call to set it up is passed over. It makes the call again for
 * any hook that the application enables.
 */
function enableButForPromises(hook: AsyncHook): void {
  const { promiseHooks } = builtin('v8');
  const { createHook } = promiseHooks;
  const haveIds = Object.getOwnPropertySymbols((async (): Promise<void> => {})()).length > 0;
  if (!haveIds) Reflect.set(promiseHooks, 'createHook', () => () => {});
  try {
    hook.enable();
  } finally {
    Reflect.set(promiseHooks, 'createHook', createHook);
  }
}

/** A variable whose value the runtime itself carries on to callbacks. */
export function asyncVariable<Value>(): Variable<Value> | undefined {
  const storage = new (builtin('async_hooks').AsyncLocalStorage<Value>)();
  return { get: () => storage.getStore(), set: (value) => storage.enterWith(value) };
}

/** The milliseconds for which this thread's event loop has had nothing to do. */
export function idleTime(): number {
  return isNode() ? builtin('perf_hooks').performance.nodeTiming.idleTime : 0;
}
