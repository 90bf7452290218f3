/** Follows a generator that a function returned, from its first step until it finishes or is closed. */

import type { OpenSpan } from '../span.js';
import { intercept, onCall, type Method } from './intercept.js';

type Step = IteratorResult<unknown>;

const { isPrototypeOf } = Object.prototype;
const SYNC: object = Object.getPrototypeOf(function* () {}).prototype;
const ASYNC: object = Object.getPrototypeOf(async function* () {}).prototype;

/** A generator that is returned again, by a getter say, is not that call's work. */
const followed = new WeakSet<object>();

export const isGeneratorObject = (value: object): boolean =>
  isPrototypeOf.call(SYNC, value) || isPrototypeOf.call(ASYNC, value);

export function followGenerator(generator: object, span: OpenSpan): void {
  if (followed.has(generator)) return span.succeed();
  followed.add(generator);
  const isAsync = isPrototypeOf.call(ASYNC, generator);
  let resume: (() => void) | undefined = span.pause();

  function check(step: Step): Step {
    if (step.done) {
      restore?.();
      span.succeed();
    }
    return step;
  }

  function fail(): void {
    restore?.();
    span.end();
  }

  function passOn(error: unknown): never {
    fail();
    throw error;
  }

  function advance(method: Method, self: unknown, args: unknown[]): Step | Promise<Step> {
    resume?.();
    resume = undefined;
    let step: unknown;
    try {
      step = span.within(() => Reflect.apply(method, self, args));
    } finally {
      if (step === undefined) fail();
    }
    return isAsync ? (step as Promise<Step>).then(check, passOn) : check(step as Step);
  }

  const step = onCall(advance);
  const restore = intercept(generator, { next: step, return: step, throw: step });
  if (restore) span.handOver();
  else span.drop();
}
