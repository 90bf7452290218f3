/** A class has too much state to be copied, so its wrapper is a proxy. */

import type { Callable } from '../outcome/call.js';

/** `this.#x` and `#x in it`, and what esbuild, TypeScript and Babel compile them to. */
const USES_PRIVATE = /\.#|#[\w$]+ in |__private|classPrivate|assertClassBrand/;

/** A `class`, a built-in constructor, or a function whose instances have methods. */
export function isClass(fn: object): boolean {
  const prototype = Object.getOwnPropertyDescriptor(fn, 'prototype');
  if (typeof prototype?.value !== 'object' || prototype.value === null) return false;
  if (!Object.hasOwn(prototype.value, 'constructor'))
    return Object.keys(prototype.value).length > 0;
  return !prototype.writable || Reflect.ownKeys(prototype.value).length > 1;
}

export function classLike(
  Class: Callable,
  traps: Pick<ProxyHandler<Callable>, 'apply' | 'construct'>,
): Callable {
  const real = (receiver: unknown): unknown => (receiver === proxy ? Class : receiver);
  const adapted = new WeakMap<object, unknown>();

  /** A proxy has no source text and no private members: methods that need those get the class. */
  function adapt(member: Callable): unknown {
    const needsClass =
      member === Function.prototype.toString ||
      (!isClass(member) && USES_PRIVATE.test(String(member)));
    if (!needsClass) return member;
    return new Proxy(member, { apply: (_, self, args) => Reflect.apply(member, real(self), args) });
  }

  const proxy: Callable = new Proxy(Class, {
    ...traps,
    get(_, key, receiver) {
      const member: unknown = Reflect.get(Class, key, real(receiver));
      const own = Object.getOwnPropertyDescriptor(Class, key);
      // A field is not a method, and a proxy may not misreport a frozen member.
      if (typeof member !== 'function' || own?.enumerable || own?.writable === false) return member;
      if (!adapted.has(member)) adapted.set(member, adapt(member as Callable));
      return adapted.get(member);
    },
    set: (_, key, value, receiver) => Reflect.set(Class, key, value, real(receiver)),
  });
  return proxy;
}
