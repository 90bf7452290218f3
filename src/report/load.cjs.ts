/** Takes the place of `load.ts` in CommonJS builds, where reports stay unloaded until one is made. */

import { withOriginals } from '#platform/realm/originals';
import type * as live from './live.js';

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: typeof live | undefined;

// The path is that of the built file.
export const reportModule = (): typeof live =>
  (loaded ??= withOriginals(() => require('./live.cjs')));
