/** nodemark's front on the engine. */

import { formatCount } from '../../format/number.js';
import {
  checkType,
  optionalChoice,
  optionalInteger,
  optionalNumber,
  optionalType,
} from '../../input/checks.js';
import { functionJob } from '../engine/function-job.js';
import { loopJob, pacedJob, type Job } from '../engine/job.js';
import { callbackLoop, type CallbackFn } from '../engine/loop.js';
import { Samples } from '../engine/samples.js';
import { runAll, seemsEmpty, warmupFor } from '../engine/schedule.js';
import { runAsync, runSync, type Routine } from '../engine/steps.js';
import { performanceNow as read } from '../engine/timestamps.js';

const SUFFIXES = {
  hz: ' ops/sec',
  nanoseconds: 'ns',
  microseconds: 'μs',
  milliseconds: 'ms',
  seconds: 's',
};

function round(value: number, precision = 0): number {
  optionalInteger('precision', precision, 0, 20);
  return Number(value.toFixed(precision));
}

/** Times are in nanoseconds. `min`, `max` and `sd` are of batches of calls. */
export class BenchmarkResult {
  readonly mean: number;
  /** The margin of error, as a fraction of the mean. */
  readonly error: number;
  readonly max: number;
  readonly min: number;
  /** The calls that were measured. */
  readonly count: number;
  readonly #deviation: number;
  readonly #empty: boolean;

  /** @internal */
  constructor(samples: Samples, empty: boolean) {
    const { moe, min, max, std } = samples.summary('latency').stats();
    this.mean = samples.mean * 1e6;
    this.error = moe / samples.mean || 0;
    this.max = max * 1e6;
    this.min = min * 1e6;
    this.count = samples.calls;
    this.#deviation = std * 1e6;
    this.#empty = empty;
    Object.freeze(this);
  }

  nanoseconds(precision?: number): number {
    return round(this.mean, precision);
  }
  microseconds(precision?: number): number {
    return round(this.mean / 1e3, precision);
  }
  milliseconds(precision?: number): number {
    return round(this.mean / 1e6, precision);
  }
  seconds(precision?: number): number {
    return round(this.mean / 1e9, precision);
  }
  hz(precision?: number): number {
    return round(1e9 / this.mean, precision);
  }
  sd(precision?: number): number {
    return round(this.#deviation, precision);
  }

  toString(format: keyof typeof SUFFIXES = 'hz'): string {
    optionalChoice('format', format, Object.keys(SUFFIXES));
    const figure = `${formatCount(this[format]())}${SUFFIXES[format]}`;
    const remark = this.#empty ? ', like an empty function' : '';
    return `${figure} ±${round(this.error * 100, 2)}% (${this.count} samples)${remark}`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/**
 * Measures `subject` for `duration` milliseconds, with `setup` untimed before every call. If either
 * declares a callback, the result is a promise.
 */
export function benchmark(
  subject: () => unknown,
  setup?: (() => unknown) | null,
  duration?: number,
): BenchmarkResult;
export function benchmark(
  subject: CallbackFn,
  setup?: CallbackFn | null,
  duration?: number,
): Promise<BenchmarkResult>;
export function benchmark(
  subject: CallbackFn,
  setup?: CallbackFn | null,
  duration = 3000,
): BenchmarkResult | Promise<BenchmarkResult> {
  checkType('subject', subject, 'function');
  optionalType('setup', setup ?? undefined, 'function');
  optionalNumber('duration', duration, 0);
  const steps = stepsOf(subject, setup ?? undefined, duration);
  return subject.length > 0 || setup?.length ? runAsync(steps) : runSync(steps);
}

function* stepsOf(
  subject: CallbackFn,
  setup: CallbackFn | undefined,
  time: number,
): Routine<BenchmarkResult> {
  const job = yield* jobOf(subject, setup);
  const samples = new Samples();
  const warmup = warmupFor(time);
  yield* runAll([[job, { time: warmup, iterations: 1 }, undefined]]);
  yield* runAll([[job, { time: time - warmup, iterations: 10 }, samples]]);
  return new BenchmarkResult(samples, yield* seemsEmpty(job, samples));
}

/** A callback may be handed to anything, so only an error counts as one. */
const isError = (argument: unknown): boolean =>
  Object.prototype.toString.call(argument) === '[object Error]';

function* jobOf(subject: CallbackFn, setup: CallbackFn | undefined): Routine<Job> {
  const before = setup?.length
    ? callbackLoop(setup, read, isError).bind(null, 1)
    : (setup as (() => unknown) | undefined);
  if (subject.length === 0) return yield* functionJob(subject as () => unknown, { read, before });
  const loop = callbackLoop(subject, read, isError);
  return before ? pacedJob(loop, read, before) : loopJob(loop, read);
}
