/** Takes the place of `load.ts` in CommonJS builds, where the probes stay unloaded until one is used. */

import { withOriginals } from '#platform/realm/originals';
import type * as probes from './index.js';

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: typeof probes | undefined;

// The path is that of the built file.
export const probesModule = (): typeof probes =>
  (loaded ??= withOriginals(() => require('./probes.cjs')));
