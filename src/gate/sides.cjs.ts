/** Takes the place of `sides.ts` in CommonJS builds, where a side can stay unloaded. */

import type { Sides } from './sides.js';

// The paths are those of the built files.
export const sides: Sides = {
  on: () => require('./on.cjs'),
  off: () => require('./off.cjs'),
  patterns: (value) => require('./select.cjs').select(value),
};
