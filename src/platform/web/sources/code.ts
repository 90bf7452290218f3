import type * as node from '../../node/sources/code.js';

export const codeAt: typeof node.codeAt = () => undefined;
