/**
 * The one store. A value becomes a record in a buffer; once the buffer is full, it is folded
 * into its name's ledger instead. `span.ts` shows the path of a span.
 */

import { logger } from '#platform/diagnostics';
import { uninterrupted } from '#platform/ending/interrupts';
import { OTHER } from '../format/row.js';
import { describeValue, failure } from '../input/errors.js';
import { hasFinished, type DistributionEntry, type Entry } from '../stats/entry.js';
import { clock } from './clock.js';
import { announceFigure } from './first-figure.js';
import { Counters } from './counters.js';
import { dateOf } from './dates.js';
import { NameLimit, toName } from './names.js';
import { nesting, NO_NESTING, type Nesting } from './nesting.js';
import { DEFAULT_RECORDS, Records } from './records.js';
import { Series, type Keeper, type Kind } from './series.js';
import { shared } from '../platform/shared.js';
import { withRoutesJoined } from './sums.js';
import { taps, type Tap } from './tap.js';

export interface StoreOptions {
  /** The scope. Instruments of one scope share a store; without a name, the store is private. */
  name?: string;
  /** Where to keep the records, 9 bytes each. By default, a buffer that grows to 72 KiB. */
  buf?: Uint8Array;
  /** What a full buffer does: fold into summaries (the default), grow, or throw. */
  overflow?: 'fold' | 'grow' | 'throw';
  /** How many names the store takes before the rest become `(other)`. 10,000 by default. */
  maxNames?: number;
}

/** The time since a store was made or last reset. */
export interface Period {
  since: number;
  /** The same moment, as the wall clock told it then. */
  startDate: number;
}

/** Hears of figures just before they are forgotten. */
export const forgetting = shared('forgetting', () => ({
  listener: undefined as ((store: Store, read: () => Entry[]) => void) | undefined,
}));

/** What came before a store's first series. It has no successor. */
const NO_SERIES = new Series({ keep() {} }, 0, '', '', 'time');

const logFold = logger('fold');

function newPeriod(): Period {
  const since = clock.now();
  return { since, startDate: dateOf(since) };
}

export class Store implements Keeper {
  private readonly records: Records;
  private lastSeries = NO_SERIES;
  /** As it changes, V8 keeps both methods out of a span's code. */
  keep = this.record;
  private readonly byName = new Map<string, Series>();

  readonly scope: string;
  readonly nesting: Nesting;
  readonly counters: Counters;
  readonly limit: NameLimit;
  overflow: StoreOptions['overflow'];
  period = newPeriod();
  private byTag: Series[] = [];
  private readonly ownsBuffer: boolean;
  /** By their texts. One goes when the series of its name does. */
  private readonly remarks = new Map<string, { name: string; holds(): boolean }>();

  constructor({ name, buf, overflow, maxNames }: StoreOptions) {
    this.records = new Records(buf);
    this.scope = name ?? '';
    this.nesting = name === undefined ? NO_NESTING : nesting;
    this.limit = new NameLimit(name ? `names in ${describeValue(name)}` : 'names', maxNames);
    this.counters = new Counters(this.limit);
    this.overflow = overflow;
    this.ownsBuffer = !buf;
  }

  /** The series of a name. `kind` counts only at the name's first use. */
  series(name: string, kind: Kind): Series {
    // Programs repeat themselves, so the name that followed the last one before is a good guess.
    const guess = this.lastSeries.successor;
    if (guess === undefined || guess.name !== name) return this.lookUp(name, kind);
    return (this.lastSeries = guess);
  }

  find(name: string): Series | undefined {
    return this.byName.get(name);
  }

  /** A series of durations that the caller may keep: it stays valid across a reset. */
  hold(name: string): Series {
    const series = this.series(name, 'time');
    series.hold();
    return series;
  }

  count(name: string, step: number, tap: Tap = taps.normal): void {
    const counted = this.counters.add(name, step);
    tap.listener?.count(this.scope, counted, this.counters.totals.get(counted)!);
  }

  /** Has reports say something of a name, for as long as it holds. */
  remark(name: string, text: string, holds: () => boolean = () => true): void {
    this.remarks.set(`${this.scope && `${this.scope}/`}${name}: ${text}`, { name, holds });
  }

  notes(): string[] {
    return [...this.remarks].flatMap(([note, { holds }]) => (holds() ? note : []));
  }

  /** The names that have anything to show, in the order of their first use. */
  distributions(): DistributionEntry[] {
    const buffered = this.records.valuesByTag(this.byTag.length);
    const entries = this.byTag.flatMap((series, tag) => {
      const entry = series.entry(buffered(tag));
      return hasFinished(entry) || series.hasNewSpans(entry) ? entry : [];
    });
    return withRoutesJoined(entries);
  }

  distribution(series: Series): DistributionEntry {
    const buffered = this.records.valuesByTag(this.byTag.length);
    return series.entry(buffered(series.tag));
  }

  entries(): Entry[] {
    return [...this.distributions(), ...this.counters.entries(this.scope)];
  }

  /** Forgets every figure. Spans under way are recorded when they end. */
  reset(): void {
    this.clear();
    this.period = newPeriod();
    for (const series of this.byTag) series.restart();
  }

  /** Forgets the figures of one name. */
  forget(series: Series): void {
    uninterrupted(() => {
      forgetting.listener?.(this, () => [this.distribution(series)]);
      this.records.remove(series.tag);
      series.clear();
      series.restart();
    });
  }

  /** Forgets all but the spans under way. */
  clear(): void {
    uninterrupted(() => this.forgetFinished());
  }

  private forgetFinished(): void {
    forgetting.listener?.(this, () => this.entries());
    this.records.clear();
    this.keep = this.record;
    this.counters.clear();
    this.lastSeries = NO_SERIES;
    this.byName.clear();
    const before = this.byTag;
    const known = new Set(before.map(({ name }) => name));
    this.byTag = before.filter((series) => series.inUse);
    for (const series of before) series.clear();
    this.byTag.forEach((series, tag) => {
      series.tag = tag;
      this.byName.set(series.name, series);
    });
    for (const [note, { name }] of this.remarks) {
      if (known.has(name) && !this.byName.has(name)) this.remarks.delete(note);
    }
  }

  private lookUp(name: string, kind: Kind): Series {
    const series = this.byName.get(name) ?? this.register(toName(name), kind);
    if (this.lastSeries !== NO_SERIES) this.lastSeries.successor = series;
    return (this.lastSeries = series);
  }

  private register(name: string, kind: Kind): Series {
    const known = this.byName.get(name);
    if (known) return known;
    announceFigure();
    if (this.limit.admits(this.byTag.length, name)) return this.addSeries(name, kind);
    const other = this.byName.get(OTHER) ?? this.addSeries(OTHER, kind);
    if (other.kind === kind) return other;
    // Durations and plain values never share a row.
    const second = `(other ${kind}s)`;
    return this.byName.get(second) ?? this.addSeries(second, kind);
  }

  private addSeries(name: string, kind: Kind): Series {
    const series = new Series(this, this.byTag.length, this.scope, name, kind);
    this.byTag.push(series);
    this.byName.set(name, series);
    return series;
  }

  private record(series: Series, value: number): void {
    if (!Number.isFinite(value)) series.reject();
    else if (!this.records.push(series.tag, value)) this.writeWhenFull(series, value);
  }

  private writeWhenFull(series: Series, value: number): void {
    const { records, overflow } = this;
    const mayGrow = overflow === 'grow' || (this.ownsBuffer && records.capacity < DEFAULT_RECORDS);
    if (mayGrow && records.grow()) return void records.push(series.tag, value);
    if (overflow === 'throw') {
      const message = `buf is full at ${records.capacity} records, and overflow is 'throw'`;
      throw failure('ERR_TICKMARK_BUFFER_FULL', message, RangeError);
    }
    logFold?.('%o: folding, past %d records', this.scope, records.length);
    this.keep = this.foldSlowly;
    series.foldSlowly(value);
  }

  private foldSlowly(series: Series, value: number): void {
    if (Number.isFinite(value)) series.foldSlowly(value);
    else series.reject();
  }
}
