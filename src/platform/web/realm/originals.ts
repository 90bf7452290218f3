import type * as node from '../../node/realm/originals.js';

export const withOriginals: typeof node.withOriginals = (work) => work();
