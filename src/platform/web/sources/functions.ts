import type * as node from '../../node/sources/functions.js';

export const functionsIn: typeof node.functionsIn = () => [];
