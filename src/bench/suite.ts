/** bench-node's front on the engine. */

import { print, wantsColour } from '#platform/terminal';
import { checkOptions, checkType, optionalNumber } from '../core/checks.js';
import { invalid } from '../core/errors.js';
import { formatDuration } from '../format/duration.js';
import type { Profile } from '../profile/profile.js';
import { profileOfTasks, renderComparison } from './comparison.js';
import { functionJob, returnsPromise } from './engine/function-job.js';
import type { Job } from './engine/job.js';
import { Samples } from './engine/samples.js';
import { measure, seemsEmpty, warmupFor, type Contender } from './engine/schedule.js';
import { runAsync, type Steps } from './engine/steps.js';
import { ManagedTimer } from './managed-timer.js';
import { additionsOf, checkPlugins, V8NeverOptimizePlugin, type Plugin } from './plugins.js';
import { performanceNow as read } from './timestamps.js';
import type { Measured } from './verdict.js';

type Fn = (timer: ManagedTimer) => unknown;

export interface SuiteBenchmark {
  name: string;
  fn: Fn;
  /** In seconds: it is measured for at least `minTime`, and takes `maxTime` with its warm-up. */
  minTime: number;
  maxTime: number;
}

/** Of batches of calls, in nanoseconds a call. */
export interface SuiteHistogram {
  samples: number[];
  min: number;
  max: number;
  mean: number;
  stddev: number;
  /** `stddev` as a percentage of the mean. */
  cv: number;
  percentile(percentile: number): number;
  toString(): string;
}

export interface SuiteResult {
  name: string;
  opsSec: number;
  iterations: number;
  histogram: SuiteHistogram;
  /** True if it cannot be told from an empty function. */
  empty: boolean;
  plugins: { name: string; result: unknown; report: string }[];
}

export interface SuiteOptions {
  /** Gets each result. By default the comparison is printed; with `false` or `null`, nothing. */
  reporter?: ((benchmark: SuiteBenchmark, result: SuiteResult) => void) | false | null;
  /** By default the never-optimise plugin, where it is supported. */
  plugins?: Plugin[];
}

type Times = Partial<Pick<SuiteBenchmark, 'minTime' | 'maxTime'>>;

export class Suite {
  private readonly benchmarks: SuiteBenchmark[] = [];
  private readonly reporter: SuiteOptions['reporter'];
  private readonly plugins: Plugin[];
  private measured: Measured[] = [];

  constructor(options: SuiteOptions = {}) {
    checkOptions(options);
    const { reporter, plugins = [new V8NeverOptimizePlugin()].filter((it) => it.isSupported()) } =
      options;
    if (reporter) checkType('reporter', reporter, 'function');
    checkPlugins(plugins);
    this.reporter = reporter;
    this.plugins = plugins;
  }

  add(name: string, fn: Fn): this;
  add(name: string, options: Times, fn: Fn): this;
  add(name: string, optionsOrFn: Times | Fn, maybeFn?: Fn): this {
    const [options, fn] =
      typeof optionsOrFn === 'function' ? [{}, optionsOrFn] : [optionsOrFn, maybeFn!];
    checkType('name', name, 'string');
    checkOptions(options);
    checkType('fn', fn, 'function');
    optionalNumber('minTime', options.minTime, 0);
    optionalNumber('maxTime', options.maxTime, options.minTime ?? 0);
    const { maxTime = Math.max(0.5, options.minTime ?? 0), minTime = Math.min(0.05, maxTime) } =
      options as Times;
    this.benchmarks.push({ name, fn, minTime, maxTime });
    return this;
  }

  async run(): Promise<SuiteResult[]> {
    this.measured = await runAsync(this.measureAll());
    const { reporter, plugins } = this;
    const results = this.measured.map((measured) => resultOf(measured, plugins));
    if (reporter) results.forEach((result, i) => reporter(this.benchmarks[i], result));
    else if (reporter === undefined) {
      const reports = plugins.flatMap((plugin) => plugin.getReport?.() || []);
      print(renderComparison(this.measured, reports, wantsColour('stdout')));
    }
    return results;
  }

  /** The last results as a profile, for `tickmark report` and `tickmark diff`. */
  snapshot(): Profile {
    return profileOfTasks('bench', this.measured);
  }

  private *measureAll(): Steps<Measured[]> {
    const contenders: Contender[] = [];
    for (const benchmark of this.benchmarks) {
      const time = benchmark.maxTime * 1000;
      const warmup = Math.min(warmupFor(time), time - benchmark.minTime * 1000);
      const job = yield* jobOf(benchmark, this.plugins);
      contenders.push({ job, samples: new Samples(true), time, warmup, iterations: 1 });
    }
    yield* measure(contenders);
    const measured: Measured[] = [];
    for (const [i, { job, samples }] of contenders.entries()) {
      measured.push({
        name: this.benchmarks[i].name,
        samples,
        empty: yield* seemsEmpty(job, samples),
        cohort: this,
      });
    }
    return measured;
  }
}

function* jobOf(benchmark: SuiteBenchmark, plugins: Plugin[]): Steps<Job> {
  const { fn } = benchmark;
  const timer = new ManagedTimer();
  const managed = fn.length > 0;
  const call = managed ? () => fn(timer) : (fn as () => unknown);
  const isAsync = yield* returnsPromise(call, { after: managed ? () => timer.take() : undefined });
  const additions = additionsOf(plugins, isAsync, { ...benchmark, fn: call }, timer);
  const job = yield* functionJob(call, { read, isAsync, additions });
  return {
    read,
    hasFixedCost: managed,
    empty: managed ? undefined : job.empty,
    *run(count) {
      timer.count = count;
      const whole = yield* job.run(managed ? 1 : count);
      const { ms, calls } = managed ? timer.take() : whole;
      for (const plugin of plugins) plugin.onCompleteBenchmark?.([ms * 1e6, calls, whole.context]);
      return { ms, calls };
    },
  };
}

function resultOf({ name, samples, empty }: Measured, plugins: Plugin[]): SuiteResult {
  const summary = samples.summary('latency');
  const { min, max, std, p50, p99 } = summary.stats();
  const histogram: SuiteHistogram = {
    samples: Array.from(summary.values!, (ms) => ms * 1e6),
    min: min * 1e6,
    max: max * 1e6,
    mean: samples.mean * 1e6,
    stddev: std * 1e6,
    cv: (100 * std) / samples.mean || 0,
    percentile(percentile) {
      if (!(percentile >= 0 && percentile <= 100))
        throw invalid('percentile', 'from 0 to 100', percentile);
      return summary.quantiles()(percentile / 100) * 1e6;
    },
    toString: () =>
      Object.entries({ min, p50, p99, max })
        .map(([key, ms]) => `${key} ${formatDuration(ms)}`)
        .join(', '),
  };
  return {
    name,
    opsSec: 1000 / samples.mean,
    iterations: samples.calls,
    histogram,
    empty,
    plugins: plugins.map((it) => ({
      name: String(it),
      result: it.getResult?.() ?? 'enabled',
      report: it.getReport?.() ?? '',
    })),
  };
}
