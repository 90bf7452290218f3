/** Takes the place of `load.ts` in CommonJS builds, where the trace's format stays unloaded until one is to be written. */

import { withOriginals } from '#platform/realm/originals';
import type * as chrome from './chrome.js';

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: typeof chrome | undefined;

// The path is that of the built file.
export const chromeModule = (): typeof chrome =>
  (loaded ??= withOriginals(() => require('./chrome.cjs')));
