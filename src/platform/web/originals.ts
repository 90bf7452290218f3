import type * as node from '../node/originals.js';

export const withOriginals: typeof node.withOriginals = (work) => work();
