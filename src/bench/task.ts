import { runtime } from '#platform/runtime';
import { checkOptions, checkType, optionalType } from '../core/checks.js';
import { messageOf } from '../core/errors.js';
import type { Bench } from './bench.js';
import { functionJob } from './engine/function-job.js';
import type { Job } from './engine/job.js';
import { runAsync, runSync, type Steps } from './engine/steps.js';
import { BenchEventTarget, onAbort, type EventName } from './events.js';
import { runPhase, type Mode } from './phase.js';
import type { Outcome, TaskResult } from './result.js';
import type { Measured } from './verdict.js';

type Hook = (this: Task, mode: Mode) => unknown;

export interface TaskOptions {
  /** Hooks, all untimed. With `beforeEach` or `afterEach`, every call is timed on its own. */
  beforeAll?: Hook;
  beforeEach?: Hook;
  afterEach?: Hook;
  afterAll?: Hook;
  /** Whether to wait for the function's result. By default, one call finds out. */
  async?: boolean;
  retainSamples?: boolean;
  signal?: AbortSignal;
}

export class Task extends BenchEventTarget {
  readonly bench: Bench;
  readonly name: string;
  readonly fn: () => unknown;
  /** @internal */
  readonly options: TaskOptions;
  /** @internal */
  measured: Measured | undefined;
  /** The phase under way, which the hooks are told. @internal */
  mode: Mode = 'run';
  /** Whether `warmup()` has done what the next `run()` would begin with. @internal */
  isWarm = false;
  private outcome: Outcome = { state: 'not-started' };
  private job: Job | undefined;
  private abortAnnounced = false;

  constructor(bench: Bench, name: string, fn: () => unknown, options: TaskOptions = {}) {
    super();
    checkType('name', name, 'string');
    checkType('fn', fn, 'function');
    checkOptions(options);
    for (const hook of ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const) {
      optionalType(hook, options[hook], 'function');
    }
    optionalType('async', options.async, 'boolean');
    onAbort(options.signal, () => this.announceAbort());
    this.bench = bench;
    this.name = name;
    this.fn = fn;
    this.options = options;
  }

  get result(): TaskResult {
    const aborted = this.outcome.state.startsWith('aborted');
    return { ...this.outcome, aborted, ...runtime(), timestampProviderName: this.bench.clockName };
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

  reset(): void {
    this.enter({ state: 'not-started' });
    this.isWarm = false;
    this.emit('reset', this);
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
    this.announce('error', error);
    return error;
  }

  /** Tells the listeners of this task, and those of its bench. @internal */
  announce(type: EventName, error?: Error): void {
    for (const target of [this, this.bench]) target.emit(type, this, error);
  }

  /** @internal */
  announceAbort(): void {
    if (!this.abortAnnounced) this.announce('abort');
    this.abortAnnounced = true;
  }

  /** The same job for every phase, so that the warm-up is that of the loop which is measured. @internal */
  *prepareJob(): Steps<Job> {
    const { beforeEach, afterEach, async: isAsync } = this.options;
    const [before, after] = [beforeEach, afterEach].map(
      (hook) => hook && (() => hook.call(this, this.mode)),
    );
    const { now: read, timeout } = this.bench;
    return (this.job ??= yield* functionJob(this.fn, { read, timeout, isAsync, before, after }));
  }
}
