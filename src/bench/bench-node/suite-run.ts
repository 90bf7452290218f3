/** Takes a suite's benchmarks through their warm-up and their repeats. */

import { functionJob, returnsPromise } from '../engine/function-job.js';
import type { Job } from '../engine/job.js';
import { Samples } from '../engine/samples.js';
import { runAll, seemsEmpty, warmupFor } from '../engine/schedule.js';
import type { Routine } from '../engine/steps.js';
import { performanceNow as read } from '../engine/timestamps.js';
import type { Plan } from '../engine/trial.js';
import type { Measured } from '../engine/verdict.js';
import { ManagedTimer } from './managed-timer.js';
import { additionsOf, type Plugin, type SuiteBenchmark } from './plugins.js';
import { histogramOf, type SuiteResult } from './suite-result.js';

export type BenchmarkMode = 'ops' | 'time';

interface Outcome {
  measured: Measured;
  result: SuiteResult;
}

interface Entrant {
  benchmark: SuiteBenchmark;
  job: Job;
  warmup: Plan;
  plan: Plan;
  samples: Samples;
  opsSecPerRun: number[];
}

/** @internal */
export function* runSuite(
  benchmarks: SuiteBenchmark[],
  plugins: Plugin[],
  mode: BenchmarkMode,
): Routine<Outcome[]> {
  // A plugin that is reset after each benchmark can follow only one at a time.
  const cohorts = plugins.some((it) => it.reset) ? benchmarks.map((it) => [it]) : [benchmarks];
  const outcomes: Outcome[] = [];
  for (const cohort of cohorts) {
    const entrants: Entrant[] = [];
    for (const benchmark of cohort) {
      const job = yield* jobOf(benchmark, plugins);
      entrants.push({
        benchmark,
        job,
        ...plansOf(benchmark, mode),
        samples: new Samples(true),
        opsSecPerRun: [],
      });
    }
    yield* runAll(entrants.map(({ job, warmup }) => [job, warmup, undefined]));
    yield* repeat(entrants);
    for (const entrant of entrants) {
      const { benchmark, job, samples } = entrant;
      const empty = yield* seemsEmpty(job, samples);
      const measured = { name: benchmark.name, samples, empty, cohort };
      outcomes.push({ measured, result: resultOf(entrant, empty, plugins, mode) });
    }
    for (const plugin of plugins) plugin.reset?.();
  }
  return outcomes;
}

function plansOf(
  { minTime, maxTime, minSamples }: SuiteBenchmark,
  mode: BenchmarkMode,
): Pick<Entrant, 'warmup' | 'plan'> {
  const time = maxTime * 1000;
  const warmup = { time: Math.min(warmupFor(time), time - minTime * 1000), iterations: 1 };
  if (mode === 'time') return { warmup, plan: { time: 0, iterations: 1, batchSize: 1 } };
  return { warmup, plan: { time: time - warmup.time, iterations: 1, batches: minSamples } };
}

function* repeat(entrants: Entrant[]): Routine {
  for (;;) {
    const due = entrants.filter((it) => it.opsSecPerRun.length < it.benchmark.repeatSuite);
    if (due.length === 0) return;
    const earlier = due.map(({ samples: { ms, calls } }) => ({ ms, calls }));
    yield* runAll(due.map(({ job, plan, samples }) => [job, plan, samples]));
    due.forEach(({ samples, opsSecPerRun }, i) => {
      opsSecPerRun.push((1000 * (samples.calls - earlier[i].calls)) / (samples.ms - earlier[i].ms));
    });
  }
}

function* jobOf(benchmark: SuiteBenchmark, plugins: Plugin[]): Routine<Job> {
  const { fn } = benchmark;
  const timer = new ManagedTimer();
  const managed = fn.length > 0;
  const call = managed ? () => fn(timer) : (fn as () => unknown);
  const isAsync = yield* returnsPromise(call, { after: managed ? () => timer.take() : undefined });
  const additions = additionsOf(plugins, { isAsync, managed }, { ...benchmark, fn: call }, timer);
  const job = yield* functionJob(call, { read, isAsync, additions });
  return {
    read,
    hasFixedCost: managed,
    empty: managed ? undefined : job.empty,
    *run(count) {
      timer.count = count;
      const whole = yield* job.run(managed ? 1 : count);
      const { ms, calls } = managed ? timer.take() : whole;
      for (const plugin of plugins)
        plugin.onCompleteBenchmark?.([ms * 1e6, calls, whole.context!], benchmark);
      return { ms, calls };
    },
  };
}

function resultOf(
  { benchmark, samples, opsSecPerRun }: Entrant,
  empty: boolean,
  plugins: Plugin[],
  mode: BenchmarkMode,
): SuiteResult {
  const { name, baseline, repeatSuite } = benchmark;
  return {
    name,
    opsSec: 1000 / samples.mean,
    opsSecPerRun,
    ...(mode === 'time' && { totalTime: samples.ms / 1000 / repeatSuite }),
    iterations: samples.calls,
    histogram: histogramOf(samples),
    baseline,
    empty,
    plugins: plugins.map((it) => ({
      name: String(it),
      result: it.getResult?.(name) ?? 'enabled',
      report: it.getReport?.(name) ?? '',
    })),
  };
}
