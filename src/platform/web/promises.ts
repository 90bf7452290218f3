import type * as node from '../node/promises.js';

export const watchPromise: typeof node.watchPromise = () => false;
