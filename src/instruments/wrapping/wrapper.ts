/** Makes the function that times another. It is of the same kind, as frameworks go by that. */

import { beginSpan, endSpan } from '../../core/span.js';
import { shared } from '../../platform/shared.js';
import { callWithin, endPlainAfter, isObject, type Callable, type Site } from '../outcome/call.js';
import { NestedSpan, type OpenSpan } from '../span.js';
import { classLike, isClass } from './class.js';
import { copyMetadata, makeAlike } from './likeness.js';

const { apply } = Reflect;

const wrappers = shared('wrappers', () => new WeakSet<object>());

export const isWrapper = (fn: object): boolean => wrappers.has(fn);

/** A function that looks like `model`, and times calls of `fn`. */
export function wrapperOf<Fn extends Callable>(model: Fn, site: Site, fn: Callable = model): Fn {
  const wrapper: Callable = isClass(model)
    ? classLike(model, {
        apply: (_, self, args) => callWithin(open(site), fn, self, args),
        construct: (_, args, target) => construct(site, fn, args, target === wrapper ? fn : target),
      })
    : makeAlike(shapeOf(model)(fn, site), model);
  copyMetadata(model, wrapper);
  wrappers.add(wrapper);
  return wrapper as Fn;
}

function shapeOf(model: Callable): (fn: Callable, site: Site) => Callable {
  const kind: unknown = Object.getPrototypeOf(model)?.[Symbol.toStringTag];
  if (kind === 'AsyncFunction') return asyncFunction;
  if (kind === 'GeneratorFunction') return generatorFunction;
  if (kind === 'AsyncGeneratorFunction') return asyncGeneratorFunction;
  // A bound function has no `prototype`, and may be a constructor all the same.
  const constructs = Object.hasOwn(model, 'prototype') || String(model.name).startsWith('bound ');
  return constructs ? ordinaryFunction : method;
}

const open = ({ spans, series }: Site): OpenSpan | undefined => spans.open(series, 'call');

function construct(site: Site, fn: Callable, args: unknown[], target: unknown): object {
  const span = open(site);
  try {
    return Reflect.construct(fn, args, target as Callable);
  } finally {
    span?.end();
    span?.leave();
  }
}

/** Calls `fn` until it first waits. */
function call(span: OpenSpan | undefined, fn: Callable, self: unknown, args: unknown[]): unknown {
  try {
    return Reflect.apply(fn, self, args);
  } finally {
    span?.leave();
  }
}

/** A generator for `yield*`, whose steps are the span's work, and not what happens between them. */
function stepsWithin<Steps extends Generator | AsyncGenerator>(
  span: OpenSpan | undefined,
  steps: Steps,
): Steps {
  if (!(span instanceof NestedSpan)) return steps;
  span.leave();
  const step = (method: 'next' | 'return' | 'throw') => (value: unknown) =>
    span.within(() => steps[method](value));
  const iterator = { next: step('next'), return: step('return'), throw: step('throw') };
  const key = Symbol.asyncIterator in steps ? Symbol.asyncIterator : Symbol.iterator;
  return { [key]: () => iterator } as never;
}

// The next two have the path of a plain call written out, and hand their arguments only to `apply`.
// That way V8 passes them on without making an array.

function ordinaryFunction(fn: Callable, site: Site): Callable {
  const callAny = anyCall(fn, site);
  const constructAny = (target: unknown, ...args: unknown[]): object =>
    construct(site, fn, args, target);
  const { spans } = site;
  return function timed(this: unknown, ...args) {
    if (new.target) return constructAny(new.target === timed ? fn : new.target, ...args);
    if (!spans.plainness.isPlain) return apply(callAny, this, args);
    const { series } = site;
    const begin = beginSpan(series);
    let result: unknown;
    try {
      result = apply(fn, this, args);
    } finally {
      if (!isObject(result)) endSpan(series, begin);
    }
    return isObject(result) ? endPlainAfter(fn, result, spans.recorder, series, begin) : result;
  };
}

/** Like an arrow function, a method has no `prototype` and refuses `new`. */
function method(fn: Callable, site: Site): Callable {
  const callAny = anyCall(fn, site);
  const { spans } = site;
  return {
    timed(this: unknown, ...args: unknown[]): unknown {
      if (!spans.plainness.isPlain) return apply(callAny, this, args);
      const { series } = site;
      const begin = beginSpan(series);
      let result: unknown;
      try {
        result = apply(fn, this, args);
      } finally {
        if (!isObject(result)) endSpan(series, begin);
      }
      return isObject(result) ? endPlainAfter(fn, result, spans.recorder, series, begin) : result;
    },
  }.timed;
}

function anyCall(fn: Callable, site: Site): Callable {
  return function callAny(this: unknown, ...args) {
    return callWithin(open(site), fn, this, args);
  };
}

function asyncFunction(fn: Callable, site: Site): Callable {
  const { spans } = site;
  return async function (this: unknown, ...args) {
    if (spans.plainness.isPlain) {
      const { series } = site;
      const begin = beginSpan(series);
      try {
        return await apply(fn, this, args);
      } finally {
        endSpan(series, begin);
      }
    }
    const span = open(site);
    try {
      return await call(span, fn, this, args);
    } finally {
      span?.end();
    }
  };
}

// A generator takes its arguments at the call, and runs its body at the first step. Only a
// parameter's default runs as early as that, so `fn` is called in the default of a missing key.
/* eslint-disable prefer-rest-params */
const STEPS = Symbol('steps');
type Args<Steps> = unknown[] & { [STEPS]?: Steps };

function generatorFunction(fn: Callable, site: Site): Callable {
  return function* (
    this: unknown,
    ...{ [STEPS]: steps = Reflect.apply(fn, this, arguments) }: Args<Generator>
  ) {
    const span = open(site);
    try {
      return yield* stepsWithin(span, steps!);
    } finally {
      span?.end();
    }
  };
}

function asyncGeneratorFunction(fn: Callable, site: Site): Callable {
  return async function* (
    this: unknown,
    ...{ [STEPS]: steps = Reflect.apply(fn, this, arguments) }: Args<AsyncGenerator>
  ) {
    const span = open(site);
    try {
      return yield* stepsWithin(span, steps!);
    } finally {
      span?.end();
    }
  };
}
