import { runtime } from '#platform/runtime';
import { print, wantsColour } from '#platform/terminal';
import { failure, invalid } from '../input/errors.js';
import type { Profile } from '../profile/profile.js';
import {
  checkBenchOptions,
  checkConcurrency,
  type BenchOptions,
  type Concurrency,
  type Hook,
  type HookMode,
} from './bench-options.js';
import { profileOfTasks, renderComparison } from './comparison.js';
import { defaultRow, type ConsoleTableConverter, type TableRow } from './console-table.js';
import { PROMISE_TIMEOUT } from './engine/function-job.js';
import { warmupFor } from './engine/schedule.js';
import { inLanes, runAsync, runSync, type Steps } from './engine/steps.js';
import { BenchEventTarget, onAbort } from './events.js';
import { runPhase } from './phase.js';
import type { TaskResult, JSRuntime } from './result-types.js';
import { Task, type Fn, type TaskOptions } from './task.js';
import {
  calibrateTimerOverhead,
  pickProvider,
  readerOf,
  type TimestampProvider,
} from './timestamps.js';
import { rankTasks, type Measured, type Verdict } from './verdict.js';

/** Tasks to measure and compare, in the shape of tinybench 6. */
export class Bench extends BenchEventTarget<'bench'> {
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
  readonly runtime = runtime().runtime as JSRuntime;
  readonly runtimeVersion = runtime().runtimeVersion;
  private readonly options: BenchOptions;
  private readonly byName = new Map<string, Task>();
  private readonly todoByName = new Map<string, Task>();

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
    onAbort(this.signal, () => this.emit('abort'));
  }

  get tasks(): Task[] {
    return [...this.byName.values()];
  }

  get todos(): Task[] {
    return [...this.todoByName.values()];
  }

  get results(): TaskResult[] {
    return this.tasks.map(({ result }) => result);
  }

  add(name: string, fn: Fn, options?: TaskOptions): this {
    if (this.byName.has(name)) throw invalid('name', 'new to this bench', name);
    const task = new Task(this, name, fn, options);
    this.byName.set(name, task);
    this.emit('add', { task });
    return this;
  }

  /** Notes a task that is not to run yet. */
  todo(name: string, fn: Fn = () => {}, options?: TaskOptions): this {
    const task = new Task(this, name, fn, options);
    this.todoByName.set(name, task);
    this.emit('todo', { task });
    return this;
  }

  getTask(name: string): Task | undefined {
    return this.byName.get(name);
  }

  remove(name: string): this {
    const task = this.getTask(name);
    if (this.byName.delete(name)) this.emit('remove', { task });
    return this;
  }

  reset(): void {
    for (const task of this.tasks) task.reset();
    this.emit('reset');
  }

  /** Warms the tasks up now, so that the next run need not. */
  warmup(): Promise<void> {
    return runAsync(this.phase('warmup', this.tasks));
  }

  run(): Promise<Task[]> {
    return runAsync(this.steps());
  }

  runSync(): Task[] {
    if (this.concurrency)
      throw failure('ERR_TICKMARK_ASYNC', 'concurrency needs run(), not runSync()');
    return runSync(this.steps());
  }

  /** Rows for `console.table`. */
  table(convert: ConsoleTableConverter = defaultRow): TableRow[] {
    return this.tasks.map((task) => convert(task));
  }

  /** From the fastest task on, a verdict on each against the next. */
  compare(): Verdict[] {
    return rankTasks(this.measured()).verdicts;
  }

  /** The comparison, as text. */
  report(): string {
    return this.render(false);
  }

  /** Prints the comparison. */
  dump(): void {
    print(this.render(wantsColour('stdout')));
  }

  /** The results as a profile, for `tickmark report` and `tickmark diff`. */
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

  private *steps(): Steps<Task[]> {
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
    this.emit('complete');
    return tasks;
  }

  private *phase(mode: HookMode, tasks: Task[]): Steps {
    checkConcurrency(this);
    this.emit(mode === 'run' ? 'start' : 'warmup');
    const hasState =
      this.setup ||
      this.teardown ||
      tasks.some(
        ({ options, startIsWatched }) => options.beforeAll || options.afterAll || startIsWatched,
      );
    const together = !this.concurrency && (this.options.interleave ?? !hasState);
    const queue = together ? [tasks] : tasks.map((task) => [task]);
    const lane = function* (this: Bench): Steps {
      while (queue.length > 0) yield* runPhase(this, queue.shift()!, mode);
    }.bind(this);
    if (this.concurrency === 'bench') yield inLanes(Math.min(this.threshold, tasks.length), lane);
    else yield* lane();
  }
}

export type BenchLike = Bench;
