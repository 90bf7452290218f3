import type * as node from '../../node/sources/parser.js';

export const parse: typeof node.parse = () => undefined;
