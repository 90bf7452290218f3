/** Ends a span when a function's work is over, be that a return, a throw or a promise. */

/** Ends a span, once, and returns its argument. */
export type End = <Value = void>(value?: Value) => Value;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  if (typeof value !== 'object' && typeof value !== 'function') return false;
  try {
    return typeof (value as PromiseLike<unknown> | null)?.then === 'function';
  } catch {
    return false; // A strict proxy throws on a member that it lacks.
  }
}

/**
 * Calls `onValue` or `onError` when `thenable` settles, and returns what the caller is to get in
 * its place. To watch a promise is to handle it, so the original would hide a rejection that
 * nobody handles; the one returned here rejects in its stead.
 */
export function whenSettled<Thenable extends PromiseLike<unknown>>(
  thenable: Thenable,
  onValue: (value: unknown) => unknown,
  onError: () => void,
): Thenable {
  const outcome = Promise.resolve(thenable).then(onValue, (error: unknown) => {
    onError();
    throw error;
  });
  const plain = Object.getPrototypeOf(thenable) === Promise.prototype;
  if (plain && Object.keys(thenable).length === 0)
    return outcome as PromiseLike<unknown> as Thenable;
  return withMembersOf(thenable, outcome);
}

/**
 * `outcome`, with the other members of `original`: a request's `abort`, a query's `where`. Awaiting
 * it does not call the original's `then` again, which would run a lazy query twice.
 */
function withMembersOf<Thenable extends object>(
  original: Thenable,
  outcome: Promise<unknown>,
): Thenable {
  // The target is a stand-in, as a proxy may not misreport the `then` of a frozen object.
  const facade = new Proxy(Object.create(original) as Thenable, {
    get(_, key) {
      if (key === 'then' || key === 'catch' || key === 'finally') return outcome[key].bind(outcome);
      const member: unknown = Reflect.get(original, key);
      if (typeof member !== 'function' || key === 'constructor') return member;
      return (...args: unknown[]): unknown => {
        const result: unknown = member.apply(original, args);
        return result === original ? facade : result;
      };
    },
    set: (_, key, value) => Reflect.set(original, key, value),
  });
  return facade;
}

/** Ends a span now, or when `result` settles. */
export function endAfter<Result>(result: Result, end: End): Result {
  return isThenable(result) ? whenSettled(result, end, end) : end(result);
}
