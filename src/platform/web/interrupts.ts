import type * as node from '../node/interrupts.js';

export const uninterrupted: typeof node.uninterrupted = (work) => work();
