/** bench-node's front on the engine. */

import { print, wantsColour } from '#platform/terminal/print';
import {
  checkOptions,
  checkType,
  optionalChoice,
  optionalInteger,
  optionalNumber,
} from '../../input/checks.js';
import { invalid } from '../../input/errors.js';
import type { Profile } from '../../profile/profile.js';
import { profileOfTasks, renderComparison } from '../engine/comparison.js';
import { runAsync } from '../engine/steps.js';
import { warnOfOthers } from '../engine/unsupported.js';
import type { Measured } from '../engine/verdict.js';
import {
  checkPlugins,
  V8NeverOptimizePlugin,
  type Plugin,
  type SuiteBenchmark,
} from './plugins.js';
import { asReported, type ReportedResult, type SuiteResult } from './suite-result.js';
import { runSuite, type BenchmarkMode } from './suite-run.js';

type Fn = SuiteBenchmark['fn'];
type Counts = Partial<Pick<SuiteBenchmark, 'minSamples' | 'repeatSuite'>>;
type BenchmarkOptions = Counts & Partial<Pick<SuiteBenchmark, 'minTime' | 'maxTime' | 'baseline'>>;

/** With one parameter, it gets all results, once. Else it gets each benchmark and its result. */
type Reporter = (subject: SuiteBenchmark & ReportedResult[], result: SuiteResult) => void;

export interface SuiteOptions extends Counts {
  /** By default the comparison is printed; with `false` or `null`, nothing. */
  reporter?: Reporter | false | null;
  /** The second argument of a reporter that gets all results. */
  reporterOptions?: object;
  /** By default the never-optimise plugin, where it is supported. */
  plugins?: Plugin[];
  /** `'time'` makes one call for each repeat, and gives `totalTime`. */
  benchmarkMode?: BenchmarkMode;
  /** Makes 30 repeats the default, and tells the reporter to test them. */
  ttest?: boolean;
  /** A function that cannot be told from an empty one is marked in any case. */
  detectDeadCodeElimination?: boolean;
  /** These have no effect, and a warning says so. */
  useWorkers?: boolean;
  dceThreshold?: number;
}

const COUNTS = ['minSamples', 'repeatSuite'] as const;
const KNOWN = [
  ...COUNTS,
  'reporter',
  'plugins',
  'benchmarkMode',
  'ttest',
  'detectDeadCodeElimination',
];
const TTEST_REPEATS = 30;

export class Suite {
  private readonly benchmarks: SuiteBenchmark[] = [];
  private readonly options: SuiteOptions;
  private readonly plugins: Plugin[];
  private measured: Measured[] = [];

  constructor(options: SuiteOptions = {}) {
    checkOptions(options);
    const { reporter, plugins = [new V8NeverOptimizePlugin()].filter((it) => it.isSupported()) } =
      options;
    if (reporter) checkType('reporter', reporter, 'function');
    checkPlugins(plugins);
    for (const key of COUNTS) optionalInteger(key, options[key], 1);
    optionalChoice('benchmarkMode', options.benchmarkMode, ['ops', 'time']);
    warnOfOthers('Suite', options, getsAll(reporter) ? [...KNOWN, 'reporterOptions'] : KNOWN);
    this.options = { ...options };
    this.plugins = plugins;
  }

  add(name: string, fn: Fn): this;
  add(name: string, options: BenchmarkOptions, fn: Fn): this;
  add(name: string, optionsOrFn: BenchmarkOptions | Fn, maybeFn?: Fn): this {
    const [options, fn]: [BenchmarkOptions, Fn] =
      typeof optionsOrFn === 'function' ? [{}, optionsOrFn] : [optionsOrFn, maybeFn!];
    checkType('name', name, 'string');
    checkOptions(options);
    checkType('fn', fn, 'function');
    optionalNumber('minTime', options.minTime, 0);
    optionalNumber('maxTime', options.maxTime, options.minTime ?? 0);
    for (const key of COUNTS) optionalInteger(key, options[key], 1);
    warnOfOthers('Suite.add', options, [...COUNTS, 'minTime', 'maxTime', 'baseline']);
    const {
      maxTime = Math.max(0.5, options.minTime ?? 0),
      minTime = Math.min(0.05, maxTime),
      minSamples = this.options.minSamples ?? 1,
      repeatSuite = this.options.repeatSuite ?? (this.options.ttest ? TTEST_REPEATS : 1),
      baseline = false,
    } = options;
    if (baseline && this.benchmarks.some((it) => it.baseline)) {
      throw invalid('baseline', 'true for one benchmark only', baseline);
    }
    this.benchmarks.push({ name, fn, minTime, maxTime, minSamples, repeatSuite, baseline });
    return this;
  }

  async run(): Promise<SuiteResult[]> {
    const { benchmarkMode = 'ops' } = this.options;
    const outcomes = await runAsync(runSuite(this.benchmarks, this.plugins, benchmarkMode));
    const results = outcomes.map(({ result }) => result);
    this.measured = outcomes.map(({ measured }) => measured);
    this.report(results);
    return results;
  }

  /** The last results as a profile, for `tickmark report` and `tickmark diff`. */
  snapshot(): Profile {
    return profileOfTasks('bench', this.measured);
  }

  private report(results: SuiteResult[]): void {
    const { reporterOptions = { printHeader: true }, ttest } = this.options;
    const reporter = this.options.reporter as
      ((...args: unknown[]) => void) | false | null | undefined;
    if (reporter === undefined)
      print(renderComparison(this.measured, pluginReports(results), wantsColour('stdout')));
    else if (!reporter) return;
    else if (getsAll(reporter))
      reporter(results.map(asReported), { ...reporterOptions, ...(ttest && { ttest }) });
    else results.forEach((result, i) => reporter(this.benchmarks[i], result));
  }
}

const getsAll = (reporter: SuiteOptions['reporter']): boolean =>
  (reporter || undefined)?.length === 1;

/** What a plugin says of every benchmark alike stands once. */
function pluginReports(results: SuiteResult[]): string[] {
  const lines = results.flatMap(({ name, plugins }) =>
    plugins.flatMap(({ report }, i) => {
      const common = results.every((other) => other.plugins[i].report === report);
      return report ? (common ? report : `${name}: ${report}`) : [];
    }),
  );
  return [...new Set(lines)];
}
