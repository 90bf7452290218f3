/** exectimer's instrument. Ticks record into the scope `tick`, and answer in nanoseconds. */

import { elapsed } from '../core/clock.js';
import type { Branch } from '../core/nesting.js';
import { Recorder } from '../core/recorder.js';
import { openStore } from '../core/registry.js';
import { Series, type Attachment } from '../core/series.js';
import { beginSpan, endSpan } from '../core/span.js';
import { shared } from '../platform/shared.js';
import { formatNanoseconds } from '../format/duration.js';
import { OTHER, type Statistics } from '../format/row.js';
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
const { plainness } = recorder;
const toNanoseconds = (ms: number): number => Math.round(ms * 1e6);

/** What stands behind a timer of `timers`. */
interface Listing extends Attachment {
  /** Whether `timers` has had this timer under the name ever since it was listed. */
  isListed: boolean;
  timer: TickTimer | undefined;
  /** Has the timer keep its present figures, once it has been deleted. */
  freeze(): void;
}

const listingOf = Series.attach('tick', (): Listing => ({
  isListed: false,
  timer: undefined,
  freeze() {},
}));

/** The object behind `timers`. */
const listed: Record<string, TickTimer> = shared('listed timers', () => ({}));

/**
 * A timer for each name, from the moment when its first tick starts. Delete one to start it afresh.
 * It is a proxy, so that a tick need not look whether its timer is still there.
 */
export const timers: Record<string, TickTimer> = shared('timers', () => {
  const doubt = (name: string | symbol): void => {
    const series = typeof name === 'string' && store.find(name);
    if (series) listingOf(series).isListed = false;
  };
  return new Proxy(listed, {
    deleteProperty: (_, name) => (doubt(name), Reflect.deleteProperty(listed, name)),
    defineProperty: (_, name, member) => (
      doubt(name),
      Reflect.defineProperty(listed, name, member)
    ),
  });
});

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
  seriesOf(name);
  return timers[name];
}

const seriesOf = (name: string): Series => {
  const series = store.series(name, 'time');
  if (!listingOf(series).isListed) list(series);
  return series;
};

function list(series: Series): void {
  const { name } = series;
  const listing = listingOf(series);
  series.hold();
  listing.isListed = true;
  if (name === OTHER) answerForAnyName();
  if (listing.timer && listed[name] === listing.timer) return;
  if (listing.timer) {
    listing.freeze();
    store.forget(series);
  }
  const read = (): Statistics => store.distribution(series).summary.stats();
  let last: Statistics | undefined;
  listing.timer = timerOf(() => last ?? read());
  listing.freeze = () => void (last = read());
  // Not by assignment, as the name may be `__proto__`.
  const member = { value: listing.timer, enumerable: true, writable: true, configurable: true };
  Reflect.defineProperty(listed, name, member);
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
    if (plainness.isPlain) this.time = beginSpan(series);
    else this.startAny(series);
  }

  stop(): void {
    const { series, branch } = this;
    if (series === undefined) return;
    this.series = undefined;
    if (branch === undefined && plainness.isPlain) this.time = endSpan(series, this.time);
    else this.stopAny(series);
  }

  getDiff(): number {
    this.stop();
    return toNanoseconds(this.time) || 0;
  }

  private startAny(series: Series): void {
    this.time = recorder.begin(series);
    this.branch = recorder.nest(series, this.time, 'onward');
  }

  private stopAny(series: Series): void {
    const begin = this.time;
    const end = recorder.end(series, begin);
    this.time = elapsed(begin, end);
    this.branch?.end(begin, end);
    this.branch = undefined;
  }

  private startAgain(series: Series): void {
    series.postpone(this.time);
    this.time = recorder.clock.now();
  }
}

export const Tick = LiveTick as TickClass;
