import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';
import { blankEntry, keyOfEntry, type Entry } from '../stats/entry.js';
import type { NameLimit } from './names.js';
import { renamerOf, type Rename } from './routes.js';

/** Entries of one store, added up by name, so that totals can outlive its figures. */
export class Sums {
  private readonly byKey = new Map<string, Entry>();

  constructor(private readonly limit: NameLimit) {}

  add(entries: Iterable<Entry>): this {
    for (const entry of entries) this.addOne(entry);
    return this;
  }

  /** With further entries, which it does not keep. */
  plus(entries: Entry[]): Entry[] {
    return withRoutesJoined([
      ...new Sums(this.limit).add(this.byKey.values()).add(entries).byKey.values(),
    ]);
  }

  private addOne(entry: Entry): void {
    const { byKey } = this;
    // Names can change from one snapshot to the next, without end.
    const fits = byKey.has(keyOfEntry(entry)) || this.limit.admits(byKey.size >> 1, entry.name);
    const identity = fits ? entry : { ...entry, name: OTHER };
    const sum = byKey.get(keyOfEntry(identity)) ?? blankEntry(identity);
    byKey.set(keyOfEntry(identity), sum);
    addEntry(sum, entry);
    if (sum.kind !== 'count' && entry.kind !== 'count') sum.running = entry.running;
  }
}

/** The names that a person is shown: the counts so far decide what is a parameter. */
export const renamerToShow = (entries: Iterable<Entry>): Rename | undefined =>
  renamerOf(entries, (entry) => (entry.kind === 'count' ? 0 : entry.summary.moments.count));

/** Joins the rows of paths that are one route: by default, those that are sure to be. */
export function withRoutesJoined<Some extends Entry>(
  entries: Some[],
  rename = renamerOf(entries),
): Some[] {
  if (!rename) return entries;
  const byKey = new Map<string, Some>();
  const routes = new Set(entries.filter((it) => rename(it) !== it.name).map(rename));
  for (const entry of entries) {
    const identity = { ...entry, name: rename(entry) };
    const key = keyOfEntry(identity);
    if (!routes.has(identity.name)) byKey.set(key, entry);
    else addEntry(byKey.get(key) ?? byKey.set(key, blankEntry(identity) as Some).get(key)!, entry);
  }
  return [...byKey.values()];
}

function addEntry(sum: Entry, entry: Entry): void {
  sum.rejected += entry.rejected;
  if (sum.kind === 'count' && entry.kind === 'count') {
    for (const key of ['total', 'rise', 'fall'] as const)
      sum[key] = saturate(sum[key] + entry[key]);
  } else if (sum.kind !== 'count' && entry.kind !== 'count') {
    sum.summary.merge(entry.summary);
    sum.running += entry.running;
    sum.dropped += entry.dropped;
    sum.gauge ||= entry.gauge;
    if (entry.fromPath) sum.fromPath = true;
    if (entry.overlap !== undefined) sum.overlap = (sum.overlap ?? 0) + entry.overlap;
  }
}
