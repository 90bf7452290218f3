/** Takes the place of `load.ts` in CommonJS builds, where the probe stays unloaded until it is used. */

import type * as http from './index.js';

// The path is that of the built file.
export const watchHttp: typeof http.watchHttp = () => require('./http.cjs').watchHttp();
