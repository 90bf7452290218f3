import { renderReport } from '../format/report.js';
import type { Statistics } from '../format/row.js';
import type { CounterMap } from './counters.js';
import { statsOf } from './entry.js';
import { openStore } from './registry.js';
import { printReport, reportOnStore, type ReportOptions } from './report.js';
import type { Store, StoreOptions } from './store.js';
import { taps, type Tap } from './tap.js';

export type TrackerOptions = StoreOptions;

/** Distributions and counters, by name, in bounded memory. */
export interface Tracker {
  /** Adds a value to a distribution. What is not a finite number is counted as rejected. */
  add(name: string, value: number): void;
  /** Adds `n`, 1 by default, to a counter. */
  count(name: string, n?: number): void;
  /** Starts a counter at 0, and returns the function that adds to it. */
  counter(name: string): (n?: number) => void;
  readonly counters: CounterMap;
  /** The figures of each distribution. With `population`, variances divide by n, not n − 1. */
  stats(population?: boolean): Map<string, Statistics>;
  /** Forgets this scope's figures. */
  reset(): void;
  /** The report on this scope. */
  toString(): string;
  /** Prints the report on this scope. */
  dump(options?: ReportOptions): void;
}

/** A class whose instances come from `create`. */
export type Factory<Options, Instance> = (abstract new (...internals: never[]) => Instance) & {
  create(options?: Options): Instance;
};

/** @internal */
export class LiveTracker implements Tracker {
  // Fields that the constructor sets are declared only, so that V8 never sees them undefined.
  declare protected readonly store: Store;
  declare protected readonly tap: Tap;

  constructor(store: Store, tap: Tap = taps.normal) {
    this.store = store;
    this.tap = tap;
  }

  static create(options: TrackerOptions = {}): Tracker {
    return new LiveTracker(openStore(options));
  }

  add(name: string, value: number): void {
    this.store.write(this.store.series(name, 'value'), value);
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
    const recorded = this.store
      .distributions()
      .filter(({ summary, rejected }) => summary.moments.count + rejected > 0);
    return new Map(recorded.map((entry) => [entry.name, statsOf(entry, population)]));
  }

  reset(): void {
    this.store.reset();
  }

  toString(): string {
    return renderReport(reportOnStore(this.store), 'table');
  }

  dump(options?: ReportOptions): void {
    printReport(reportOnStore(this.store), options);
  }
}

export const Tracker: Factory<TrackerOptions, Tracker> = LiveTracker;
