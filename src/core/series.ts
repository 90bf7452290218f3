import type { DistributionEntry } from '../stats/entry.js';
import { Summary } from '../stats/summary.js';
import type { Sample } from './sample.js';

export type Kind = DistributionEntry['kind'];

/** One name in one store: its tag, and all that is known of it outside the buffer. */
export class Series {
  tag: number;
  /** Spans started and not ended. A span that never ends costs this count and nothing more. */
  running = 0;
  /** The series that its store was asked for after this one, last time. */
  successor: Series | undefined = undefined;
  /** Under sampling, the latest timed call. */
  sample: Sample | undefined = undefined;
  /** The number by which traces know this series. */
  traceLabel: number | undefined = undefined;

  readonly scope: string;
  readonly name: string;
  readonly kind: Kind;
  /** Whether an instrument keeps this object, which must then outlive a reset. */
  held = false;
  gauge = false;
  /** Whether its spans are the runtime's own entries, which must not go back to its timeline. */
  observed = false;
  /** Spans that were already running at the last reset, and so are no news. */
  inherited = 0;
  rejected = 0;
  dropped = 0;
  /** What akuku's `start(next, count)` has counted. */
  tally = 0;
  private folded: Summary | undefined = undefined;

  constructor(tag: number, scope: string, name: string, kind: Kind) {
    this.tag = tag;
    this.scope = scope;
    this.name = name;
    this.kind = kind;
  }

  /** The values that have left the buffer. */
  get summary(): Summary {
    return (this.folded ??= new Summary());
  }

  /** Everything so far, given a copy of the values still in the buffer. */
  entry(buffered: Float64Array = new Float64Array(0)): DistributionEntry {
    const { scope, name, kind, rejected, running, dropped, gauge, folded } = this;
    const summary = folded ? new Summary().merge(folded) : Summary.of(buffered);
    if (folded) summary.fold(buffered, 0, buffered.length);
    const entry = { scope, name, kind, summary, rejected, running, dropped, gauge };
    this.sample?.credit(entry);
    return entry;
  }

  clear(): void {
    this.sample?.close();
    this.rejected = this.dropped = this.tally = this.inherited = 0;
    this.folded = this.successor = this.sample = undefined;
  }
}
