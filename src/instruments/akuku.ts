/** akuku's instrument: one name's intervals, and counters beside them. */

import { print } from '#platform/terminal/print';
import { Recorder } from '../core/recorder.js';
import { openStore } from '../core/registry.js';
import { Series, type Attachment } from '../core/series.js';
import { shared } from '../platform/shared.js';
import type { Store } from '../core/store.js';
import { formatDuration, toHrTime } from '../format/duration.js';
import { plural } from '../format/number.js';
import { escapeControls } from '../format/text.js';
import { Intervals } from './intervals.js';
import { LiveTracker } from './tracker.js';

type Callable = (...args: never[]) => unknown;

export interface AkukuState {
  /** The sum of all finished intervals. */
  active: [seconds: number, nanoseconds: number];
  /** The sum of the counts given to `start`: by default, how often it was called. */
  counter: number;
  activeNow: boolean;
  counters: Record<string, number>;
}

/** Its methods need no `this`, so they can be passed around. */
export interface Akuku {
  /** Starts an interval. Returns the function that ends it, and then calls `next` if given. */
  start(next?: null, count?: number): () => void;
  start<Next extends Callable>(next: Next, count?: number): Next;
  /** Ends the latest interval that is still open. */
  stop(): void;
  /** Returns a function that calls `stop`, and then `next` if given. */
  next(next?: null): () => void;
  next<Next extends Callable>(next: Next): Next;
  /** Starts a counter at 0, and returns the function that adds to it. */
  counter(name: string): (n?: number) => void;
  toObject(): AkukuState;
  toString(prefix?: string): string;
  dump(): void;
}

const instruments = shared('akuku', () => new WeakMap<Store, Akuku>());

/** What `start(next, count)` has counted. */
class StartCount implements Attachment {
  count = 0;
  clear(): void {
    this.count = 0;
  }
}

const startCountOf = Series.attach('akuku', () => new StartCount());

export function akuku(name?: string): Akuku {
  const store = openStore({ name });
  if (!instruments.has(store)) instruments.set(store, create(store, name ?? 'akuku'));
  return instruments.get(store)!;
}

function create(store: Store, name: string): Akuku {
  const series = store.hold(name);
  const started = startCountOf(series);
  const tracker = new LiveTracker(store);
  const intervals = new Intervals(new Recorder(store), series);

  function start(next?: Callable | null, count?: number): Callable {
    if (next !== undefined || count !== undefined) return startWith(next, count);
    started.count++;
    return intervals.start();
  }

  function startWith(next: Callable | null | undefined, count = 1): Callable {
    if (Number.isFinite(count)) started.count += count;
    else series.reject();
    return andThen(intervals.start(), next);
  }

  const stop = (): void => intervals.stop();
  const total = (): number => store.distribution(series).summary.stats().sum;

  function toObject(): AkukuState {
    return {
      active: toHrTime(total()),
      counter: started.count,
      activeNow: series.open > 0,
      counters: Object.fromEntries(tracker.counters),
    };
  }

  function toString(prefix = ''): string {
    const figures = `${plural(started.count, 'call')} in ${formatDuration(total())}`;
    const running = series.open > 0 ? ` (${series.open} running)` : '';
    return `${prefix && `${prefix} `}${escapeControls(series.name)}: ${figures}${running}`;
  }

  return {
    start,
    stop,
    next: (next?: Callable | null) => andThen(stop, next),
    counter: (counterName) => tracker.counter(counterName),
    toObject,
    toString,
    dump() {
      print(`${toString()}\n`);
      tracker.dump();
    },
  } as Akuku;
}

function andThen(stop: () => void, next: Callable | null | undefined): Callable {
  if (typeof next !== 'function') return stop;
  return function (this: unknown, ...args) {
    stop();
    return next.apply(this, args);
  };
}
