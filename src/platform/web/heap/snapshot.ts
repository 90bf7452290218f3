import type * as node from '../../node/heap/snapshot.js';

export const collectGarbage: typeof node.collectGarbage = () => {};
export const scarcityFor: typeof node.scarcityFor = () => undefined;
export const writeSnapshot: typeof node.writeSnapshot = () => {};
