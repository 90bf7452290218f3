/// <reference lib="esnext.disposable" preserve="true" />

import { elapsed, spanClock, type Clock } from '../core/clock.js';
import type { Reach } from '../core/nesting.js';
import { NEVER_PLAIN, Recorder } from '../core/recorder.js';
import { openStore } from '../core/registry.js';
import type { Series } from '../core/series.js';
import { beginSpan, endSpan, PlainSpan } from '../core/span.js';
import { taps } from '../core/tap.js';
import { checkType, optionalInteger, optionalType } from '../input/checks.js';
import { prepareForcedTracing } from '../trace/tracer.js';
import { DISPOSE } from './dispose.js';
import {
  callWithin,
  endPlainAfter,
  isObject,
  type Callable,
  type Site,
  type Spans,
} from './outcome/call.js';
import { samplerOf } from './sampler.js';
import { NestedSpan, OpenSpan, SampledSpan, type End } from './span.js';
import { LiveTracker, type Factory, type Tracker, type TrackerOptions } from './tracker.js';
import { decorator, type TimedDecorator } from './wrapping/decorator.js';
import { wrapMethods } from './wrapping/methods.js';
import { wrapperOf } from './wrapping/wrapper.js';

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

type Wrappable = Callable | (abstract new (...args: never[]) => unknown);

/** Times spans by name, in milliseconds. */
export interface Timer extends Tracker {
  /** Starts a span. The function returned ends it, and returns its own argument. */
  time(name: string): End;
  /** Runs `fn` now, and times it until it returns, throws, or its promise settles. */
  measure<Result>(name: string, fn: () => Result): Result;
  /** Returns `fn` with every call measured, under `name` or else the function's own. */
  wrap<Fn extends Wrappable>(fn: Fn): Fn;
  wrap<Fn extends Wrappable>(name: string, fn: Fn): Fn;
  /** Wraps every method of an object or a class in place, as `prefix.method` or `Class.method`. */
  wrapAll<Target extends object>(target: Target, prefix?: string): Target;
  /** A decorator that wraps a method, under `name` or else `Class.method`. */
  timed(name?: string): TimedDecorator;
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

const endOf = (span: OpenSpan | undefined): End => span?.end.bind(span) ?? identity;

class LiveTimer extends LiveTracker implements Timer, Spans {
  plainness = NEVER_PLAIN;
  declare readonly recorder: Recorder;
  declare private readonly rate: number;
  private active = false;
  private startedAt: number | undefined = undefined;
  private stoppedAt: number | undefined = undefined;

  constructor(options: TimerOptions) {
    const { trace, perf = spanClock, autoStart = true, sample = 1 } = options ?? {};
    optionalType('trace', trace, 'boolean');
    checkType('autoStart', autoStart, 'boolean');
    optionalInteger('sample', sample, 1, 1_000_000);
    checkType('perf.now', perf?.now, 'function');
    super(openStore(options), trace === undefined ? taps.normal : trace ? taps.always : taps.never);
    this.recorder = new Recorder(this.store, this.tap, perf);
    this.rate = sample;
    if (trace) prepareForcedTracing();
    if (autoStart) this.start();
  }

  static override create(options: TimerOptions = {}): Timer {
    return new LiveTimer(options);
  }

  time(name: string): End {
    if (!this.plainness.isPlain) return endOf(this.openNamed(name, 'onward'));
    // Apart from the other paths, so that V8 sees which function the caller calls.
    const span = new PlainSpan(this.store.series(name, 'time'));
    return span.end.bind(span);
  }

  measure<Result>(name: string, fn: () => Result): Result {
    if (!this.plainness.isPlain || typeof fn !== 'function') return this.measureAny(name, fn);
    const series = this.store.series(name, 'time');
    const begin = beginSpan(series);
    let result: unknown;
    try {
      result = fn();
    } finally {
      if (!isObject(result)) endSpan(series, begin);
    }
    return (
      isObject(result) ? endPlainAfter(fn, result, this.recorder, series, begin) : result
    ) as Result;
  }

  wrap<Fn extends Wrappable>(nameOrFn: string | Fn, maybeFn?: Fn): Fn {
    const fn = (typeof nameOrFn === 'function' ? nameOrFn : maybeFn) as Fn & Callable;
    checkType('fn', fn, 'function');
    return wrapperOf(
      fn,
      this.siteOf(typeof nameOrFn === 'function' ? fn.name || 'anon' : nameOrFn),
    );
  }

  wrapAll<Target extends object>(target: Target, prefix?: string): Target {
    optionalType('prefix', prefix, 'string');
    for (const name of wrapMethods(target, prefix, (name) => this.siteOf(name))) {
      this.store.remark(name, 'it cannot be replaced, so wrapAll left it untimed');
    }
    return target;
  }

  timed(name?: string): TimedDecorator {
    optionalType('name', name, 'string');
    return decorator(name, (name) => this.siteOf(name));
  }

  span(name: string): Span {
    const end = this.time(name);
    return { end, [DISPOSE]: end };
  }

  start(): void {
    if (this.startedAt !== undefined || this.stoppedAt !== undefined) return;
    this.startedAt = this.recorder.clock.now();
    this.active = true;
    if (this.rate === 1) this.plainness = this.recorder.plainness;
  }

  stop(): void {
    this.stoppedAt ??= this.recorder.clock.now();
    this.active = false;
    this.plainness = NEVER_PLAIN;
  }

  get duration(): number | undefined {
    const { startedAt, stoppedAt } = this;
    if (startedAt === undefined || stoppedAt === undefined) return undefined;
    return elapsed(startedAt, stoppedAt) || 0;
  }

  private measureAny<Result>(name: string, fn: () => Result): Result {
    checkType('fn', fn, 'function');
    return callWithin(this.openNamed(name, 'call'), fn, undefined, []) as Result;
  }

  private siteOf(name: string): Site {
    return { spans: this, series: this.store.hold(name) };
  }

  private openNamed(name: string, reach: Reach): OpenSpan | undefined {
    return this.active ? this.open(this.store.series(name, 'time'), reach) : undefined;
  }

  open(series: Series, reach: Reach): OpenSpan | undefined {
    if (!this.active) return undefined;
    // The tree times every call, as any may turn out to be a parent.
    if (this.recorder.nesting.active) return new NestedSpan(this.recorder, series, reach);
    if (this.rate === 1) return new OpenSpan(this.recorder, series, this.recorder.begin(series));
    const sampler = samplerOf(series);
    if (sampler.skips()) return undefined;
    return new SampledSpan(this.recorder, series, sampler, sampler.next(this.rate));
  }
}

export const Timer: Factory<TimerOptions, Timer> = LiveTimer;
