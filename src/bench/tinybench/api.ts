/** The types of tinybench's front. Benches, tasks, hooks and events all refer to each other. */

import type { Profile } from '../../profile/profile.js';
import type { NowFn, TimestampChoice, TimestampProvider } from '../engine/timestamps.js';
import type { Verdict } from '../engine/verdict.js';
import type { JSRuntime, TaskResult } from './result-types.js';
import type { TimerSaturationReason } from './saturation.js';

/** Tasks to measure and compare, in the shape of tinybench 6. */
export interface Bench extends BenchEventTarget<'bench'> {
  readonly name: string | undefined;
  readonly time: number;
  readonly iterations: number;
  readonly warmupTime: number;
  readonly warmupIterations: number;
  readonly setup: Hook | undefined;
  readonly teardown: Hook | undefined;
  readonly throws: boolean;
  readonly signal: AbortSignal | undefined;
  readonly timeout: number;
  readonly now: () => number;
  readonly retainSamples: boolean;
  concurrency: Concurrency;
  threshold: number;
  readonly timestampProvider: TimestampProvider;
  readonly subtractTimerOverhead: boolean;
  /** With `subtractTimerOverhead`, the milliseconds that are taken off. */
  readonly timerOverhead: number | undefined;
  readonly runtime: JSRuntime;
  readonly runtimeVersion: string;
  readonly tasks: Task[];
  readonly todos: Task[];
  readonly results: TaskResult[];
  add(name: string, fn: Fn, options?: TaskOptions): this;
  /** Notes a task that is not to run yet. */
  todo(name: string, fn?: Fn, options?: TaskOptions): this;
  getTask(name: string): Task | undefined;
  remove(name: string): this;
  reset(): void;
  /** Warms the tasks up now, so that the next run need not. */
  warmup(): Promise<void>;
  run(): Promise<Task[]>;
  runSync(): Task[];
  /** Rows for `console.table`. */
  table(convert?: ConsoleTableConverter): TableRow[];
  /** From the fastest task on, a verdict on each against the next. */
  compare(): Verdict[];
  /** The comparison, as text. */
  report(): string;
  /** Prints the comparison. */
  dump(): void;
  /** The results as a profile, for `tickmark report` and `tickmark diff`. */
  snapshot(): Profile;
}

export interface Task extends BenchEventTarget<'task'> {
  readonly bench: Bench;
  readonly name: string;
  readonly fn: () => unknown;
  readonly result: TaskResult;
  /** The clock's step in milliseconds, as far as the samples show it. */
  readonly detectedResolution: number | undefined;
  /** The calls that were measured. */
  readonly runs: number;
  run(): Promise<this>;
  runSync(): this;
  warmup(): Promise<void>;
  warmupSync(): void;
  reset(emit?: boolean): void;
}

export type TableRow = Record<string, number | string | undefined>;
export type ConsoleTableConverter = (task: Task) => TableRow;

export type HookMode = 'warmup' | 'run';
export type Hook = (task: Task, mode: HookMode) => unknown;
export type Concurrency = 'task' | 'bench' | null;

export interface BenchOptions {
  name?: string;
  /**
   * The milliseconds for each task, 1,000 by default, and the least calls, 10. With the concurrency
   * `'task'`, `iterations` is the most calls instead: 64 by default, and with 0, any number.
   */
  time?: number;
  iterations?: number;
  /** Whether a run begins with a warm-up. True by default. */
  warmup?: boolean;
  /** By default 15% of `time`, up to 150 ms, and 2 calls. */
  warmupTime?: number;
  warmupIterations?: number;
  /** Untimed, around each task's warm-up and again around its run. */
  setup?: Hook;
  teardown?: Hook;
  /**
   * Whether tasks take turns. By default they do unless there is a `setup`, `teardown`, `beforeAll`
   * or `afterAll`, whose state may be good for one task at a time, or a listener for a task's `start`.
   */
  interleave?: boolean;
  /** `'task'` runs a task's calls side by side, and `'bench'` the tasks, up to `threshold` at once. */
  concurrency?: Concurrency;
  threshold?: number;
  /** Whether a task's error rejects the run, instead of becoming its result. */
  throws?: boolean;
  signal?: AbortSignal;
  /** The milliseconds that one promise may take to settle. 60,000 by default. */
  timeout?: number;
  /** The clock, as a function of milliseconds or as a provider. */
  now?: NowFn;
  timestampProvider?: TimestampChoice;
  retainSamples?: boolean;
  /** Takes the clock's cost off each sample. */
  subtractTimerOverhead?: boolean;
}

type Defaulted =
  | 'iterations'
  | 'now'
  | 'setup'
  | 'subtractTimerOverhead'
  | 'teardown'
  | 'throws'
  | 'time'
  | 'warmup'
  | 'warmupIterations'
  | 'warmupTime';

export type ResolvedBenchOptions = BenchOptions & Required<Pick<BenchOptions, Defaulted>>;

export type Fn = (this: Task) => unknown;
export type FnHook = (this: Task, mode: HookMode) => unknown;

export interface TaskOptions {
  /** Hooks, all untimed. With `beforeEach` or `afterEach`, every call is timed on its own. */
  beforeAll?: FnHook;
  beforeEach?: FnHook;
  afterEach?: FnHook;
  afterAll?: FnHook;
  /** Whether to wait for the function's result. By default, one call finds out. */
  async?: boolean;
  retainSamples?: boolean;
  signal?: AbortSignal;
}

export type BenchEvents =
  | 'abort'
  | 'add'
  | 'complete'
  | 'cycle'
  | 'error'
  | 'remove'
  | 'reset'
  | 'start'
  | 'todo'
  | 'warmup'
  | 'warning';

export type BenchEventsWithTask = 'add' | 'cycle' | 'error' | 'remove' | 'todo' | 'warning';
export type TaskEvents = Exclude<BenchEvents, 'add' | 'remove' | 'todo'>;

type Target = 'bench' | 'task';

export interface Details {
  task?: Task;
  error?: Error;
  reason?: TimerSaturationReason;
}

/** Programs compare it with any string, and also pass it on as the event's own type. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type EventType = any;

/** An event, with the details that its type and its target make certain. */
export type BenchEvent<
  Type extends BenchEvents = BenchEvents,
  Of extends Target = 'bench',
> = Event &
  Details & { readonly type: EventType } & ([Type] extends ['error'] ? { error: Error } : unknown) &
  (Of extends 'task'
    ? { task: Task }
    : [Type] extends [BenchEventsWithTask]
      ? { task: Task }
      : unknown);

export type EventListener<Type extends BenchEvents, Of extends Target = 'bench'> = (
  event: BenchEvent<Type, Of>,
) => void;

export interface EventListenerObject<Type extends BenchEvents, Of extends Target = 'bench'> {
  handleEvent(event: BenchEvent<Type, Of>): void;
}

type Listener<Type extends BenchEvents, Of extends Target> =
  EventListener<Type, Of> | EventListenerObject<Type, Of> | null;
type Options = Parameters<EventTarget['addEventListener']>[2];
type Plain = Parameters<EventTarget['addEventListener']>[1];

/** An `EventTarget` whose listeners are typed to get a `BenchEvent`. */
export interface BenchEventTarget<Of extends Target> extends EventTarget {
  addEventListener<Type extends BenchEvents>(
    type: Type,
    listener: Listener<Type, Of>,
    options?: Options,
  ): void;
  addEventListener(type: string, listener: Plain, options?: Options): void;
  removeEventListener<Type extends BenchEvents>(
    type: Type,
    listener: Listener<Type, Of>,
    options?: Options,
  ): void;
  removeEventListener(type: string, listener: Plain, options?: Options): void;
}
