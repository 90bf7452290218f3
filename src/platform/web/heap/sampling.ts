import type * as node from '../../node/heap/sampling.js';

export const startHeapSampler: typeof node.startHeapSampler = () => undefined;

export const beforeProgramSamples: typeof node.beforeProgramSamples = () => () => {};
