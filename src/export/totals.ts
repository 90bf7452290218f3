/**
 * What exporters read: figures that only grow. Once this module is loaded, it keeps what
 * `snapshot({ reset: true })` takes from a store. Only `reset()` starts the totals again.
 */

import { registry } from '../core/registry.js';
import { shared } from '../platform/shared.js';
import type { Period } from '../core/store.js';
import { renamerToShow, Sums, withRoutesJoined } from '../core/sums.js';
import { tallier, type Tally } from './tally.js';

const drained = shared('drained', () => new WeakMap<Period, Sums>());

registry.keepTotals = (store, entries) => {
  drained.set(store.period, (drained.get(store.period) ?? new Sums(store.limit)).add(entries));
};

export function ownTallies(bounds: number[]): Tally[] {
  const tallyOf = tallier(bounds);
  return [...registry.stores.values()].flatMap((store) => {
    const entries = drained.get(store.period)?.plus(store.entries()) ?? store.entries();
    const shown = withRoutesJoined(entries, renamerToShow(entries));
    return shown.map((entry) => tallyOf(entry, store.period.startDate));
  });
}
