/** Our hooks change a few things that a program can see. This undoes them. */

import type { AsyncHook } from 'node:async_hooks';
import { guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { host, threadWide } from '../realm/host.js';
import { patch } from '../realm/patches.js';
import { EarlyAwaits } from './early-awaits.js';

const { apply } = Reflect;
const { queueMicrotask } = host;
/** Node keeps it. Any function of ours would keep a guest alive. */
const NOTHING = Function.prototype;

/** The hooks that are on. `hasEarlier`: the program has one from before we began to look. */
interface Hooks {
  ours: Set<AsyncHook>;
  theirs: Set<AsyncHook>;
  hasEarlier: boolean;
  earlyAwaits: EarlyAwaits;
  /** Node's own methods. */
  enable(this: AsyncHook): AsyncHook;
  disable(this: AsyncHook): AsyncHook;
  AsyncResource: new (type: string) => object;
}

const hooksOfThread = (): Hooks => threadWide('async hooks', followHooks);

export const earlyAwaitsOfThread = (): EarlyAwaits => hooksOfThread().earlyAwaits;

const hasTheirs = ({ theirs, hasEarlier }: Hooks): boolean => theirs.size > 0 || hasEarlier;

/**
 * A hook has Node put ids on every promise, where `console.log` shows them, unless Node is new enough
 * for `trackPromises: false`. On an older one its call to set that up is passed over, unless a hook of
 * the program's needs the ids. Returns how to disable the hook.
 */
export function enableButForPromises(hook: AsyncHook): () => void {
  const hooks = hooksOfThread();
  hooks.ours.add(hook);
  enableOurs(hooks, hook);
  return () => {
    hooks.ours.delete(hook);
    apply(hooks.disable, hook, []);
  };
}

function enableOurs(hooks: Hooks, hook: AsyncHook): void {
  enableWith(hooks, hook, hasTheirs(hooks) || knowsTrackPromises());
}

/** Each time that an async hook is enabled, Node sets its own promise hooks anew. */
function enableWith(hooks: Hooks, hook: AsyncHook, isForPromises: boolean): AsyncHook {
  const { promiseHooks } = builtin('v8');
  const { createHook } = promiseHooks;
  const { earlyAwaits } = hooks;
  const createNodesHook: typeof createHook = ({ init, settled, before, after }) =>
    isForPromises
      ? createHook({
          init,
          settled,
          before: earlyAwaits.hideFrom(before),
          after: earlyAwaits.hideFrom(after),
        })
      : NOTHING;
  Reflect.set(promiseHooks, 'createHook', createNodesHook);
  try {
    return apply(hooks.enable, hook, []);
  } finally {
    Reflect.set(promiseHooks, 'createHook', createHook);
  }
}

/** Node takes the ids away when no hook at all is left. So after the program's last, ours go off and on. */
function followHooks(): Hooks {
  const { createHook, AsyncResource } = builtin('async_hooks');
  const prototype: AsyncHook = Object.getPrototypeOf(createHook({}));
  const hooks: Hooks = {
    ours: new Set(),
    theirs: new Set(),
    hasEarlier: Object.getOwnPropertySymbols((async (): Promise<void> => {})()).length > 0,
    earlyAwaits: new EarlyAwaits(() => hasTheirs(hooks)),
    enable: prototype.enable,
    disable: prototype.disable,
    AsyncResource,
  };
  const review = guarded<void>('the call tree', () => {
    if (hooks.theirs.size > 0 || hooks.ours.size === 0) return;
    for (const hook of hooks.ours) apply(hooks.disable, hook, []);
    hooks.hasEarlier ||= isAnyHookOn(hooks);
    for (const hook of hooks.ours) enableOurs(hooks, hook);
  });
  function enable(this: AsyncHook): AsyncHook {
    hooks.theirs.add(this);
    return enableWith(hooks, this, true);
  }
  function disable(this: AsyncHook): AsyncHook {
    if (!hooks.theirs.delete(this)) hooks.hasEarlier = false;
    // Not at once, as a promise's reaction that has begun with an id has to end with it.
    if (hooks.theirs.size === 0 && hooks.ours.size > 0) queueMicrotask(review);
    return apply(hooks.disable, this, []);
  }
  patch(prototype, 'enable', { value: enable });
  patch(prototype, 'disable', { value: disable });
  allowUnnamedResources();
  return hooks;
}

/** Node refuses an empty name only while a hook with `init` is on. */
function isAnyHookOn({ AsyncResource }: Hooks): boolean {
  try {
    return !new AsyncResource('');
  } catch {
    return true;
  }
}

function knowsTrackPromises(): boolean {
  let asked = false;
  const options = Object.defineProperty({}, 'trackPromises', { get: () => void (asked = true) });
  builtin('async_hooks').createHook(options);
  return asked;
}

/** Our hook would have Node refuse `new AsyncResource('')`, so that gets a name. */
function allowUnnamedResources(): void {
  const hooks = builtin('async_hooks');
  const Original = hooks.AsyncResource;
  const { construct } = Reflect;
  const Lenient: typeof Original = new Proxy(Original, {
    construct(_, args, target) {
      if (args[0] === '') args[0] = 'unnamed';
      return construct(Original, args, target === Lenient ? Original : target);
    },
  });
  if (!patch(hooks, 'AsyncResource', { value: Lenient })) return;
  patch(Original.prototype, 'constructor', { value: Lenient });
  // An ES module may have imported the class already.
  builtin('module').syncBuiltinESMExports();
}
