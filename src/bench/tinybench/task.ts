import { checkOptions, checkType, optionalType } from '../../input/checks.js';
import { messageOf } from '../../input/errors.js';
import { functionJob } from '../engine/function-job.js';
import type { Job } from '../engine/job.js';
import { runAsync, runSync, type Routine } from '../engine/steps.js';
import { warnOfOthers } from '../engine/unsupported.js';
import type { Measured } from '../engine/verdict.js';
import type {
  Bench,
  BenchEvents,
  BenchEventTarget,
  Details,
  Fn,
  HookMode,
  Task as Api,
  TaskOptions,
} from './api.js';
import { emit, onAbort } from './events.js';
import { withOverrides } from './overrides.js';
import { runPhase, type Participant } from './phase.js';
import type { TaskResult } from './result-types.js';
import type { Outcome } from './result.js';
import { estimateResolution } from './saturation.js';

const TaskEvents = EventTarget as new () => BenchEventTarget<'task'>;

const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const;

/** @internal */
export class LiveTask extends TaskEvents implements Participant {
  readonly bench: Bench;
  readonly name: string;
  readonly fn: () => unknown;
  readonly options: TaskOptions;
  measured: Measured | undefined;
  mode: HookMode = 'run';
  isWarm = false;
  /** Whether anything has listened for its start. */
  startIsWatched = false;
  private outcome: Outcome = { state: 'not-started' };
  private job: Job | undefined;

  constructor(bench: Bench, name: string, fn: Fn, options: TaskOptions = {}) {
    super();
    checkType('name', name, 'string');
    checkType('fn', fn, 'function');
    checkOptions(options);
    for (const hook of HOOKS) optionalType(hook, options[hook] ?? undefined, 'function');
    optionalType('async', options.async, 'boolean');
    warnOfOthers('Task', options, [...HOOKS, 'async', 'retainSamples', 'signal']);
    for (const signal of [options.signal, bench.signal])
      onAbort(signal, () => this.announceAbort());
    this.bench = bench;
    this.name = name;
    this.fn = fn as () => unknown;
    this.options = options;
    if (this.aborted) this.announceAbort();
  }

  get result(): TaskResult {
    const aborted = this.outcome.state.startsWith('aborted');
    const { runtime, runtimeVersion, timestampProvider } = this.bench;
    const timestampProviderName = timestampProvider.name;
    return { ...this.outcome, aborted, runtime, runtimeVersion, timestampProviderName };
  }

  get detectedResolution(): number | undefined {
    return this.measured && estimateResolution(this.measured.samples.clocked());
  }

  get runs(): number {
    return this.measured?.samples.calls ?? 0;
  }

  get aborted(): boolean {
    return Boolean(this.options.signal?.aborted || this.bench.signal?.aborted);
  }

  override addEventListener(type: string, ...rest: unknown[]): void {
    this.startIsWatched ||= type === 'start';
    Reflect.apply(super.addEventListener, this, [type, ...rest]);
  }

  async run(): Promise<this> {
    await runAsync(runPhase(this.bench, [this], 'run'));
    return this;
  }

  runSync(): this {
    runSync(runPhase(this.bench, [this], 'run'));
    return this;
  }

  warmup(): Promise<void> {
    return runAsync(runPhase(this.bench, [this], 'warmup'));
  }

  warmupSync(): void {
    runSync(runPhase(this.bench, [this], 'warmup'));
  }

  reset(announce = true): void {
    this.enter({ state: this.aborted ? 'aborted' : 'not-started' });
    this.isWarm = false;
    if (announce) emit(this, 'reset', { task: this });
  }

  enter(outcome: Outcome, measured?: Measured): void {
    this.outcome = outcome;
    this.measured = measured;
  }

  fail(thrown: unknown): Error {
    const isError = typeof (thrown as Error | null)?.message === 'string';
    const error = isError
      ? (thrown as Error)
      : new Error(typeof thrown === 'string' ? thrown : messageOf(thrown), { cause: thrown });
    this.enter({ state: 'errored', error });
    this.announce('error', { error });
    return error;
  }

  announce(type: BenchEvents, details?: Details): void {
    for (const target of [this, this.bench]) emit(target, type, { ...details, task: this });
  }

  /** A task that has ended keeps its result. */
  private announceAbort(): void {
    if (!['not-started', 'started'].includes(this.outcome.state)) return;
    this.enter({ state: 'aborted' });
    this.announce('abort');
  }

  /** The same job for every phase, so that the warm-up is that of the loop which is measured. */
  *prepareJob(): Routine<Job> {
    const { beforeEach, afterEach, async: isAsync } = this.options;
    const [before, after] = [beforeEach, afterEach].map((hook) =>
      hook ? () => hook.call(this, this.mode) : undefined,
    );
    const { now: read, timeout } = this.bench;
    const options = { read, timeout, isAsync, before, after };
    return (this.job ??= withOverrides(yield* functionJob(this.fn.bind(this), options)));
  }
}

export type Task = Api;
export const Task: new (bench: Bench, name: string, fn: Fn, options?: TaskOptions) => Task =
  LiveTask;
