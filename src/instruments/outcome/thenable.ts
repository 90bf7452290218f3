/**
 * Follows a thenable whose `then` may do anything, such as run a query. We never call it: we wait
 * until the application does, and listen to the callbacks that it passes.
 */

import type { OpenSpan } from '../span.js';
import { intercept, onCall, type Interceptor, type Method } from './intercept.js';

/** How many spans may wait on one object, such as a cached promise that nobody awaits. */
const MAX_SPANS = 1000;

const watches = new WeakMap<object, Watch>();

/** Ends a span after any result, and returns what the caller is to get. */
export type Follow = (result: unknown, span: OpenSpan) => unknown;

/** `native`: it is a promise with the engine's `then`, which `await` does not call. */
export function followThenable(
  thenable: object,
  span: OpenSpan,
  native: boolean,
  follow: Follow,
): void {
  const watch = watches.get(thenable) ?? new Watch(thenable, native, follow);
  if (watch.restore === undefined || watch.spans.length >= MAX_SPANS) span.drop();
  else {
    watches.set(thenable, watch);
    watch.spans.push(span);
    span.handOver();
  }
}

class Watch {
  readonly spans: OpenSpan[] = [];
  readonly restore: (() => void) | undefined;
  private readonly thenable: object;
  private readonly follow: Follow;
  private subscribed = false;

  constructor(thenable: object, native: boolean, follow: Follow) {
    this.thenable = thenable;
    this.follow = follow;
    this.restore = intercept(thenable, native ? this.awaitInterceptors() : this.interceptors());
  }

  private interceptors(): Record<string, Interceptor> {
    const then = onCall((method, self, args) => this.callThen(method, self, args));
    const other = onCall((method, self, args) => this.callOther(method, self, args));
    return {
      // A getter may turn out to give no function, and then there is nothing to wait for.
      then: (member) => (typeof member === 'function' ? then(member) : this.succeed(member)),
      catch: other,
      finally: other,
    };
  }

  /** `await` and `then` both read a native promise's `constructor`, and handle it straight after. */
  private awaitInterceptors(): Record<string, Interceptor> {
    const constructor = (member: unknown): unknown => {
      this.release();
      (this.thenable as Promise<unknown>).then(
        () => this.succeed(),
        () => this.fail(),
      );
      return member;
    };
    return { constructor };
  }

  private callThen(then: Method, self: unknown, args: unknown[]): unknown {
    this.release();
    this.subscribed = true;
    // Only a promise library is sure to take a callback that passes the outcome on like a missing one.
    const chains = 'catch' in this.thenable;
    const [onValue, onError, ...rest] = args;
    const callbacks = [
      preceded(onValue, () => this.succeed(), chains && ((value) => value)),
      preceded(onError, () => this.fail(), chains && rethrow),
      ...rest,
    ];
    return this.callOrFail(then, self, chains ? callbacks : callbacks.slice(0, args.length));
  }

  /** `catch` and `finally`, which need not go through `then`. If not, what they return is followed. */
  private callOther(method: Method, self: unknown, args: unknown[]): unknown {
    const last = args.length - 1;
    const told = args.map((arg, i) => (i === last ? preceded(arg, () => this.succeed()) : arg));
    const next = this.callOrFail(method, self, told);
    if (this.subscribed || next === this.thenable) return next;
    this.release();
    return this.spans.reduce(this.follow, next);
  }

  private callOrFail(method: Method, self: unknown, args: unknown[]): unknown {
    let returned = false;
    try {
      // A lazy query does its work here.
      const result = this.spans[0].within(() => Reflect.apply(method, self, args));
      returned = true;
      return result;
    } finally {
      if (!returned) this.fail();
    }
  }

  private release(): void {
    if (watches.get(this.thenable) === this) watches.delete(this.thenable);
    this.restore?.();
  }

  private succeed<Value>(value?: Value): Value | undefined {
    this.release();
    for (const span of this.spans) span.succeed();
    return value;
  }

  private fail(): void {
    this.release();
    for (const span of this.spans) span.end();
  }
}

function rethrow(error: unknown): never {
  throw error;
}

/** `callback`, or else `fallback`, with `first` called ahead of it. */
function preceded(
  callback: unknown,
  first: () => void,
  fallback: ((outcome: unknown) => unknown) | false = false,
): unknown {
  const target = typeof callback === 'function' ? callback : fallback;
  if (!target) return callback;
  return onCall((method, self, args) => (first(), Reflect.apply(method, self, args)))(target);
}
