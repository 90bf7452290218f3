import type * as node from '../node/context.js';

export const followCallbacks: typeof node.followCallbacks = () => undefined;

export const asyncVariable: typeof node.asyncVariable = () => undefined;

export const idleTime: typeof node.idleTime = () => 0;
