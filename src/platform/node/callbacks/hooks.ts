/** Carries a context from the code that makes a callback or a promise to the code that it runs. */

import type { Cause } from '../../cause.js';
import { noteMiss } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { Causes, OTHER_CAUSE, typeOfUnknown } from './causes.js';
import { nowAt, realTime } from '../realm/globals.js';
import { enableButForPromises } from './hook-effects.js';
import { idleTime } from './idle.js';
import { LostTimers, type Timer } from './lost-timers.js';
import { isProfiledByNode } from '../profiler.js';
import { Note, Stamp } from './stamps.js';
import { Ticks } from './ticks.js';

/** The clock is read once on either side of a gap between callbacks, and not at all where there is none. */
export interface Follower<Context> {
  /** What a new callback or promise is to carry. `await` and `then` make promises with a parent. */
  capture(promise?: object, parent?: object): Context | undefined;
  /** A callback begins inside another, or straight after one. */
  enter(context: Context | undefined): void;
  /** A callback begins a turn of the event loop, or else is a tick or a microtask. */
  enterAfterGap(context: Context | undefined, now: number, isTurn: boolean): void;
  /** The code around a callback goes on, or another callback follows at once. */
  exit(isNested: boolean): void;
  /** The thread may come to rest. */
  exitBeforeGap(now: number): void;
}

/** Hears what wakes the thread, and what that lets go on. A turn is one callback of the event loop's. */
export interface TurnListener<Turn, Mark> {
  /** The turn under way, which an immediate that is made now goes on with. */
  readonly turn: Turn;
  /** Comes before the callback's context is entered. An immediate has an `origin` in the place of a cause. */
  beginTurn(cause: Cause, origin: Turn | undefined, now: number): void;
  /** The turn's callback has entered its context. */
  calledBack(now: number): void;
  /** What a promise that `await` or `then` has made is to carry. Our frames end with `hook`. */
  mark(hook: unknown): Mark;
  /** A promise's reaction has entered its context. */
  resumed(mark: Mark | undefined): void;
  /** No callback is running, though more of this turn's may follow. */
  pause(now: number): void;
}

export interface Following<Context> {
  listen(listener: TurnListener<unknown, unknown> | undefined): void;
  /** Gives a context to the resource whose callback is running. */
  adopt(context: Context): void;
  /** Takes the hooks off, unless the program depends on them. Returns whether it has. */
  pause(): boolean;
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
  const idle = idleTime();
  if (!idle) return undefined;
  const { createHook, executionAsyncResource } = builtin('async_hooks');
  const causes = new Causes();
  let listener: TurnListener<unknown, unknown> | undefined;
  const ticks = new Ticks<Context>();
  const lostTimers = new LostTimers();
  /** The callbacks under way, by their ids or promises. */
  const running: unknown[] = [];
  /** Whether the outermost callback is a tick or a microtask, and whether it began straight after another. */
  let [isInJob, followsAtOnce] = [false, false];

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
  function stampResource(id: number, type: string, _trigger: number, resource: object): void {
    const { made } = lostTimers;
    if (made !== undefined) {
      made[made.length] = resource;
      made[made.length] = id;
    }
    try {
      if (type === 'TickObject') return ticks.add(id, follower.capture());
      if (type === 'PROMISE' || !isObject(resource)) return;
      if (type === 'Timeout') lostTimers.beforeStart(resource as Timer, id);
      Stamp.put(resource, follower.capture());
      if (type === 'Microtask') Note.put(resource, type);
      if (listener === undefined) return;
      Note.put(resource, type === 'Immediate' ? listener.turn : type);
      causes.noteNew(type, resource);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterJob(context: Context | undefined, key: unknown): void {
    const isAfterGap = running.length === 0 && !followsAtOnce;
    if (running.push(key) === 1) isInJob = true;
    if (!isAfterGap) return follower.enter(context);
    const time = realTime();
    idle!.jobBegins(time);
    follower.enterAfterGap(context, nowAt(time), false);
  }
  function enterReaction(promise: object): void {
    try {
      enterJob(Stamp.get(promise) as Context, promise);
      listener?.resumed(Note.get(promise));
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterCallback(id: number): void {
    try {
      if (ticks.isNext(id)) return enterJob(ticks.take(), id);
      const resource: object = Object(executionAsyncResource());
      const context = Stamp.get(resource) as Context;
      if (running.length > 0 || isJob(resource)) enterJob(context, id);
      else enterTurn(context, resource, id);
    } catch (error) {
      noteMiss(WHAT, error);
    }
  }
  function enterTurn(context: Context | undefined, resource: object, id: number): void {
    running.push(id);
    isInJob = false;
    const time = realTime();
    const now = nowAt(time);
    idle!.turnBegins(time);
    if (listener === undefined) return follower.enterAfterGap(context, now, true);
    const note = Note.get(resource) ?? typeOfUnknown(resource);
    if (typeof note === 'string') listener.beginTurn(causes.of(note, resource), undefined, now);
    else listener.beginTurn(OTHER_CAUSE, note, now);
    follower.enterAfterGap(context, now, true);
    listener.calledBack(now);
  }
  function exit(key: unknown): void {
    try {
      // A `vm` timeout cuts callbacks off without their exits. And the hooks may have been set inside a
      // callback, which ends without having begun.
      while (running.length > 1 && running.at(-1) !== key) {
        running.pop();
        follower.exit(true);
      }
      running.pop();
      if (running.length > 0) return follower.exit(true);
      followsAtOnce = isInJob && !ticks.isEmpty;
      if (followsAtOnce) return follower.exit(false);
      const time = realTime();
      const now = nowAt(time);
      follower.exitBeforeGap(now);
      idle!.callbackEnds(time);
      listener?.pause(now);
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
    unhook = () => (disable(), stop());
    // No hook tells of the end of the code that is running now, such as a main script.
    void Promise.resolve().then(() => void running.splice(0, running.length - 1));
  }
  function takeOff(): void {
    unhook?.();
    idle!.setWatched(false);
    ticks.clear();
    [unhook, running.length, isInJob, followsAtOnce] = [undefined, 0, false, false];
  }
  resume();
  const stopCorrecting = isProfiledByNode() ? idle.correctWhileSampling() : undefined;
  return {
    listen: (it) => void (listener = it),
    adopt: (context) => Stamp.put(executionAsyncResource(), context),
    pause: () => !idle.needsHooks && (takeOff(), true),
    resume,
    stop() {
      takeOff();
      stopCorrecting?.();
    },
  };
}

/** A microtask, or a tick from before the hooks were set. */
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
