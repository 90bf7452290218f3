/** `@timer.timed()`, in both dialects of decorators. */

import { failure } from '../../input/errors.js';
import type { Callable, Site } from '../outcome/call.js';
import { classNameOf, lineageOf, methodName } from './names.js';
import { wrapperOf } from './wrapper.js';

/** Decorates a method, as a standard decorator or under `experimentalDecorators`. */
export interface TimedDecorator {
  <Method extends Callable>(method: Method, context: { kind: 'method' }): Method | void;
  (owner: object, key: string | symbol, descriptor: PropertyDescriptor): void;
}

export function decorator(
  name: string | undefined,
  siteOf: (name: string) => Site,
): TimedDecorator {
  function standard(method: Callable, context: ClassMethodDecoratorContext<object>): Callable {
    const key = context.name;
    if (context.kind !== 'method') throw notAMethod(key);
    if (name !== undefined) return wrapperOf(method, siteOf(name));

    // The class does not exist yet. An initializer is the first to meet it, or a subclass of it.
    const site = siteOf(methodName('', key));
    const wrapper = wrapperOf(method, site);
    let isNamed = false;
    context.addInitializer(function () {
      if (isNamed) return;
      isNamed = true;
      site.series = siteOf(methodName(classNameOf(ownerOf(this, key, wrapper)), key)).series;
    });
    return wrapper;
  }

  function experimental(owner: object, key: string | symbol, member?: PropertyDescriptor): void {
    if (typeof member?.value !== 'function') throw notAMethod(key);
    member.value = wrapperOf(member.value, siteOf(name ?? methodName(classNameOf(owner), key)));
  }

  return ((first: never, second: never, third?: PropertyDescriptor) =>
    typeof second === 'object'
      ? standard(first, second)
      : experimental(first, second, third)) as TimedDecorator;
}

/** The prototype or class that declares a method, which another decorator may have replaced. */
function ownerOf(self: object, key: PropertyKey, method: Callable): object {
  const owners = lineageOf(self).filter((it) => Object.hasOwn(it, key));
  const exact = owners.find((it) => Object.getOwnPropertyDescriptor(it, key)!.value === method);
  return exact ?? owners[0] ?? self;
}

function notAMethod(key: string | symbol | undefined): Error {
  const what = key === undefined ? 'a class' : String(key);
  const message = `timed() decorates methods, and ${what} is not one`;
  return failure('ERR_TICKMARK_INVALID_ARGUMENT', message, TypeError);
}
