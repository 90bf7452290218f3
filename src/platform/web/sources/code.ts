import type * as node from '../../node/sources/code.js';

export const sourceOf: typeof node.sourceOf = () => undefined;
