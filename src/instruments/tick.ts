/** exectimer's instrument. Ticks record into the scope `tick`, and answer in nanoseconds. */

import { elapsed } from '../core/clock.js';
import { toName } from '../core/names.js';
import type { Branch } from '../core/nesting.js';
import { Recorder } from '../core/recorder.js';
import { openStore } from '../core/registry.js';
import type { Series } from '../core/series.js';
import { shared } from '../platform/shared.js';
import { formatNanoseconds } from '../format/duration.js';
import type { Statistics } from '../format/row.js';
import { checkType } from '../input/checks.js';
import { Summary } from '../stats/summary.js';
import { drive, isGenerator } from './coroutine.js';
import { endAfter } from './outcome/call.js';
import { NestedSpan, type End } from './span.js';

export interface Tick {
  readonly name: string;
  start(): void;
  stop(): void;
  /** The nanoseconds from start to stop. It stops a tick that is still running. */
  getDiff(): number;
}

type Work<Result> = (done: () => void) => Result;
type Outcome<Result> =
  Result extends Generator<unknown, infer Value, never> ? Promise<Value> : Result;

export interface TickClass {
  new (name: string): Tick;
  /**
   * Runs `fn` now. The tick stops when `fn` calls `done`, if it declares that parameter; else when
   * it returns, its promise settles or its generator finishes. A throw always stops it.
   */
  wrap<Result>(fn: Work<Result>): Outcome<Result>;
  wrap<Result>(name: string, fn: Work<Result>): Outcome<Result>;
}

/** Live figures of the finished ticks of one name, in nanoseconds. */
export interface TickTimer {
  min(): number;
  max(): number;
  mean(): number;
  median(): number;
  /** The total. */
  duration(): number;
  count(): number;
  /** Nanoseconds as text, in `ns`, `us`, `ms` or `s`. */
  parse(nanoseconds: number): string;
  printResults(): void;
}

const store = openStore({ name: 'tick' });
const recorder = new Recorder(store);
const toNanoseconds = (ms: number): number => Math.round(ms * 1e6);

/** A timer for each name, from the moment when its first tick starts. Delete one to start it afresh. */
export const timers: Record<string, TickTimer> = shared('timers', () => ({}));

function timerOf(read: () => Statistics): TickTimer {
  const timer: TickTimer = {
    min: () => toNanoseconds(read().min),
    max: () => toNanoseconds(read().max),
    mean() {
      const { sum, cnt } = read();
      return toNanoseconds(sum) / (cnt || 1);
    },
    // The median of whole nanoseconds can end in a half.
    median: () => toNanoseconds(read().p50 * 2) / 2,
    duration: () => toNanoseconds(read().sum),
    count: () => read().cnt,
    parse: formatNanoseconds,
    printResults() {
      console.log(`Total duration: ${timer.parse(timer.duration())}`);
      console.log(`Min: ${timer.parse(timer.min())}`);
      console.log(`Max: ${timer.parse(timer.max())}`);
      console.log(`Mean: ${timer.parse(timer.mean())}`);
      console.log(`Median: ${timer.parse(timer.median())}`);
    },
  };
  return timer;
}

/** exectimer's `timer(name)`: the timer of a name, even before its first tick. */
export function timerNamed(name: string): TickTimer {
  publish(name);
  return timers[name];
}

/** What stands behind a timer of `timers`. */
interface Published {
  series: Series;
  timer: TickTimer;
  /** The figures that the timer keeps, once it has been deleted. */
  last?: Statistics;
}

const published = shared('published ticks', () => new Map<string, Published>());

function seriesOf(name: string): Series {
  const known = published.get(name);
  return known !== undefined && timers[name] === known.timer ? known.series : publish(name);
}

function publish(name: string): Series {
  const series = store.hold(name);
  const read = (): Statistics => store.distribution(series).summary.stats();
  const earlier = published.get(series.name);
  if (series.name !== toName(name)) answerForAnyName();
  if (earlier && timers[series.name] === earlier.timer) return series;
  if (earlier) {
    earlier.last = read();
    store.forget(series);
  }
  const entry: Published = { series, timer: timerOf(() => entry.last ?? read()) };
  published.set(series.name, entry);
  // Not by assignment, as the name may be `__proto__`.
  const member = { value: entry.timer, enumerable: true, writable: true, configurable: true };
  Reflect.defineProperty(timers, series.name, member);
  return series;
}

/** Past the limit of names, `timers.NAME` reads as empty rather than crash its reader. */
function answerForAnyName(): void {
  if (Object.getPrototypeOf(timers) !== Object.prototype) return;
  const empty = timerOf(() => new Summary().stats());
  const get = (plain: object, key: PropertyKey): unknown =>
    typeof key === 'string' && !(key in plain) ? empty : Reflect.get(plain, key);
  Object.setPrototypeOf(timers, new Proxy({}, { get }));
}

/** The span of a function that calls `done`. Apart from that, only a failure ends it. */
class CalledBackSpan extends NestedSpan {
  override succeed(): void {}
  override handOver(): void {}
  override drop(): void {}
}

class LiveTick implements Tick {
  declare readonly name: string;
  /** Set while the tick runs. */
  declare private series: Series | undefined;
  /** While the tick runs, when it started; afterwards, how long it took. */
  declare private time: number;
  declare private branch: Branch | undefined;

  constructor(name: string) {
    this.name = name;
    this.series = undefined;
    this.time = NaN;
    this.branch = undefined;
  }

  static wrap(nameOrFn: string | Work<unknown>, maybeFn?: Work<unknown>): unknown {
    const fn = (typeof nameOrFn === 'function' ? nameOrFn : maybeFn) as Work<unknown>;
    checkType('fn', fn, 'function');
    const name = (typeof nameOrFn === 'function' ? fn.name : nameOrFn) || 'anon';
    const series = seriesOf(name);
    const span = new (fn.length === 0 ? NestedSpan : CalledBackSpan)(recorder, series, 'call');
    const done: End = span.end.bind(span);
    let result: unknown = span;
    try {
      result = fn(done);
      return isGenerator(result) ? drive(result).finally(done) : endAfter(result, span);
    } finally {
      if (result === span) done();
      span.leave();
    }
  }

  start(): void {
    if (this.series !== undefined) return this.startAgain(this.series);
    const series = (this.series = seriesOf(this.name));
    this.time = recorder.begin(series);
    this.branch = recorder.nest(series, this.time, 'onward');
  }

  stop(): void {
    const { series, time: begin } = this;
    if (series === undefined) return;
    this.series = undefined;
    const end = recorder.end(series, begin);
    this.time = elapsed(begin, end);
    this.branch?.end(begin, end);
    this.branch = undefined;
  }

  getDiff(): number {
    this.stop();
    return toNanoseconds(this.time) || 0;
  }

  private startAgain(series: Series): void {
    series.postpone(this.time);
    this.time = recorder.clock.now();
  }
}

export const Tick = LiveTick as TickClass;
