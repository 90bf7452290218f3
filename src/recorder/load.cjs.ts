/** Takes the place of `load.ts` in CommonJS builds, where the tree stays unloaded until it is used. */

import type * as tree from './index.js';

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: typeof tree | undefined;

// The path is that of the built file.
export const treeModule = (): typeof tree => (loaded ??= require('./tree.cjs'));
