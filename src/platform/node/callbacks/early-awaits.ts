/**
 * Before Node 24, `AsyncLocalStorage` keeps a store on the promise whose reaction is running. An `await`
 * has such a promise only if a promise hook was on when it began. So the awaits from before a program's
 * first storage is used have none and share one store, which `enterWith` changes for them all.
 *
 * Our hook gives each of them a promise. Those promises are noted here, and hidden from Node.
 */

import { builtin } from '../realm/builtin.js';
import { patch } from '../realm/patches.js';
import { captureCallSites } from '../realm/stack.js';

/** Only a stack trace tells an `await` from a `then`. So many are taken after the start, and after a storage is made. */
const TRACES_AT_START = 200;
const TRACES_FOR_STORAGE = 10_000;

type Hook = (promise: Promise<unknown>) => void;

export class EarlyAwaits {
  tracesLeft = 0;
  private promises: WeakSet<object> | undefined = undefined;

  constructor(private readonly isAnyHookOn: () => boolean) {
    const { prototype } = builtin('async_hooks').AsyncLocalStorage;
    if (!('_enable' in prototype)) return;
    this.tracesLeft = TRACES_AT_START;
    const onNewStorage = (): void => void (this.tracesLeft = TRACES_FOR_STORAGE);
    // The constructor sets this member, which from then on is the storage's own.
    patch(prototype, 'enabled', {
      configurable: true,
      set(value: boolean) {
        const plain = { value, writable: true, enumerable: true, configurable: true };
        Reflect.defineProperty(this, 'enabled', { __proto__: null, ...plain } as typeof plain);
        onNewStorage();
      },
    });
  }

  /** For a promise that `await` or `then` is making. Our frames end with `hook`. */
  note(promise: object, parent: object, hook: unknown): void {
    if (this.isAnyHookOn()) return void (this.tracesLeft = 0);
    this.tracesLeft--;
    const promises = (this.promises ??= new WeakSet());
    // `await` wraps any other value in a promise first, with or without a hook.
    promises.delete(parent);
    if (captureCallSites(hook, 1)[0]?.getFileName()) promises.add(promise);
  }

  /** One of Node's promise hooks, made to pass over those promises. */
  hideFrom(hook: Hook | undefined): Hook | undefined {
    const { promises } = this;
    return promises && hook ? (promise) => promises.has(promise) || hook(promise) : hook;
  }
}
