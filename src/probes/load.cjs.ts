/** Takes the place of `load.ts` in CommonJS builds, where the probes stay unloaded until one is used. */

import { withOriginals } from '#platform/originals';
import type * as probes from './index.js';

// The path is that of the built file.
export const probesModule = (): typeof probes => withOriginals(() => require('./probes.cjs'));
