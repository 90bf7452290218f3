import type * as node from '../node/channels.js';

export const subscribe: typeof node.subscribe = () => undefined;

export const overhear: typeof node.overhear = () => {};

export const onceReceived: typeof node.onceReceived = () => {};
