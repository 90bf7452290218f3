import type * as node from '../node/timers.js';

export const every: typeof node.every = (ms, callback) => {
  const timer = setInterval(callback, ms);
  return () => clearInterval(timer);
};
