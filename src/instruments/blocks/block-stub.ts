import type { BlockTimer, BlockTimerClass } from './api.js';

/** block-timer's classes are ES5 functions: they work with `new` and without. */
export function newOptional<Class extends new (...args: never[]) => object>(
  Class: Class,
): Class & ((...args: ConstructorParameters<Class>) => InstanceType<Class>) {
  return new Proxy(Class, { apply: (_, __, args) => new Class(...(args as never[])) }) as never;
}

/** What `BlockTimer` is when stubbed, and when the gate is off. */
export const Stub: BlockTimerClass = newOptional(
  class BlockTimerStub implements BlockTimer {
    isStub = true;
    static create(): BlockTimer {
      return new Stub();
    }
    static stub(): BlockTimer {
      return new Stub();
    }
    static get Stub(): BlockTimerClass {
      return Stub;
    }
    start(): this {
      return this;
    }
    stop(): this {
      return this;
    }
    log(): this {
      return this;
    }
    stub(): this {
      return this;
    }
    dump(): void {}
    toString(): string {
      return '';
    }
    inspect(): string {
      return '';
    }
    [Symbol.for('nodejs.util.inspect.custom')](): string {
      return '';
    }
  },
);
