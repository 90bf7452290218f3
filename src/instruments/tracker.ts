import type { CounterMap } from '../core/counters.js';
import { openStore } from '../core/registry.js';
import type { StoreOptions } from '../core/store.js';
import { CoreTracker } from '../core/tracker.js';
import type { Statistics } from '../format/row.js';
import { printReport, reportOn, type ReportOptions } from './report.js';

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
export class LiveTracker extends CoreTracker implements Tracker {
  static create(options: TrackerOptions = {}): Tracker {
    return new LiveTracker(openStore(options));
  }

  override toString(): string {
    return reportOn(this.store, {});
  }

  dump(options?: ReportOptions): void {
    printReport(this.store, options);
  }
}

export const Tracker: Factory<TrackerOptions, Tracker> = LiveTracker;
