import type * as node from '../node/memory.js';

/** A page is not told. This is what a desktop browser commonly allows. */
export const availableHeap: typeof node.availableHeap = () => 2 ** 31;
