/** The web's globals that we rely on, from where no test runner has faked or hidden them. */

import { builtin } from './builtin.js';
import { host, isNode } from './host.js';
import { keepOriginals } from './originals.js';

export const performance: Performance = isNode
  ? (builtin('perf_hooks').performance as unknown as Performance)
  : host.performance;

keepOriginals(performance, ['now']);
keepOriginals(Object.getPrototypeOf(performance), ['now']);

/** For waits, which must end even if the program has stubbed `performance.now`. */
export const realTime: () => number = performance.now.bind(performance);

/** For the rest, which are read when they are needed. */
export const globals: Pick<typeof globalThis, 'PerformanceObserver' | 'TextDecoder'> = host;
