import type { Saved } from './figure-table.js';
import { STALL } from './figures.js';
import { tallyAs, type IndexOf, type WithPositions } from './stack-rows.js';
import { Stacks, type Weighed } from './stacks.js';

/** The members of a node that hold them. */
export const STALL_KINDS = ['stalls', 'earlyStalls'] as const;

export type SavedStalls = Saved<typeof STALL> & WithPositions & { functions?: Weighed[] };

/** The times that a node's spans kept the event loop from turning. */
export class Stalls extends STALL.Holder {
  readonly values = STALL.blank();
  /** The CPU samples of the stalls alone. */
  readonly functions = new Stacks();

  add(other: Stalls): void {
    STALL.add(this.values, other.values);
    this.functions.addAll(other.functions);
  }

  /** The other's samples that are still to come follow. */
  take(other: Stalls): void {
    STALL.add(this.values, other.values);
    this.functions.take(other.functions);
  }

  /** Nothing if none are left, as between two profiles. */
  save(indexOf?: IndexOf): SavedStalls | undefined {
    if (this.count <= 0) return undefined;
    return { ...STALL.save(this.values), ...tallyAs('functions', this.functions, indexOf) };
  }
}
