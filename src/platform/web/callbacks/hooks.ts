import type * as node from '../../node/callbacks/hooks.js';

export const followCallbacks: typeof node.followCallbacks = () => undefined;

export const asyncVariable: typeof node.asyncVariable = () => undefined;
