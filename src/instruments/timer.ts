/// <reference lib="esnext.disposable" preserve="true" />

import { checkType, optionalInteger, optionalType } from '../core/checks.js';
import { clock, elapsed, type Clock } from '../core/clock.js';
import { openStore } from '../core/registry.js';
import { Sample } from '../core/sample.js';
import type { Series } from '../core/series.js';
import { taps } from '../core/tap.js';
import { LiveTracker, type Factory, type Tracker, type TrackerOptions } from '../core/tracker.js';
import { prepareForcedTracing } from '../trace/tracer.js';
import { DISPOSE } from './dispose.js';
import { endAfter, type End } from './outcome.js';

export interface TimerOptions extends TrackerOptions {
  /** Traces this timer always (`true`) or never (`false`), whatever the tracer does. */
  trace?: boolean;
  /** The clock, `performance` by default. */
  perf?: Clock;
  /** With `false`, nothing is timed before `start()`. */
  autoStart?: boolean;
  /** Counts every call but times about one in this many, at random. Totals become estimates. */
  sample?: number;
}

export interface Span extends Disposable {
  end(): void;
}

type Callable = (...args: never[]) => unknown;

/** Times spans by name, in milliseconds. */
export interface Timer extends Tracker {
  /** Starts a span. The function returned ends it, and returns its own argument. */
  time(name: string): End;
  /** Runs `fn` now, and times it until it returns, throws, or its promise settles. */
  measure<Result>(name: string, fn: () => Result): Result;
  /** Returns `fn` with every call measured, under `name` or else the function's own. */
  wrap<Fn extends Callable>(fn: Fn): Fn;
  wrap<Fn extends Callable>(name: string, fn: Fn): Fn;
  /** Starts a span for `using`, which ends it with the block. */
  span(name: string): Span;
  /** Starts a timer that was made with `autoStart: false`. */
  start(): void;
  /** Stops the timer for good: it starts no more spans. */
  stop(): void;
  /** The milliseconds from start to stop, once it has stopped. */
  readonly duration: number | undefined;
}

const identity = ((value: unknown) => value) as End;

class LiveTimer extends LiveTracker implements Timer {
  declare private readonly clock: Clock;
  declare private readonly rate: number;
  private active = false;
  private startedAt: number | undefined = undefined;
  private stoppedAt: number | undefined = undefined;

  constructor(options: TimerOptions) {
    const { trace, perf = clock, autoStart = true, sample = 1 } = options ?? {};
    optionalType('trace', trace, 'boolean');
    checkType('autoStart', autoStart, 'boolean');
    optionalInteger('sample', sample, 1, 1_000_000);
    checkType('perf.now', perf?.now, 'function');
    super(openStore(options), trace === undefined ? taps.normal : trace ? taps.always : taps.never);
    this.clock = perf;
    this.rate = sample;
    if (trace) prepareForcedTracing();
    if (autoStart) this.start();
  }

  static override create(options: TimerOptions = {}): Timer {
    return new LiveTimer(options);
  }

  time(name: string): End {
    return this.active ? this.open(this.store.series(name, 'time')) : identity;
  }

  measure<Result>(name: string, fn: () => Result): Result {
    checkType('fn', fn, 'function');
    const end = this.time(name);
    try {
      return end === identity ? fn() : endAfter(fn(), end);
    } catch (error) {
      throw end(error);
    }
  }

  wrap<Fn extends Callable>(nameOrFn: string | Fn, maybeFn?: Fn): Fn {
    const fn = (typeof nameOrFn === 'function' ? nameOrFn : maybeFn) as Fn;
    checkType('fn', fn, 'function');
    const series = this.store.hold(typeof nameOrFn === 'function' ? fn.name || 'anon' : nameOrFn);
    const open = (): End => (this.active ? this.open(series) : identity);

    function timed(this: unknown, ...args: never[]): unknown {
      const end = open();
      try {
        if (new.target) return end(Reflect.construct(fn, args, new.target));
        const result = fn.apply(this, args);
        return end === identity ? result : endAfter(result, end);
      } catch (error) {
        throw end(error);
      }
    }
    // Frameworks read a function's `length` and `name`, and `promisify` its symbols.
    const { prototype, ...members } = Object.getOwnPropertyDescriptors<object>(
      fn,
    ) as PropertyDescriptorMap;
    if (prototype) timed.prototype = prototype.value;
    return Object.defineProperties(timed, members) as Fn;
  }

  span(name: string): Span {
    const end = this.time(name);
    return { end, [DISPOSE]: end };
  }

  start(): void {
    if (this.startedAt !== undefined || this.stoppedAt !== undefined) return;
    this.startedAt = this.clock.now();
    this.active = true;
  }

  stop(): void {
    this.stoppedAt ??= this.clock.now();
    this.active = false;
  }

  get duration(): number | undefined {
    const { startedAt, stoppedAt } = this;
    if (startedAt === undefined || stoppedAt === undefined) return undefined;
    return elapsed(startedAt, stoppedAt) || 0;
  }

  private open(series: Series): End {
    if (this.rate === 1) return this.openTimed(series);
    const { sample } = series;
    if (sample === undefined || sample.followers >= sample.gap) return this.openSample(series);
    sample.followers++;
    return identity;
  }

  private openSample(series: Series): End {
    series.sample?.close();
    const sample = (series.sample = new Sample(series, this.rate, series.sample));
    let running = true;
    const finish = (value: unknown): unknown => {
      if (running) {
        running = false;
        const end = this.clock.now();
        sample.finish(elapsed(sample.begin, end));
        this.store.endSpan(series, sample.begin, end, this.tap, this.clock);
      }
      return value;
    };
    this.store.beginSpan(series, this.tap);
    // Last, with nothing to allocate: a page fault or a collection of ours would count many times.
    sample.begin = this.clock.now();
    return finish as End;
  }

  /** The hot path. It is `openSample` without the sample, which would cost every span a little. */
  private openTimed(series: Series): End {
    let running = true;
    this.store.beginSpan(series, this.tap);
    const begin = this.clock.now();
    return ((value: unknown) => {
      if (running) {
        running = false;
        this.store.endSpan(series, begin, this.clock.now(), this.tap, this.clock);
      }
      return value;
    }) as End;
  }
}

export const Timer: Factory<TimerOptions, Timer> = LiveTimer;
