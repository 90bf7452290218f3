import type * as node from '../../node/heap/readings.js';

export const levelNow: typeof node.levelNow = () => ({ time: 0, heap: 0, young: 0, external: 0 });
export const commonestWait: typeof node.commonestWait = () => undefined;
export const heapLimit: typeof node.heapLimit = () => 0;
