import { elapsed, spanClock, type Clock } from './clock.js';
import type { Branch, Nesting, Reach } from './nesting.js';
import type { Series } from './series.js';
import type { Store } from './store.js';
import { taps, type Tap } from './tap.js';

/** The two ends of a span, for every instrument: where its spans go, and what times them. */
export class Recorder {
  declare readonly store: Store;
  declare readonly tap: Tap;
  declare readonly clock: Clock;
  declare readonly nesting: Nesting;

  constructor(store: Store, tap = taps.normal, clock = spanClock) {
    this.store = store;
    this.tap = tap;
    this.clock = clock;
    this.nesting = store.nesting;
  }

  /** Returns the time. */
  begin(series: Series): number {
    series.begin();
    this.tap.running++;
    return this.clock.now();
  }

  /** Gives a span that has just begun its place in the call tree, if one is being recorded. */
  nest(series: Series, begin: number, reach: Reach): Branch | undefined {
    return this.nesting.active?.open(series, begin, this.clock, reach);
  }

  /** Returns the time. */
  end(series: Series, begin: number): number {
    const { tap, clock } = this;
    const end = clock.now();
    const duration = elapsed(begin, end);
    series.end(begin, duration);
    tap.running--;
    this.store.write(series, duration);
    tap.listener?.span(series, begin, end, clock);
    return end;
  }

  /** Gives up a span, which is counted as dropped. */
  drop(series: Series, begin: number): void {
    series.drop(begin);
    this.tap.running--;
  }

  /** A span that is known only now that it is over. */
  past(series: Series, begin: number, end: number): void {
    series.past(begin, end);
    this.store.write(series, elapsed(begin, end));
    this.tap.listener?.span(series, begin, end, this.clock);
  }
}
