/** The web's globals that we rely on, from where no test runner has faked or hidden them. */

import { builtin } from './builtin.js';
import { host, isNode } from './host.js';
import { isDisplaced, keepOriginals } from './originals.js';

export const performance: Performance = isNode
  ? (builtin('perf_hooks').performance as unknown as Performance)
  : host.performance;

const prototype: object = Object.getPrototypeOf(performance);
keepOriginals(performance, ['now']);
keepOriginals(prototype, ['now']);

/** Whether spans go by a stub of the program's, for which a save has put the real clock back. */
export const isClockDisplaced = (): boolean =>
  isDisplaced(performance, 'now') || isDisplaced(prototype, 'now');

const nodeTiming: object | undefined = isNode ? Reflect.get(performance, 'nodeTiming') : undefined;
const durationGetter = nodeTiming && Object.getOwnPropertyDescriptor(nodeTiming, 'duration')?.get;

/** What Node's `performance.now` calls. Waits use it, as they must end even if that is stubbed. */
export const realTime: () => number = durationGetter ?? performance.now.bind(performance);

const nodesNow = String(performance.now).includes('kPerformanceBrand')
  ? performance.now
  : undefined;

/** `performance.now()` for spans, without its check of `this`, which takes room from V8's inlining. */
export const now = (): number => (performance.now === nodesNow ? realTime() : performance.now());

export const isClockReal = (): boolean => performance.now === nodesNow || nodesNow === undefined;

/** For the rest, which are read when they are needed. */
export const globals: Pick<typeof globalThis, 'PerformanceObserver' | 'TextDecoder'> = host;
