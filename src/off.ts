/**
 * The side of the gate that does nothing, except what the application relies on: functions still
 * run, and values still pass through. Every export is checked against its twin in `on.ts`.
 */

import { formatNanoseconds } from './format/duration.js';
import { drive, isGenerator } from './instruments/coroutine.js';
import { DISPOSE } from './instruments/dispose.js';
import type { End } from './instruments/span.js';
import type { TickTimer } from './instruments/tick.js';
import type { Span } from './instruments/timer.js';
import type * as on from './on.js';
import { emptyProfile } from './profile/profile.js';
import { TRACE_FORMAT } from './trace/format.js';

export { Stats } from './stats/stats.js';
export { Stub as BlockTimer } from './instruments/blocks/block-stub.js';

const noop = (): void => {};
const zero = (): number => 0;
const blank = (): string => '';
const identity = ((value: unknown) => value) as End;

const span: Span = { end: noop, [DISPOSE]: noop };

class TrackerStub implements on.Tracker {
  counters = new Map() as on.Tracker['counters'];
  static create(): on.Tracker {
    return new TrackerStub();
  }
  add(): void {}
  count(): void {}
  counter(): () => void {
    return noop;
  }
  stats(): Map<string, on.Stats> {
    return new Map();
  }
  reset(): void {}
  dump(): void {}
  toString(): string {
    return '';
  }
}

class TimerStub extends TrackerStub implements on.Timer {
  declare duration: undefined;
  static override create(): on.Timer {
    return new TimerStub();
  }
  time(): End {
    return identity;
  }
  measure<Result>(_name: string, fn: () => Result): Result {
    return fn();
  }
  wrap<Fn>(nameOrFn: string | Fn, fn?: Fn): Fn {
    return fn ?? (nameOrFn as Fn);
  }
  wrapAll<Target>(target: Target): Target {
    return target;
  }
  timed(): () => void {
    return noop;
  }
  span(): Span {
    return span;
  }
  start(): void {}
  stop(): void {}
}

type Work = (done: () => void) => unknown;

class TickStub implements on.Tick {
  declare name: string;
  constructor(name: string) {
    this.name = name;
  }
  static wrap(nameOrFn: string | Work, fn?: Work): never {
    const result = fn ? fn(identity) : (nameOrFn as Work)(identity);
    return (isGenerator(result) ? drive(result) : result) as never;
  }
  start(): void {}
  stop(): void {}
  getDiff(): number {
    return 0;
  }
}

class TracerStub implements on.Tracer {
  enabled = false;
  dropped = 0;
  enable(): void {}
  disable(): void {}
  instant(): void {}
  events(): on.TraceEvent[] {
    return [];
  }
  toJSON(): on.TraceFile {
    return { traceEvents: [], otherData: { ...TRACE_FORMAT, epoch: 0, dropped: 0, open: 0 } };
  }
  save(): void {}
}

const tickTimer: TickTimer = {
  min: zero,
  max: zero,
  mean: zero,
  median: zero,
  duration: zero,
  count: zero,
  parse: formatNanoseconds,
  printResults: noop,
};

// V8 inlines the result of a test of `length`, but not that of `next || noop`.
const nextOrStop = (...args: unknown[]): never => (args.length ? args[0] || noop : noop) as never;

const akukuStub: on.Akuku = {
  start: nextOrStop,
  stop: noop,
  next: nextOrStop,
  counter: () => noop,
  toObject: () => ({ active: [0, 0], counter: 0, activeNow: false, counters: {} }),
  toString: blank,
  dump: noop,
};

export const enabled: boolean = false;
export const Tracker: typeof on.Tracker = TrackerStub;
export const Timer: typeof on.Timer = TimerStub;
export const timer: on.Timer = new TimerStub();
export const Tick: typeof on.Tick = TickStub;
export const timers: typeof on.timers = new Proxy(
  {},
  {
    get: (_, key) =>
      key === 'hasOwnProperty' ? () => false : typeof key === 'string' ? tickTimer : undefined,
  },
);
export const akuku: typeof on.akuku = () => akukuStub;
export const Tracer: typeof on.Tracer = TracerStub;
export const TRACER: on.Tracer = new TracerStub();
export const monitor: typeof on.monitor = () => ({ missing: [], stop: noop });
export const nameRequest: typeof on.nameRequest = noop;
export const callTree: typeof on.callTree = () => ({ missing: [], stop: noop });
export const snapshot: typeof on.snapshot = emptyProfile;
export const report: typeof on.report = (options) => (options?.format === 'json' ? '[]' : '');
export const dump: typeof on.dump = noop;
export const reset: typeof on.reset = noop;
