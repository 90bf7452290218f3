import { clock, elapsed } from '../../core/clock.js';
import { optionalInteger } from '../../input/checks.js';
import { failure } from '../../input/errors.js';
import type { Batch } from '../engine/loop.js';

const missing = (call: string): Error =>
  failure('ERR_BENCHMARK_MISSING_OPERATION', `a benchmark that takes a timer must call ${call}`);

/** With this, a benchmark says itself which part of it is timed. */
export class ManagedTimer {
  /** How many operations would make a good batch. */
  count = 1;
  private begin: number | undefined;
  private batch: Batch | undefined;

  start(): void {
    this.begin = clock.now();
  }

  /** @param count The operations since `start()`. */
  end(count = 1): void {
    const end = clock.now();
    if (this.begin === undefined) throw missing('timer.start() before timer.end(count)');
    optionalInteger('count', count, 1);
    this.batch = { ms: elapsed(this.begin, end), calls: count };
  }

  /** The time in nanoseconds, for plugins. */
  now(): bigint {
    return BigInt(Math.round(clock.now() * 1e6));
  }

  /** Hands over what was timed, and is ready again. @internal */
  take(): Batch {
    const { begin, batch } = this;
    this.begin = this.batch = undefined;
    if (!batch)
      throw missing(
        begin === undefined ? 'timer.start() and timer.end(count)' : 'timer.end(count)',
      );
    return batch;
  }
}
