/** A test that goes by order alone, so that a wild value counts no more than any other. */

import { twoSidedP } from './student.js';

/**
 * The Mann–Whitney test: the chance that `high` lies this far above `low`, or as far below, if
 * nothing but chance tells them apart. It is 1 unless `high` does lie above. It takes the normal
 * approximation and makes no allowance for ties, both of which err on the side of doubt.
 */
export function rankP(low: number[], high: number[]): number {
  let lead = 0;
  for (const a of low) for (const b of high) lead += Math.sign(b - a) / 2;
  const spread = Math.sqrt((low.length * high.length * (low.length + high.length + 1)) / 12);
  return twoSidedP(Math.max(lead - 0.5, 0) / spread, Infinity);
}
