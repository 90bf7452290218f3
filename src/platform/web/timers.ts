import { guarded } from '../guard.js';
import type * as node from '../node/timers.js';

export const every: typeof node.every = (ms, what, callback) => {
  const timer = setInterval(guarded<void>(what, callback), ms);
  return () => clearInterval(timer);
};
