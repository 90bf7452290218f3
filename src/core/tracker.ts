import type { Statistics } from '../format/row.js';
import { statsOf } from '../stats/entry.js';
import type { CounterMap } from './counters.js';
import type { Store } from './store.js';
import { renamerToShow, withRoutesJoined } from './sums.js';
import { taps, type Tap } from './tap.js';

/** What every tracker and timer does with its store. `instruments/tracker.ts` adds the printing. */
export class CoreTracker {
  // Fields that the constructor sets are declared only, so that V8 never sees them undefined.
  declare protected readonly store: Store;
  declare protected readonly tap: Tap;

  constructor(store: Store, tap: Tap = taps.normal) {
    this.store = store;
    this.tap = tap;
  }

  add(name: string, value: number): void {
    this.store.series(name, 'value').add(typeof value === 'number' ? value : NaN);
  }

  count(name: string, n = 1): void {
    this.store.count(name, n, this.tap);
  }

  counter(name: string): (n?: number) => void {
    this.count(name, 0);
    return (n) => this.count(name, n);
  }

  get counters(): CounterMap {
    return this.store.counters.totals;
  }

  stats(population?: boolean): Map<string, Statistics> {
    const entries = this.store.distributions();
    const recorded = withRoutesJoined(entries, renamerToShow(entries)).filter(
      ({ summary, rejected }) => summary.moments.count + rejected > 0,
    );
    return new Map(recorded.map((entry) => [entry.name, statsOf(entry, population)]));
  }

  reset(): void {
    this.store.reset();
    this.store.nesting.recorded?.forget(this.store.scope);
  }
}
