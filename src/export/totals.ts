/**
 * What exporters read: figures that only grow. Once this module is loaded, a store keeps what
 * `snapshot({ reset: true })` takes from it. Only `reset()` starts the totals again.
 */

import { registry } from '../core/registry.js';
import type { Store } from '../core/store.js';
import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';
import { blankEntry, keyOfEntry, type Entry } from '../stats/entry.js';

export type Total = Entry & {
  /** When the total began, in milliseconds since 1970. */
  startDate: number;
};

registry.keepTotals = (store, entries) => {
  store.totals ??= new Map();
  for (const entry of entries) addTo(store.totals, entry, store);
};

export function totals(): Total[] {
  return [...registry.stores.values()].flatMap((store) => {
    let entries = store.entries();
    if (store.totals) {
      const sums = new Map<string, Entry>();
      for (const entry of [...store.totals.values(), ...entries]) addTo(sums, entry, store);
      entries = [...sums.values()];
    }
    return entries.map((entry) => ({ ...entry, startDate: store.startDate }));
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
