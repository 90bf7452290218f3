/** Takes tasks through a warm-up or a run: their hooks, events and results, around the engine. */

import { guarded } from '../engine/function-job.js';
import type { Job } from '../engine/job.js';
import { Samples } from '../engine/samples.js';
import { interleave, seemsEmpty } from '../engine/schedule.js';
import { inLanes, settle, type Routine } from '../engine/steps.js';
import { Trial, type Plan } from '../engine/trial.js';
import type { Measured } from '../engine/verdict.js';
import type { Bench, BenchEvents, Details, HookMode as Mode, Task, TaskOptions } from './api.js';
import { emit } from './events.js';
import { measurementsOf, type Outcome } from './result.js';
import { classifyTimerSaturation, medianAbsoluteDeviation } from './saturation.js';

/** What a phase needs of a task. */
export interface Participant extends Task {
  readonly options: TaskOptions;
  readonly aborted: boolean;
  /** The phase under way, which the hooks are told. */
  mode: Mode;
  /** Whether `warmup()` has done what the next `run()` would begin with. */
  isWarm: boolean;
  prepareJob(): Routine<Job>;
  enter(outcome: Outcome, measured?: Measured): void;
  fail(thrown: unknown): Error;
  /** Tells the listeners of this task, and those of its bench. */
  announce(type: BenchEvents, details?: Details): void;
}

/** Runs one phase of some tasks, interleaved. */
export function* runPhase(bench: Bench, tasks: Participant[], mode: Mode): Routine {
  const plan = planOf(bench, mode);
  const turns = tasks.map((task) => new Turn(task, mode, tasks));
  const stopAll = (): boolean => bench.throws && turns.some((turn) => turn.failure);

  for (const turn of turns) if (!stopAll()) yield* turn.open(plan, stopAll);
  const trials = turns.flatMap(({ trial }) => trial ?? []);
  if (plan.lanes) yield inLanes(plan.lanes, () => interleave(trials));
  else yield* interleave(trials);
  for (const turn of turns) yield* turn.close();

  const failed = turns.find((turn) => turn.failure);
  if (bench.throws && failed) {
    for (const { task } of turns)
      if (task.result.state === 'started') task.enter({ state: 'not-started' });
    throw failed.task.fail(failed.failure!.error);
  }
  for (const turn of turns) yield* turn.conclude();
}

function planOf(bench: Bench, mode: Mode): Plan {
  const plan =
    mode === 'run'
      ? { time: bench.time, iterations: bench.iterations }
      : { time: bench.warmupTime, iterations: bench.warmupIterations };
  if (bench.concurrency !== 'task') return { ...plan, overhead: bench.timerOverhead };
  // Side by side, calls may flood a real service, so `iterations` is their limit.
  const limit = plan.iterations || Infinity;
  const lanes = Math.min(bench.threshold, limit);
  const iterations = plan.time > 0 ? 1 : plan.iterations;
  return { time: plan.time, iterations, limit, lanes: lanes < Infinity ? lanes : 1, batchSize: 1 };
}

/** One task in one phase. */
class Turn {
  trial: Trial | undefined;
  private hookFailure: { error: unknown } | undefined;
  private opened = false;
  private job: Job | undefined;
  private readonly samples: Samples;
  private readonly retain: boolean;
  /** What undoes each hook that has run, last first. */
  private readonly undo: (() => unknown)[] = [];

  constructor(
    readonly task: Participant,
    private readonly mode: Mode,
    private readonly cohort: unknown,
  ) {
    this.retain = task.options.retainSamples ?? task.bench.retainSamples;
    this.samples = new Samples(this.retain);
  }

  get failure(): { error: unknown } | undefined {
    return this.trial?.failure ?? this.hookFailure;
  }

  *open(plan: Plan, stopAll: () => boolean): Routine {
    const { task, mode } = this;
    const { bench, options } = task;
    task.mode = mode;
    if (task.aborted) return;
    this.opened = true;
    if (mode === 'run') task.enter({ state: 'started' });
    emit(task, mode === 'run' ? 'start' : 'warmup', { task });
    try {
      yield* this.call(() => bench.setup?.(task, mode));
      this.undo.unshift(() => bench.teardown?.(task, mode));
      yield* this.call(() => options.beforeAll?.call(task, mode));
      this.undo.unshift(() => options.afterAll?.call(task, mode));
      this.job = yield* task.prepareJob();
      const samples = mode === 'run' ? this.samples : undefined;
      this.trial = new Trial(this.job, plan, samples, () => task.aborted || stopAll());
    } catch (error) {
      this.hookFailure = { error };
    }
  }

  *close(): Routine {
    for (const hook of this.undo) {
      try {
        yield* this.call(hook);
      } catch (error) {
        this.hookFailure ??= { error };
      }
    }
  }

  *conclude(): Routine {
    const { task, samples, failure } = this;
    task.isWarm = this.mode === 'warmup';
    if (failure) task.fail(failure.error);
    if (task.isWarm) return;
    if (!failure && samples.calls === 0) task.enter({ state: 'aborted' });
    else if (!failure) yield* this.publish();
    if (!this.opened) return;
    task.announce('cycle');
    emit(task, 'complete', { task });
  }

  private *publish(): Routine {
    const { task, samples, cohort } = this;
    const { aborted } = task;
    const empty = !aborted && (yield* seemsEmpty(this.job!, samples));
    const state = aborted ? 'aborted-with-statistics' : 'completed';
    task.enter(
      { state, ...measurementsOf(samples, empty, this.retain) },
      { name: task.name, samples, empty, cohort },
    );
    const clocked = samples.clocked();
    const reason = classifyTimerSaturation(clocked, medianAbsoluteDeviation(clocked));
    if (reason) task.announce('warning', { reason });
  }

  private call(hook: () => unknown): Routine<unknown> {
    return settle(guarded(hook(), this.task.bench.timeout));
  }
}
