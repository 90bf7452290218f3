/** The stores of all named scopes. There is one registry in a thread. */

import { threadStart } from '#platform/thread';
import { OTHER } from '../format/row.js';
import { checkOptions, optionalChoice, optionalInteger, optionalType } from '../input/checks.js';
import { invalid } from '../input/errors.js';
import { forgetMisses, notesOnMisses } from '../platform/guard.js';
import { hasFinished, type Entry } from '../stats/entry.js';
import { clock } from './clock.js';
import { HIGHEST_MAX_NAMES, NameLimit } from './names.js';
import { nesting } from './nesting.js';
import { RECORD_BYTES } from './records.js';
import { shared } from '../platform/shared.js';
import { Store, type StoreOptions } from './store.js';

export const registry = shared('registry', () => ({
  stores: new Map<string, Store>(),
  limit: new NameLimit('scopes'),
  /** When the figures begin, on the clock: the start of the thread, or the last reset. */
  since: threadStart(),
  /** Remarks for the foot of every report. */
  notes: new Set<string>(),
  /** Set once an exporter is loaded, whose totals must not fall when the figures are drained. */
  keepTotals: undefined as ((store: Store, drained: Entry[]) => void) | undefined,
}));

/** The store of a scope, or a private one. A scope keeps the first buffer that it was given. */
export function openStore(options: StoreOptions): Store {
  checkStoreOptions(options);
  const { name, overflow, maxNames = 0 } = options;
  if (name === undefined) return new Store(options);

  const { stores, limit } = registry;
  limit.raise(maxNames);
  const known = stores.get(name);
  if (known) {
    known.limit.raise(maxNames);
    known.overflow = overflow ?? known.overflow;
    return known;
  }
  const store = limit.admits(stores.size, name)
    ? new Store(options)
    : (stores.get(OTHER) ?? new Store({ name: OTHER, maxNames: 0 }));
  stores.set(store.scope, store);
  return store;
}

export function allEntries(): Entry[] {
  return [...registry.stores.values()].flatMap((store) => store.entries());
}

export function allNotes(): string[] {
  const ofStores = [...registry.stores.values()].flatMap((store) => store.notes());
  return [...registry.notes, ...ofStores, ...notesOnMisses()];
}

/** Forgets the figures of every scope. Instruments stay usable. */
export function reset(): void {
  for (const store of registry.stores.values()) store.reset();
  nesting.recorded?.forget();
  forgetMisses();
  registry.since = clock.now();
}

/** Hands over the figures and starts afresh. A span under way belongs to the figures that follow. */
export function drain(): Entry[] {
  const drained = [...registry.stores.values()].flatMap((store) => {
    const entries = store
      .entries()
      .map((entry) => (entry.kind === 'count' ? entry : { ...entry, running: 0 }))
      .filter((entry) => entry.kind === 'count' || hasFinished(entry));
    registry.keepTotals?.(store, entries);
    store.clear();
    return entries;
  });
  nesting.recorded?.drain();
  registry.since = clock.now();
  return drained;
}

function checkStoreOptions(options: StoreOptions): void {
  checkOptions(options);
  const { name, buf, overflow, maxNames } = options;
  optionalType('name', name, 'string');
  optionalChoice('overflow', overflow, ['fold', 'grow', 'throw']);
  optionalInteger('maxNames', maxNames, 1, HIGHEST_MAX_NAMES);
  if (buf === undefined) return;
  if (!ArrayBuffer.isView(buf)) throw invalid('buf', 'a Buffer or a Uint8Array', buf);
  if (buf.byteLength < RECORD_BYTES) {
    throw invalid('buf.length', `at least ${RECORD_BYTES}, one record`, buf.byteLength);
  }
}
