import { runtime } from '#platform/runtime';
import { print, wantsColour } from '#platform/terminal/print';
import { failure, invalid } from '../../input/errors.js';
import type { Profile } from '../../profile/profile.js';
import { profileOfTasks, renderComparison } from '../engine/comparison.js';
import { PROMISE_TIMEOUT } from '../engine/function-job.js';
import { warmupFor } from '../engine/schedule.js';
import { inLanes, runAsync, runSync, type Routine } from '../engine/steps.js';
import {
  calibrateTimerOverhead,
  pickProvider,
  readerOf,
  type TimestampProvider,
} from '../engine/timestamps.js';
import { rankTasks, type Measured, type Verdict } from '../engine/verdict.js';
import type {
  Bench as Api,
  BenchEventTarget,
  BenchOptions,
  Concurrency,
  ConsoleTableConverter,
  Fn,
  Hook,
  HookMode,
  TableRow,
  TaskOptions,
} from './api.js';
import { defaultRow } from './console-table.js';
import { emit, onAbort } from './events.js';
import { checkBenchOptions, checkConcurrency } from './options.js';
import { runPhase } from './phase.js';
import type { TaskResult, JSRuntime } from './result-types.js';
import { LiveTask } from './task.js';

const BenchEvents = EventTarget as new () => BenchEventTarget<'bench'>;

class LiveBench extends BenchEvents implements Api {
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
  readonly timerOverhead: number | undefined;
  readonly runtime = runtime().runtime as JSRuntime;
  readonly runtimeVersion = runtime().runtimeVersion;
  private readonly options: BenchOptions;
  private readonly byName = new Map<string, LiveTask>();
  private readonly todoByName = new Map<string, LiveTask>();

  constructor(options: BenchOptions = {}) {
    super();
    checkBenchOptions(options);
    this.options = { ...options };
    this.name = options.name;
    this.time = options.time ?? 1000;
    this.iterations = options.iterations ?? (options.concurrency === 'task' ? 64 : 10);
    this.warmupTime = options.warmupTime ?? warmupFor(this.time);
    this.warmupIterations = options.warmupIterations ?? 2;
    this.setup = options.setup;
    this.teardown = options.teardown;
    this.throws = options.throws ?? false;
    this.signal = options.signal;
    this.timeout = options.timeout ?? PROMISE_TIMEOUT;
    this.retainSamples = options.retainSamples ?? false;
    this.concurrency = options.concurrency ?? null;
    this.threshold = options.threshold ?? Infinity;
    this.timestampProvider = pickProvider(options.timestampProvider, options.now);
    this.now = readerOf(this.timestampProvider);
    this.subtractTimerOverhead = options.subtractTimerOverhead ?? false;
    if (this.subtractTimerOverhead)
      this.timerOverhead = calibrateTimerOverhead(this.timestampProvider);
    onAbort(this.signal, () => emit(this, 'abort'));
  }

  get tasks(): LiveTask[] {
    return [...this.byName.values()];
  }

  get todos(): LiveTask[] {
    return [...this.todoByName.values()];
  }

  get results(): TaskResult[] {
    return this.tasks.map(({ result }) => result);
  }

  add(name: string, fn: Fn, options?: TaskOptions): this {
    if (this.byName.has(name)) throw invalid('name', 'new to this bench', name);
    const task = new LiveTask(this, name, fn, options);
    this.byName.set(name, task);
    emit(this, 'add', { task });
    return this;
  }

  todo(name: string, fn: Fn = () => {}, options?: TaskOptions): this {
    const task = new LiveTask(this, name, fn, options);
    this.todoByName.set(name, task);
    emit(this, 'todo', { task });
    return this;
  }

  getTask(name: string): LiveTask | undefined {
    return this.byName.get(name);
  }

  remove(name: string): this {
    const task = this.getTask(name);
    if (this.byName.delete(name)) emit(this, 'remove', { task });
    return this;
  }

  reset(): void {
    for (const task of this.tasks) task.reset();
    emit(this, 'reset');
  }

  warmup(): Promise<void> {
    return runAsync(this.phase('warmup', this.tasks));
  }

  run(): Promise<LiveTask[]> {
    return runAsync(this.steps());
  }

  runSync(): LiveTask[] {
    if (this.concurrency)
      throw failure('ERR_TICKMARK_ASYNC', 'concurrency needs run(), not runSync()');
    return runSync(this.steps());
  }

  table(convert: ConsoleTableConverter = defaultRow): TableRow[] {
    return this.tasks.map((task) => convert(task));
  }

  compare(): Verdict[] {
    return rankTasks(this.measured()).verdicts;
  }

  report(): string {
    return this.render(false);
  }

  dump(): void {
    print(this.render(wantsColour('stdout')));
  }

  snapshot(): Profile {
    return profileOfTasks(this.name ?? 'bench', this.measured());
  }

  private measured(): Measured[] {
    return this.tasks.flatMap(({ measured }) => measured ?? []);
  }

  private render(colour: boolean): string {
    const remarks = this.tasks.flatMap(({ name, result }) => {
      if (result.state === 'completed') return [];
      return `${name}: ${result.state === 'errored' ? `failed: ${result.error.message}` : result.state}`;
    });
    return renderComparison(
      this.measured(),
      [...remarks, ...this.todos.map(({ name }) => `${name}: to do`)],
      colour,
    );
  }

  private *steps(): Routine<LiveTask[]> {
    const { tasks } = this;
    const cold = tasks.filter((task) => !task.isWarm);
    for (const task of cold) task.reset(false);
    if (this.options.warmup !== false && (cold.length > 0 || tasks.length === 0))
      yield* this.phase('warmup', cold);
    yield* this.phase(
      'run',
      tasks.filter(({ result }) => result.state !== 'errored'),
    );
    for (const task of tasks) task.isWarm = false;
    emit(this, 'complete');
    return tasks;
  }

  private *phase(mode: HookMode, tasks: LiveTask[]): Routine {
    checkConcurrency(this);
    emit(this, mode === 'run' ? 'start' : 'warmup');
    const hasState =
      this.setup ||
      this.teardown ||
      tasks.some(
        ({ options, startIsWatched }) => options.beforeAll || options.afterAll || startIsWatched,
      );
    const together = !this.concurrency && (this.options.interleave ?? !hasState);
    const queue = together ? [tasks] : tasks.map((task) => [task]);
    const lane = function* (this: LiveBench): Routine {
      while (queue.length > 0) yield* runPhase(this, queue.shift()!, mode);
    }.bind(this);
    if (this.concurrency === 'bench') yield inLanes(Math.min(this.threshold, tasks.length), lane);
    else yield* lane();
  }
}

export type Bench = Api;
export const Bench: new (options?: BenchOptions) => Bench = LiveBench;
