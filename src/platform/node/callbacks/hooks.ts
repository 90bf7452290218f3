/** Carries a context from the code that makes a callback or a promise to the code that it runs. */

import { UNKNOWN_CAUSE, type Cause, type Waking } from '../../cause.js';
import { guarded, noteMiss } from '../../guard.js';
import { isProfiledByNode } from '../profiler.js';
import { builtin } from '../realm/builtin.js';
import { Causes, typeOfUnknown } from './causes.js';
import { earlyAwaitsOfThread, enableButForPromises } from './hook-effects.js';
import { idleCounter } from './idle.js';
import { LostTimers, type NodeTimeout } from './lost-timers.js';
import { followSleeps, type Sleeper } from './sleeps.js';
import { PromiseStamp, ResourceStamp } from './stamps.js';
import { Ticks } from './ticks.js';

export interface Timer {
  _destroyed: boolean;
  hasRef(): boolean;
}

/** A callback's `key` is the same at its entry and its exit. */
export interface Follower<Context> extends Sleeper {
  /** How many callbacks are running, and whether the thread may have come to rest since the last. */
  readonly depth: number;
  readonly isResting: boolean;
  readonly turn: Waking;
  /** What a new callback is to carry. Our frames end with `hook`. */
  captureForCallback(hook: unknown, isTick: boolean): Context | undefined;
  /** `await` and `then` make promises with a parent. */
  captureForPromise(
    promise: object,
    parent: object | undefined,
    hook: unknown,
  ): Context | undefined;
  /** The running code has set a timer. */
  noteTimer(timer: Timer): void;
  /** The event loop has made a callback. */
  enterTurn(context: Context | undefined, cause: Cause, woke?: number): void;
  /** A tick, a microtask, or a callback inside another. */
  enter(key: unknown, context: Context | undefined): void;
  enterReaction(promise: object, context: Context | undefined): void;
  /** `isFollowed`: a tick is waiting, so the thread cannot come to rest. */
  exit(key: unknown, isFollowed: boolean): void;
}

export interface Following<Context> {
  /** Whether each turn is to have its cause. */
  tellCauses(isWanted: boolean): void;
  /** Gives a context to the resource whose callback is running. */
  adopt(context: Context): void;
  /** How many ticks, timers and requests to the system the thread has made, also while this was paused. */
  operations(): number;
  pause(): void;
  resume(): void;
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
  const idle = idleCounter();
  if (!idle) return undefined;
  const { AsyncResource, createHook, executionAsyncResource } = builtin('async_hooks');
  const ticks = new Ticks<Context>();
  const lostTimers = new LostTimers();
  const earlyAwaits = earlyAwaitsOfThread();
  const { isPromise } = builtin('util').types;
  /**
   * Beside a hook or a storage of the program's, Node tells our async hook of promises' reactions too.
   * Our promise hook has those already. These are the ids of the ones that are running.
   */
  const reactions: number[] = [];
  let causes: Causes | undefined;
  /** The id of the callback that began this turn. */
  let turnId = -1;

  // An error in a hook would end the process. These run too often to be wrapped by `guarded`.
  function stampPromise(promise: object, parent: object | undefined): void {
    try {
      const stamp = follower.captureForPromise(promise, parent, stampPromise);
      if (stamp !== undefined) new PromiseStamp(promise, stamp);
      if (earlyAwaits.tracesLeft > 0 && parent) earlyAwaits.note(promise, parent, stampPromise);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function stampResource(id: number, type: string, _trigger: number, resource: object): void {
    const { made } = lostTimers;
    if (made !== undefined) {
      made[made.length] = resource;
      made[made.length] = id;
    }
    try {
      if (type === 'TickObject') ticks.add(id, follower.captureForCallback(stampResource, true));
      else if (type !== 'PROMISE' && isObject(resource)) stampOther(id, type, resource);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function stampOther(id: number, type: string, resource: object): void {
    if (type === 'Timeout') {
      lostTimers.beforeStart(resource as NodeTimeout, id);
      follower.noteTimer(resource as Timer);
    }
    const { cause, woke } = follower.turn;
    const context = follower.captureForCallback(stampResource, false);
    ResourceStamp.put(resource, context, type === 'Immediate' ? { cause, woke } : type);
    causes?.noteNew(type, resource);
  }
  function enterReaction(promise: object): void {
    try {
      follower.enterReaction(promise, PromiseStamp.of(promise) as Context);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterCallback(id: number): void {
    try {
      if (ticks.isNext(id)) follower.enter(id, ticks.take());
      else enterOther(id, Object(executionAsyncResource()));
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterOther(id: number, resource: object): void {
    const kind = ResourceStamp.kindOf(resource) as string | Omit<Waking, 'number'> | undefined;
    if (kind === undefined && isPromise(resource)) return void (reactions[reactions.length] = id);
    const context = ResourceStamp.contextOf(resource) as Context | undefined;
    // A parser calls back several times for one piece of input, and lets the ticks wait meanwhile.
    if (follower.depth > 0 || (id === turnId && !follower.isResting))
      return follower.enter(id, context);
    if (kind === 'Microtask') return follower.enter(id, context);
    if (kind === undefined && isTick(resource)) return follower.enter(id, ticks.skipTo(id));
    turnId = id;
    ticks.beginTurn();
    // A `vm` timeout may have cut one off.
    if (reactions.length > 0) reactions.length = 0;
    if (typeof kind === 'object') follower.enterTurn(context, kind.cause, kind.woke);
    else
      follower.enterTurn(
        context,
        causes?.of(kind ?? typeOfUnknown(resource), resource) ?? UNKNOWN_CAUSE,
      );
  }
  function exitCallback(id: number): void {
    if (reactions.length > 0 && reactions[reactions.length - 1] === id) reactions.length--;
    else exit(id);
  }
  function exit(key: unknown): void {
    try {
      follower.exit(key, ticks.areWaiting);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }

  const callbacks = {
    init: stampResource,
    before: enterCallback,
    after: exitCallback,
    trackPromises: false,
  };
  const hook = createHook(callbacks);
  let unhook: (() => void) | undefined;
  function resume(): void {
    if (unhook) return;
    idle!.setWatched(true);
    const disable = enableButForPromises(hook);
    const stop = builtin('v8').promiseHooks.createHook({
      init: stampPromise,
      before: enterReaction,
      after: exit,
    });
    const stopSleeps = followSleeps({
      fallAsleep: guarded(WHAT, (hook) => follower.fallAsleep(hook)),
      wakeUp: guarded<void>(WHAT, () => follower.wakeUp()),
    });
    unhook = () => (disable(), stop(), stopSleeps());
  }
  function takeOff(): void {
    unhook?.();
    unhook = undefined;
    idle!.setWatched(false);
    ticks.clear();
  }
  const stopCorrecting = isProfiledByNode() ? idle.correctWhileSampling() : undefined;
  return {
    tellCauses: (isWanted) => void (causes = isWanted ? new Causes() : undefined),
    adopt: (context) => ResourceStamp.adopt(executionAsyncResource(), context),
    operations: () => new AsyncResource('tickmark').asyncId(),
    pause() {
      takeOff();
      ticks.keepShape();
    },
    resume,
    stop() {
      takeOff();
      stopCorrecting?.();
    },
  };
}

const isTick = (resource: object): boolean => 'args' in resource && 'callback' in resource;

const isObject = (value: unknown): boolean =>
  typeof value === 'object' ? value !== null : typeof value === 'function';

/** A variable whose value the runtime itself carries on to callbacks. */
export function asyncVariable<Value>(): Variable<Value> | undefined {
  const storage = new (builtin('async_hooks').AsyncLocalStorage<Value>)();
  return { get: () => storage.getStore(), set: (value) => storage.enterWith(value) };
}
