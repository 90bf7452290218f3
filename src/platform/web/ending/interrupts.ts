import type * as node from '../../node/ending/interrupts.js';

export const uninterrupted: typeof node.uninterrupted = (work) => work();
