/** Takes the place of `load.ts` in CommonJS builds, where the profile's code stays unloaded until one is made. */

import { withOriginals } from '#platform/realm/originals';
import type * as saving from './saving.js';

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: typeof saving | undefined;

// The path is that of the built file.
export const savingModule = (): typeof saving =>
  (loaded ??= withOriginals(() => require('./saving.cjs')));
