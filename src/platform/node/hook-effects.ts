/** An async hook changes two things that a program can see. This undoes both. */

import type { AsyncHook } from 'node:async_hooks';
import { builtin } from './builtin.js';
import { threadWide } from './host.js';

/**
 * A hook has Node put ids on every promise, where `console.log` shows them, unless Node is new enough
 * for `trackPromises: false`. On an older one its call to set that up is passed over, if the ids are
 * not there already. It makes the call again for any hook that the application enables.
 */
export function enableButForPromises(hook: AsyncHook): void {
  const { promiseHooks } = builtin('v8');
  const { createHook } = promiseHooks;
  const haveIds = Object.getOwnPropertySymbols((async (): Promise<void> => {})()).length > 0;
  if (haveIds || knowsTrackPromises()) return void hook.enable();
  Reflect.set(promiseHooks, 'createHook', () => () => {});
  try {
    hook.enable();
  } finally {
    Reflect.set(promiseHooks, 'createHook', createHook);
  }
}

function knowsTrackPromises(): boolean {
  let asked = false;
  const options = Object.defineProperty({}, 'trackPromises', { get: () => void (asked = true) });
  builtin('async_hooks').createHook(options);
  return asked;
}

/** Node refuses `new AsyncResource('')` only while a hook is on, so it gets a name. */
export function allowUnnamedResources(): void {
  threadWide('unnamed resources', replaceAsyncResource);
}

function replaceAsyncResource(): void {
  const hooks = builtin('async_hooks');
  const Original = hooks.AsyncResource;
  const { construct } = Reflect;
  const Lenient: typeof Original = new Proxy(Original, {
    construct(_, args, target) {
      if (args[0] === '') args[0] = 'unnamed';
      return construct(Original, args, target === Lenient ? Original : target);
    },
  });
  if (!Reflect.set(hooks, 'AsyncResource', Lenient)) return;
  Reflect.set(Original.prototype, 'constructor', Lenient);
  // An ES module may have imported the class already.
  builtin('module').syncBuiltinESMExports();
}
