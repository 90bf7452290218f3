/**
 * What exporters read: figures that only grow. Once this module is loaded, it keeps what
 * `snapshot({ reset: true })` takes from a store. Only `reset()` starts the totals again.
 */

import { registry } from '../core/registry.js';
import { shared } from '../core/shared.js';
import type { Period, Store } from '../core/store.js';
import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';
import { blankEntry, keyOfEntry, type Entry } from '../stats/entry.js';

export type Total = Entry & {
  /** When the total began, in milliseconds since 1970. */
  startDate: number;
};

const drained = shared('drained', () => new WeakMap<Period, Map<string, Entry>>());

registry.keepTotals = (store, entries) => {
  const sums = drained.get(store.period) ?? new Map<string, Entry>();
  drained.set(store.period, sums);
  for (const entry of entries) addTo(sums, entry, store);
};

export function totals(): Total[] {
  return [...registry.stores.values()].flatMap((store) => {
    let entries = store.entries();
    const earlier = drained.get(store.period);
    if (earlier) {
      const sums = new Map<string, Entry>();
      for (const entry of [...earlier.values(), ...entries]) addTo(sums, entry, store);
      entries = [...sums.values()];
    }
    return entries.map((entry) => ({ ...entry, startDate: store.period.startDate }));
  });
}

function addTo(sums: Map<string, Entry>, entry: Entry, { limit }: Store): void {
  // Names can change from one snapshot to the next, without end.
  const fits = sums.has(keyOfEntry(entry)) || limit.admits(sums.size >> 1, entry.name);
  const identity = fits ? entry : { ...entry, name: OTHER };
  const sum = sums.get(keyOfEntry(identity)) ?? blankEntry(identity);
  sums.set(keyOfEntry(identity), sum);
  sum.rejected += entry.rejected;
  if (sum.kind === 'count' && entry.kind === 'count') {
    sum.rise = saturate(sum.rise + entry.rise);
    sum.fall = saturate(sum.fall + entry.fall);
  } else if (sum.kind !== 'count' && entry.kind !== 'count') {
    sum.summary.merge(entry.summary);
    sum.running += entry.running;
    sum.dropped += entry.dropped;
  }
}
