import type * as node from '../../node/callbacks/promises.js';

export const watchPromise: typeof node.watchPromise = () => false;

export const onSettled: typeof node.onSettled = () => () => {};
