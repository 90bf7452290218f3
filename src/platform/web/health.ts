import type * as node from '../node/health.js';

export const openHealth: typeof node.openHealth = () => {
  const hasLongTasks = globalThis.PerformanceObserver?.supportedEntryTypes.includes('longtask');
  const missing = ['event loop delay', 'event loop utilisation', 'gc', 'cpu', 'memory', 'start-up'];
  return {
    missing: hasLongTasks ? missing : [...missing, 'long tasks'],
    // Browsers hold back the timers of hidden pages, which would read as stalls.
    hasLoopDelay: false,
    read() {},
    pauses: hasLongTasks
      ? { label: 'long task', type: 'longtask', nameOf: () => 'long task' }
      : undefined,
  };
};
