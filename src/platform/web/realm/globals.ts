import type * as node from '../../node/realm/globals.js';

/** Fake timers keep the real one on their `clock`. */
const current = globalThis.performance as Performance & { clock?: { _performance?: Performance } };

export const performance: typeof node.performance = current.clock?._performance ?? current;

export const globals: typeof node.globals = globalThis;

export const now: typeof node.now = () => performance.now();

export const isClockDisplaced = (): boolean => false;
