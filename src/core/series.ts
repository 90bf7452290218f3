import { uninterrupted } from '#platform/interrupts';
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

/** One name in one store, and what is known of it besides its values. */
export class Series {
  /** Its number in the store, which sets it. */
  tag: number;
  /** The series that its store was asked for after this one, last time. */
  successor: Series | undefined = undefined;
  /** Spans started and not ended. A span that never ends costs this count and nothing more. */
  private open = 0;
  /** Whether a span has ended within one that is still open. */
  private tangled = false;
  /** The values that came once the buffer was full. */
  private ledger: Ledger | undefined = undefined;
  private attachments = NO_ATTACHMENTS;

  readonly scope: string;
  readonly name: string;
  readonly kind: Kind;
  private held = false;
  /** Spans that were already running at the last reset, and so are no news. */
  private inherited = 0;
  private rejected = 0;
  private dropped = 0;
  private overlap: Overlap | undefined = undefined;
  private copies: Summary | undefined = undefined;

  constructor(tag: number, scope: string, name: string, kind: Kind) {
    this.tag = tag;
    this.scope = scope;
    this.name = name;
    this.kind = kind;
  }

  /** Returns the way to a feature's own state for any series, which is made on first use. */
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

  get running(): number {
    return this.open;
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

  begin(): void {
    this.open++;
  }

  end(begin: number, duration: number): void {
    if (--this.open > 0 || this.tangled) this.endAmongOthers(begin, duration);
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

  /** Takes a finite value past the buffer. Returns false, having done nothing, before `startFolding`. */
  fold(value: number): boolean {
    const { ledger } = this;
    if (ledger === undefined) return false;
    ledger.push(value);
    return true;
  }

  startFolding(value: number): void {
    this.ledger = new Ledger(value);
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
    const { scope, name, kind, rejected, open: running, dropped } = this;
    const parts = [...(this.ledger?.parts() ?? []), ...(this.copies ? [this.copies] : [])];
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
    this.ledger = this.copies = this.successor = undefined;
    if (this.overlap) this.overlap.total = 0;
  }

  /** After `clear`: forgets that there ever were any. */
  restart(): void {
    this.overlap = undefined;
    if (this.open > 0) this.inherited = this.entry().running;
  }

  private endAmongOthers(begin: number, duration: number): void {
    const overlap = (this.overlap ??= new Overlap());
    this.tangled = this.open > 0;
    if (Number.isFinite(duration)) overlap.add(begin, duration, this.open);
    else overlap.withdraw(begin);
  }
}
