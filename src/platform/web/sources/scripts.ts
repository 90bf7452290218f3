import type * as node from '../../node/sources/scripts.js';

export const allScripts: typeof node.allScripts = () => [];
