import { checkOptions, checkType, optionalType } from '../input/checks.js';
import { messageOf } from '../input/errors.js';
import type { HookMode } from './bench-options.js';
import type { Bench } from './bench.js';
import { functionJob } from './engine/function-job.js';
import type { Job } from './engine/job.js';
import { runAsync, runSync, type Steps } from './engine/steps.js';
import { BenchEventTarget, onAbort, type BenchEvents } from './events.js';
import { withOverrides } from './overrides.js';
import { runPhase } from './phase.js';
import type { TaskResult } from './result-types.js';
import type { Outcome } from './result.js';
import { estimateResolution, type TimerSaturationReason } from './saturation.js';
import { warnOfOthers } from './unsupported.js';
import type { Measured } from './verdict.js';

export type Fn = (this: Task) => unknown;
export type FnHook = (this: Task, mode: HookMode) => unknown;

const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const;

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

export class Task extends BenchEventTarget<'task'> {
  readonly bench: Bench;
  readonly name: string;
  readonly fn: () => unknown;
  /** @internal */
  readonly options: TaskOptions;
  /** @internal */
  measured: Measured | undefined;
  /** The phase under way, which the hooks are told. @internal */
  mode: HookMode = 'run';
  /** Whether `warmup()` has done what the next `run()` would begin with. @internal */
  isWarm = false;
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

  /** The clock's step in milliseconds, as far as the samples show it. */
  get detectedResolution(): number | undefined {
    return this.measured && estimateResolution(this.measured.samples.clocked());
  }

  /** The calls that were measured. */
  get runs(): number {
    return this.measured?.samples.calls ?? 0;
  }

  /** @internal */
  get aborted(): boolean {
    return Boolean(this.options.signal?.aborted || this.bench.signal?.aborted);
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

  reset(emit = true): void {
    this.enter({ state: this.aborted ? 'aborted' : 'not-started' });
    this.isWarm = false;
    if (emit) this.emit('reset', { task: this });
  }

  /** @internal */
  enter(outcome: Outcome, measured?: Measured): void {
    this.outcome = outcome;
    this.measured = measured;
  }

  /** @internal */
  fail(thrown: unknown): Error {
    const isError = typeof (thrown as Error | null)?.message === 'string';
    const error = isError
      ? (thrown as Error)
      : new Error(typeof thrown === 'string' ? thrown : messageOf(thrown), { cause: thrown });
    this.enter({ state: 'errored', error });
    this.announce('error', { error });
    return error;
  }

  /** Tells the listeners of this task, and those of its bench. @internal */
  announce(type: BenchEvents, details?: { error?: Error; reason?: TimerSaturationReason }): void {
    for (const target of [this, this.bench]) target.emit(type, { ...details, task: this });
  }

  /** A task that has ended keeps its result. */
  private announceAbort(): void {
    if (!['not-started', 'started'].includes(this.outcome.state)) return;
    this.enter({ state: 'aborted' });
    this.announce('abort');
  }

  /** The same job for every phase, so that the warm-up is that of the loop which is measured. @internal */
  *prepareJob(): Steps<Job> {
    const { beforeEach, afterEach, async: isAsync } = this.options;
    const [before, after] = [beforeEach, afterEach].map((hook) =>
      hook ? () => hook.call(this, this.mode) : undefined,
    );
    const { now: read, timeout } = this.bench;
    const options = { read, timeout, isAsync, before, after };
    return (this.job ??= withOverrides(yield* functionJob(this.fn.bind(this), options)));
  }
}
