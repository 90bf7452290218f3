/** The web's globals that we rely on, from where no test runner has faked or hidden them. */

import { builtin } from './builtin.js';
import { host, isNode } from './host.js';

export const performance: Performance = isNode()
  ? (builtin('perf_hooks').performance as unknown as Performance)
  : host.performance;

/** For the rest, which are read when they are needed. */
export const globals: Pick<typeof globalThis, 'crypto' | 'PerformanceObserver' | 'TextDecoder'> =
  host;
