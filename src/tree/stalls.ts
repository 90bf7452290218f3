/** The times that a node's spans kept the event loop from turning. Times are in milliseconds. */

import { saturate } from '../stats/arithmetic.js';
import { Tally, type Weighed } from './tally.js';

export const STALL_FIGURES = ['count', 'time', 'crowded'] as const;

/** The members of a node that hold them. */
export const STALL_KINDS = ['stalls', 'earlyStalls'] as const;

interface StallFigures {
  count: number;
  time: number;
  max: number;
  /** How many were in a server, or while other spans were open. */
  crowded: number;
}

export interface SavedStalls extends StallFigures {
  /** From the CPU samples of the stalls alone. */
  functions?: Weighed[];
}

export class Stalls implements StallFigures {
  count = 0;
  time = 0;
  max = 0;
  crowded = 0;
  readonly functions = new Tally();

  add(part: SavedStalls, weight = 1): void {
    for (const key of STALL_FIGURES) this[key] = saturate(this[key] + weight * part[key]);
    this.max = Math.max(this.max, part.max);
    this.functions.addSaved(part.functions, weight);
  }

  take(other: Stalls): void {
    this.add({ ...other, functions: [] });
    this.functions.take(other.functions);
  }

  /** Nothing if none are left, as between two profiles. */
  save(): SavedStalls | undefined {
    if (this.count <= 0) return undefined;
    const [count, time, crowded] = STALL_FIGURES.map((key) => Math.max(this[key], 0));
    const functions = this.functions.save();
    return {
      count,
      time,
      max: this.max,
      crowded,
      ...(functions.length > 0 && { functions }),
    };
  }
}
