import type * as node from '../../node/ending/interrupts.js';

export const uninterrupted: typeof node.uninterrupted = (work) => work();

export const holdInterrupts: typeof node.holdInterrupts = () => {};

export const releaseInterrupts: typeof node.releaseInterrupts = () => {};

export const interruptWith: typeof node.interruptWith = (work) => work();

export const isInterrupted: typeof node.isInterrupted = () => false;
