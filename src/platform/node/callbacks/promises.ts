/** Watches native promises from outside, so that they are neither changed nor marked as handled. */

import { guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { isNode } from '../realm/host.js';

type Settled = (failed: boolean) => void;

const BRIEF = {
  depth: 0,
  colors: false,
  customInspect: false,
  getters: false,
  sorted: false,
  maxArrayLength: 0,
  maxStringLength: 0,
};

const WHAT = 'the ends of spans';

const watchers = new WeakMap<object, Settled[]>();
let watched = 0;
/** V8's hook slows every promise down a little, so it is on only while one is watched. */
let unhook: (() => void) | undefined;

/** Calls back for every promise, just before it is fulfilled or rejected. Returns how to stop. */
export const onSettled = (settled: (promise: object) => void): (() => void) =>
  builtin('v8').promiseHooks.onSettled(guarded(WHAT, settled)) as () => void;

/** Calls back when `promise` has settled. Returns false if that cannot be done here. */
export function watchPromise(promise: object, settled: Settled): boolean {
  if (!isNode || !builtin('util').types.isPromise(promise)) return false;
  const state = stateOf(promise);
  if (state !== 'pending') settled(state === 'rejected');
  else if (watchers.has(promise)) watchers.get(promise)!.push(settled);
  else {
    watchers.set(promise, [settled]);
    if (watched++ === 0) unhook = onSettled(onResolve);
  }
  return true;
}

function onResolve(promise: object): void {
  if (watchers.has(promise)) void afterThisJob(promise);
}

async function afterThisJob(promise: object): Promise<void> {
  await undefined;
  guarded(WHAT, lookAgain)(promise);
}

function lookAgain(promise: object): void {
  const callbacks = watchers.get(promise);
  const state = stateOf(promise);
  if (!callbacks || state === 'pending') return;
  watchers.delete(promise);
  if (--watched === 0) unhook?.();
  for (const settled of callbacks) settled(state === 'rejected');
}

/** `inspect` is the only public way to a promise's state that does not handle it. */
function stateOf(promise: object): string {
  try {
    const text = builtin('util').inspect(promise, BRIEF);
    return /^[^{]*\{\s*<(pending|rejected)>/.exec(text)?.[1] ?? 'fulfilled';
  } catch {
    return 'fulfilled'; // Only a value can refuse to be printed, so there is one.
  }
}
