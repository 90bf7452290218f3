/** Takes the place of `load.ts` in CommonJS builds, where this folder stays unloaded until something is to be saved. */

import { withOriginals } from '../realm/originals.js';
import type * as ending from './index.js';

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: typeof ending | undefined;

// The path is that of the built file.
export const endingModule = (): typeof ending =>
  (loaded ??= withOriginals(() => require('./ending.cjs')));
