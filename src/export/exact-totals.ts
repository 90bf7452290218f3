/**
 * Tallies added up in fixed point, so that their order cannot matter. A total that two workers round
 * differently would seem to fall, which Prometheus reads as a restart.
 */

import { renamerOf } from '../core/routes.js';
import { saturate } from '../stats/arithmetic.js';
import { keyOfEntry } from '../stats/entry.js';
import type { Tally } from './tally.js';

const SCALE = 2 ** 80;
const WHOLE = ['count', 'rejected', 'dropped', 'estimated'] as const;
const FRACTIONAL = ['sum', 'rise', 'fall'] as const;

/** It survives JSON. */
export type SavedTotal = [tally: Tally, exact: string[]];

export class ExactTotals {
  private readonly byKey = new Map<string, { tally: Tally; exact: bigint[] }>();

  add(
    tally: Tally,
    exact = FRACTIONAL.map((key) => BigInt(Math.round(saturate(tally[key] * SCALE)))),
  ): void {
    const total = this.byKey.get(keyOfEntry(tally));
    if (!total)
      return void this.byKey.set(keyOfEntry(tally), {
        tally: { ...tally, counts: [...tally.counts] },
        exact,
      });
    for (const key of WHOLE) total.tally[key] += tally[key];
    tally.counts.forEach((count, i) => (total.tally.counts[i] += count));
    total.exact = total.exact.map((sum, i) => sum + exact[i]);
  }

  addAll(other: ExactTotals): this {
    for (const { tally, exact } of other.byKey.values()) this.add(tally, exact);
    return this;
  }

  save(): SavedTotal[] {
    return Array.from(this.byKey.values(), ({ tally, exact }) => [tally, exact.map(String)]);
  }

  /** With the paths of each route joined, whichever of the sources has learned it. */
  joined(): ExactTotals {
    const rename = renamerOf(
      Array.from(this.byKey.values(), ({ tally }) => tally),
      ({ count }) => count,
    );
    if (!rename) return this;
    const joined = new ExactTotals();
    for (const { tally, exact } of this.byKey.values())
      joined.add({ ...tally, name: rename(tally) }, exact);
    return joined;
  }

  tallies(): Tally[] {
    return [...this.byKey.keys()].sort().map((key) => {
      const { tally, exact } = this.byKey.get(key)!;
      const [sum, rise, fall] = exact.map((it) => saturate(Number(it)) / SCALE);
      return { ...tally, sum, rise, fall };
    });
  }
}
