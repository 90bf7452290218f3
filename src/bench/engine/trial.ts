/** One job's way through one phase: how large its batches are, and how far it has come. */

import { clock, elapsed } from '../../core/clock.js';
import { failure } from '../../input/errors.js';
import { realTime, traitsOf } from './clocks.js';
import type { Job } from './job.js';
import type { Batch } from './loop.js';
import type { Samples } from './samples.js';
import type { Routine } from './steps.js';

export interface Plan {
  /** The least milliseconds to spend, untimed work included. */
  time: number;
  /** The least calls to make. With a `time` of 0, the exact number. */
  iterations: number;
  /** The most calls to make, however much time is left. */
  limit?: number;
  /** The least batches. */
  batches?: number;
  /** The milliseconds of the clock's own, to take off each batch. */
  overhead?: number;
  /** The calls of every batch, if they are not to be calibrated. */
  batchSize?: number;
  /** How many batches run at once. */
  lanes?: number;
}

/** Long enough to hide the clock's cost, and short enough to interleave finely. */
const BATCH_MS = 0.5;
const MAX_BATCH = 2 ** 24;
const BLOCKS = 24;
/** The weight of a batch, beside that of the one after it. */
const MEMORY = 0.7;
/** A clock is broken if it has not moved in this much real time, or in this many calls. */
const STILL_MS = 1000;
const STILL_CALLS = 2 ** 28;

export class Trial {
  /** What ended the trial early. */
  failure: { error: unknown } | undefined;
  private spent = 0;
  private started = 0;
  private batches = 0;
  private still: { since: number; calls: number } | undefined;
  /** The last few batches, so that no single odd one decides the size of the next. */
  private readonly recent: Batch = { ms: 0, calls: 0 };
  private readonly firstBlock: number;

  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    private readonly samples: Samples | undefined,
    private readonly stopped: () => boolean = () => false,
  ) {
    this.firstBlock = samples?.blocks.length ?? 0;
  }

  /** From 0 to 1. */
  get progress(): number {
    const { time, iterations, limit = Infinity, batches } = this.plan;
    const least = Math.min(
      time ? this.spent / time : 1,
      this.started / Math.max(iterations, 1),
      batches ? this.batches / batches : Infinity,
    );
    return Math.max(least, this.started / limit);
  }

  get active(): boolean {
    return this.progress < 1 && !this.failure && !this.stopped();
  }

  /** Runs one batch. */
  *advance(): Routine {
    const { job, plan } = this;
    const count = this.nextCount();
    const block = this.firstBlock + Math.floor(this.progress * BLOCKS);
    this.started += count;
    try {
      const [begin, realBegin] = [job.read(), clock.now()];
      const batch = yield* job.run(count);
      const wall = elapsed(begin, job.read());
      if (!Number.isFinite(wall + batch.ms))
        throw failure('ERR_TICKMARK_CLOCK', 'the clock gave no finite number');
      if (!batch.cost) this.checkClock(wall, count);
      this.spent += plan.lanes ? wall / plan.lanes : batch.cost || wall;
      this.batches++;
      this.started += batch.calls - count;
      // A job with `noise` has taken the clock's cost off already.
      const overhead = batch.overridden || job.noise !== undefined ? 0 : (plan.overhead ?? 0);
      this.samples?.add({ ...batch, ms: Math.max(batch.ms - overhead, 0) }, block);
      const cost = job.hasFixedCost ? batch.ms : Math.max(wall, clock.now() - realBegin);
      this.calibrate({ ms: cost, calls: batch.calls }, count);
    } catch (error) {
      this.failure ??= { error };
    }
  }

  private nextCount(): number {
    const { time, iterations, batchSize } = this.plan;
    if (this.job.singly) return 1;
    const size = batchSize ?? this.job.batchSize ?? 1;
    if (this.spent < time) return size;
    // Only calls are left to make. A few are timed one by one, so that each is a sample.
    return Math.max(
      Math.min(size, iterations - this.started, batchSize ?? Math.ceil(iterations / 100)),
      1,
    );
  }

  private calibrate(last: Batch, count: number): void {
    const { job, plan, recent } = this;
    recent.ms = recent.ms * MEMORY + Math.max(last.ms, 0);
    recent.calls = recent.calls * MEMORY + last.calls;
    const wanted = Math.max(BATCH_MS, 100 * traitsOf(job.read).resolution);
    const ideal = (Math.min(wanted, plan.time / 10 || wanted) * recent.calls) / recent.ms;
    // The size holds through noise, so that samples are alike; it follows only a real change.
    if (ideal > 2 * count || ideal < count / 4) {
      job.batchSize = Math.max(Math.min(Math.round(ideal), 8 * count, MAX_BATCH), 1);
    }
  }

  private checkClock(wall: number, calls: number): void {
    if (wall > 0) {
      this.still = undefined;
      return;
    }
    this.still ??= { since: realTime(), calls: 0 };
    this.still.calls += calls;
    if (realTime() - this.still.since > STILL_MS || this.still.calls > STILL_CALLS)
      throw clockStandsStill();
  }
}

export function clockStandsStill(): Error {
  return failure('ERR_TICKMARK_CLOCK', 'the clock stands still: are timers faked?');
}
