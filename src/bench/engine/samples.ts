import { Store } from '../../core/store.js';
import type { DistributionEntry } from '../../stats/entry.js';
import type { Summary } from '../../stats/summary.js';
import type { Batch } from './loop.js';

const CLOCKED = 10_000;

/** What was measured of one task. A sample is a batch's time divided by its calls. */
export class Samples {
  ms = 0;
  calls = 0;
  batches = 0;
  /** The totals of each stretch of the run, which verdicts compare. Some may be missing. */
  readonly blocks: (Batch | undefined)[] = [];
  private readonly firstClocked: number[] = [];
  private readonly store: Store;

  constructor(keepAll = false) {
    this.store = new Store({ overflow: keepAll ? 'grow' : 'fold' });
  }

  /** The milliseconds of a call. */
  get mean(): number {
    return this.ms / this.calls;
  }

  /** Whether any sample is of more than one call. */
  get batched(): boolean {
    return this.batches < this.calls;
  }

  add({ ms, calls, overridden }: Batch, block: number): void {
    const { store } = this;
    const latency = ms / calls;
    store.series('latency', 'time').add(latency);
    store.series('throughput', 'value').add(1000 / latency);
    if (!overridden && this.firstClocked.length < CLOCKED) this.firstClocked.push(latency);
    const perCall = store.series('calls', 'time');
    perCall.add(latency);
    if (calls > 1) perCall.repeat(latency, calls - 1);

    const totals = (this.blocks[block] ??= { ms: 0, calls: 0 });
    for (const sum of [this, totals]) {
      sum.ms += ms;
      sum.calls += calls;
    }
    this.batches++;
  }

  /** Of the batches: milliseconds a call, or calls a second. */
  summary(of: 'latency' | 'throughput'): Summary {
    return this.store.distribution(this.store.series(of, 'value')).summary;
  }

  /** The latencies that the clock gave, in ascending order. Of a long run, the first. */
  clocked(): ArrayLike<number> {
    return Float64Array.from(this.firstClocked).sort();
  }

  /** For a profile: every call, each with the mean of its batch. */
  entry(scope: string, name: string): DistributionEntry {
    const entry = this.store.distribution(this.store.series('calls', 'time'));
    return { ...entry, scope, name, overlap: undefined };
  }
}
