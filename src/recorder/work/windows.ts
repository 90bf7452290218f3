import type { Tally } from '../../tree/tally.js';

/** A stretch of time whose samples also go to a tally: a stall, or start-up. */
export interface Window {
  from: number;
  until: number;
  functions: Tally;
}
