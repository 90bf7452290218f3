/** A thread's figures since its start, through every reset. Readers of `AKUKU_OUT` need ones that only grow. */

import { registry } from '../core/registry.js';
import { forgetting, type Store } from '../core/store.js';
import { Sums } from '../core/sums.js';
import type { SavedRow } from './profile.js';
import { saveEntry } from './rows.js';

/** Returns a function that reads them. It gives nothing until they differ from the present figures. */
export function keepLifetime(): () => SavedRow[] | undefined {
  const forgotten = new Map<Store, Sums>();
  forgetting.listener = (store, read) => {
    if (registry.stores.get(store.scope) !== store) return;
    const entries = read().map((entry) => ({ ...entry, running: 0 }));
    forgotten.set(store, (forgotten.get(store) ?? new Sums(store.limit)).add(entries));
  };
  const entriesOf = (store: Store): SavedRow[] =>
    (forgotten.get(store)?.plus(store.entries()) ?? store.entries()).map(saveEntry);
  return () => (forgotten.size > 0 ? [...registry.stores.values()].flatMap(entriesOf) : undefined);
}
