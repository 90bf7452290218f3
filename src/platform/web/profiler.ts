import type * as node from '../node/profiler.js';

export const startProfiler: typeof node.startProfiler = () => undefined;
