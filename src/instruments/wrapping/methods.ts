/** `wrapAll`: times the methods of an object or a class in place. */

import { invalid } from '../../input/errors.js';
import type { Callable, Site } from '../outcome/call.js';
import { isClass } from './class.js';
import { classNameOf, lineageOf, methodName } from './names.js';
import { isWrapper, wrapperOf } from './wrapper.js';

/** Returns the names of the methods that cannot be replaced. */
export function wrapMethods(
  target: object,
  prefix: string | undefined,
  siteOf: (name: string) => Site,
): string[] {
  if (Object(target) !== target) throw invalid('target', 'an object or a class', target);
  prefix ??= classNameOf(target);
  const holders: object[] = isClass(target) ? [target, (target as Callable).prototype] : [target];
  const refused: string[] = [];
  for (const holder of holders) {
    for (const [key, member] of methodsOf(holder)) {
      const name = methodName(prefix, key);
      const own = Object.hasOwn(holder, key);
      const value = wrapperOf(member.value, siteOf(name), own ? undefined : inherited(holder, key));
      const descriptor = own ? { value } : { ...member, value, enumerable: false };
      if (!Reflect.defineProperty(holder, key, descriptor)) refused.push(name);
    }
  }
  return refused;
}

/** The methods that are not timed yet. No getter is run. */
function methodsOf(holder: object): [string | symbol, PropertyDescriptor][] {
  const members = new Map<string | symbol, PropertyDescriptor>();
  for (const owner of lineageOf(holder).reverse()) {
    for (const key of Reflect.ownKeys(owner)) {
      members.set(key, Object.getOwnPropertyDescriptor(owner, key)!);
    }
  }
  return [...members].filter(
    ([key, { value }]) =>
      typeof value === 'function' && key !== 'constructor' && !isClass(value) && !isWrapper(value),
  );
}

/** Looks the method up at each call, as the prototype is shared and others may still change it. */
function inherited(holder: object, key: PropertyKey): Callable {
  return function (this: unknown, ...args) {
    return Reflect.apply(Reflect.get(Object.getPrototypeOf(holder), key, this), this, args);
  };
}
