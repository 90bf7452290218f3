import { now } from '#platform/realm/globals';
import { clock as realClock, elapsed, spanClock, type Clock } from './clock.js';
import type { Branch, Nesting, Reach } from './nesting.js';
import type { Series } from './series.js';
import type { Store } from './store.js';
import { taps, type Tap } from './tap.js';

/** Says whether an instrument's spans are plain for now. */
export type Plainness = Readonly<Pick<Tap, 'isPlain'>>;

export const NEVER_PLAIN: Plainness = { listener: undefined, running: 0, isPlain: false } as Tap;

/** The two ends of any span, with its clock, its trace and its place in the tree. `span.ts` is quicker. */
export class Recorder {
  declare readonly store: Store;
  declare readonly tap: Tap;
  declare readonly clock: Clock;
  declare readonly nesting: Nesting;
  declare readonly plainness: Plainness;

  constructor(store: Store, tap = taps.normal, clock = spanClock) {
    this.store = store;
    this.tap = tap;
    this.clock = clock;
    this.nesting = store.nesting;
    this.plainness = clock === realClock ? tap : NEVER_PLAIN;
  }

  /** Returns the time. */
  begin(series: Series): number {
    series.open++;
    this.tap.running++;
    return this.clock === realClock ? now() : this.clock.now();
  }

  /** Gives a span that has just begun its place in the call tree, if one is being recorded. */
  nest(series: Series, begin: number, reach: Reach): Branch | undefined {
    return this.nesting.active?.open(series, begin, this.clock, reach);
  }

  /** Returns the time. */
  end(series: Series, begin: number): number {
    const { tap, clock } = this;
    const end = clock === realClock ? now() : clock.now();
    const duration = elapsed(begin, end);
    if (--series.open > 0 || series.overlapping) series.endAmongOthers(begin, duration);
    tap.running--;
    series.add(duration);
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
    series.add(elapsed(begin, end));
    this.tap.listener?.span(series, begin, end, this.clock);
  }
}
