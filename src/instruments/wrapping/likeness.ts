/** Gives a wrapper what frameworks read from a function. */

import type { Callable } from '../outcome/call.js';

/** What the `reflect-metadata` polyfills add to `Reflect`. */
interface Metadata {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

/** Members that the engine gives to functions. Any other is the application's, and may change. */
const STANDARD: PropertyKey[] = ['length', 'name', 'prototype'];
const SLOPPY: PropertyKey[] = ['arguments', 'caller'];

export function makeAlike(wrapper: Callable, model: Callable): Callable {
  Object.setPrototypeOf(wrapper, Object.getPrototypeOf(model));
  // Dependency injectors and test runners read the names of the parameters from the source.
  const toString = (): string => model.toString();
  Object.defineProperty(wrapper, 'toString', {
    value: toString,
    writable: true,
    configurable: true,
  });
  if (wrapper.prototype) wrapper.prototype = model.prototype;
  for (const key of Reflect.ownKeys(model)) {
    if (SLOPPY.includes(key)) continue;
    const member = Object.getOwnPropertyDescriptor(model, key)!;
    Reflect.defineProperty(
      wrapper,
      key,
      STANDARD.includes(key) ? member : live(model, key, member),
    );
  }
  return wrapper;
}

function live(model: object, key: PropertyKey, member: PropertyDescriptor): PropertyDescriptor {
  if ('value' in member && !member.writable) return member;
  return {
    get: () => Reflect.get(model, key),
    set: (value) => Reflect.set(model, key, value),
    enumerable: member.enumerable,
    configurable: true,
  };
}

export function copyMetadata(model: object, wrapper: object): void {
  const reflect = Reflect as unknown as Metadata;
  for (const key of reflect.getOwnMetadataKeys?.(model) ?? []) {
    reflect.defineMetadata(key, reflect.getOwnMetadata(key, model), wrapper);
  }
}
