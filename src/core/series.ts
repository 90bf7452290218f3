import { uninterrupted } from '#platform/ending/interrupts';
import type { DistributionEntry } from '../stats/entry.js';
import { Ledger } from '../stats/ledger.js';
import { Overlap } from '../stats/overlap.js';
import { Summary } from '../stats/summary.js';
import { elapsed } from './clock.js';
import { shared } from '../platform/shared.js';

export type Kind = DistributionEntry['kind'];

/** What a feature keeps about a name. */
export interface Attachment {
  /** Adds to a reading of the name. */
  amend?(entry: DistributionEntry): void;
  /** The name's figures are being forgotten. */
  clear?(): void;
}

const NO_ATTACHMENTS: readonly (Attachment | undefined)[] = [];
const features = shared('features', (): string[] => []);

/** A store, as its series know it. */
export interface Keeper {
  /** Takes a value that `Ledger.fold` did not. */
  keep(series: Series, value: number): void;
}

/** One name in one store: its values once the buffer is full, and what is known of it besides. */
export class Series extends Ledger {
  /** The series that its store was asked for after this one, last time. */
  successor: Series | undefined = undefined;
  /** Spans started and not ended. A span that never ends costs this count and nothing more. */
  open = 0;
  /** Whether a span has ended within one that is still open. */
  overlapping = false;
  declare readonly name: string;
  private attachments = NO_ATTACHMENTS;

  /** Its number in the store, which sets it. */
  declare tag: number;
  declare readonly scope: string;
  declare readonly kind: Kind;
  declare private readonly keeper: Keeper;
  private held = false;
  /** Spans that were already running at the last reset, and so are no news. */
  private inherited = 0;
  private rejected = 0;
  private dropped = 0;
  private overlap: Overlap | undefined = undefined;
  private copies: Summary | undefined = undefined;

  constructor(keeper: Keeper, tag: number, scope: string, name: string, kind: Kind) {
    super();
    this.name = name;
    this.keeper = keeper;
    this.tag = tag;
    this.scope = scope;
    this.kind = kind;
  }

  /** Returns a function that gives a feature's own state for a series, and makes it on first use. */
  static attach<State extends Attachment>(
    feature: string,
    create: (series: Series) => State,
  ): (series: Series) => State {
    const slot = features.includes(feature)
      ? features.indexOf(feature)
      : features.push(feature) - 1;
    const add = (series: Series): State => {
      const attachments = features.map((_, i) => series.attachments[i]);
      series.attachments = attachments;
      return (attachments[slot] = create(series));
    };
    return (series) => (series.attachments[slot] as State | undefined) ?? add(series);
  }

  get hasDropped(): boolean {
    return this.dropped > 0;
  }

  /** Whether anything refers to it, so that it must outlive its figures. */
  get inUse(): boolean {
    return this.held || this.open > 0;
  }

  hold(): void {
    this.held = true;
  }

  add(value: number): void {
    if (!this.fold(value)) this.keeper.keep(this, value);
  }

  /** For the end of a span, unless no other of this name was open during it. */
  endAmongOthers(begin: number, duration: number): void {
    const overlap = (this.overlap ??= new Overlap());
    this.overlapping = this.open > 0;
    if (Number.isFinite(duration)) overlap.add(begin, duration, this.open);
    else overlap.withdraw(begin);
  }

  /** A span that is known only now that it is over. Any later one may reach back into it. */
  past(begin: number, end: number): void {
    const overlap = (this.overlap ??= new Overlap());
    overlap.add(begin, elapsed(begin, end), overlap.open + 1);
  }

  /** An open span takes back its beginning, and will have a later one. */
  postpone(begin: number): void {
    this.overlap?.withdraw(begin);
  }

  /** Gives up an open span. */
  drop(begin: number): void {
    this.postpone(begin);
    this.open--;
    this.dropped++;
  }

  reject(): void {
    this.rejected++;
  }

  /** Lets a value that is recorded once stand for `copies` more. */
  repeat(value: number, copies: number): void {
    uninterrupted(() => (this.copies ??= new Summary()).repeat(value, copies));
  }

  /** Everything so far, given a copy of its values in the buffer. */
  entry(buffered: Float64Array = new Float64Array(0)): DistributionEntry {
    const { scope, name, kind, open: running, dropped } = this;
    const rejected = this.rejected + this.rejectedByLedger;
    const parts = [...this.parts(), ...(this.copies ? [this.copies] : [])];
    const summary = Summary.of(buffered, parts);
    const overlap = kind === 'time' ? (this.overlap?.total ?? 0) : undefined;
    const entry = { scope, name, kind, summary, rejected, running, dropped, gauge: false, overlap };
    for (const attachment of this.attachments) attachment?.amend?.(entry);
    return entry;
  }

  hasNewSpans({ running }: DistributionEntry): boolean {
    return running > this.inherited;
  }

  /** Forgets the figures. Time that they covered is not covered again by the spans under way. */
  clear(): void {
    for (const attachment of this.attachments) attachment?.clear?.();
    this.rejected = this.dropped = this.inherited = 0;
    this.clearLedger();
    this.copies = this.successor = undefined;
    if (this.overlap) this.overlap.total = 0;
  }

  /** After `clear`: forgets that there ever were any. */
  restart(): void {
    this.overlap = undefined;
    if (this.open > 0) this.inherited = this.entry().running;
  }
}
