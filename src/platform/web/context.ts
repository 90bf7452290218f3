import type * as node from '../node/context.js';

export const followCallbacks: typeof node.followCallbacks = () => undefined;

export const asyncVariable: typeof node.asyncVariable = () => undefined;

export const idleMs: typeof node.idleMs = () => 0;
