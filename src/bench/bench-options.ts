import {
  checkOptions,
  optionalChoice,
  optionalInteger,
  optionalNumber,
  optionalType,
} from '../input/checks.js';
import { invalid } from '../input/errors.js';
import type { Task } from './task.js';
import type { NowFn, TimestampChoice } from './timestamps.js';
import { warnOfOthers } from './unsupported.js';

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

const KINDS = {
  string: ['name'],
  function: ['setup', 'teardown'],
  boolean: ['warmup', 'interleave', 'throws', 'retainSamples', 'subtractTimerOverhead'],
} as const;
const TIMES = ['time', 'warmupTime'] as const;
const COUNTS = ['iterations', 'warmupIterations'] as const;
const OTHERS = ['concurrency', 'threshold', 'signal', 'timeout', 'now', 'timestampProvider'];

/** @internal */
export function checkBenchOptions(options: BenchOptions): void {
  checkOptions(options);
  for (const kind of ['string', 'function', 'boolean'] as const) {
    for (const key of KINDS[kind]) optionalType(key, options[key] ?? undefined, kind);
  }
  for (const key of TIMES) optionalNumber(key, options[key], 0);
  for (const key of COUNTS) optionalInteger(key, options[key], 0);
  optionalInteger('timeout', options.timeout, 1, 2 ** 31 - 1);
  checkConcurrency(options);
  warnOfOthers('Bench', options, [...Object.values(KINDS).flat(), ...TIMES, ...COUNTS, ...OTHERS]);
}

/** @internal */
export function checkConcurrency(
  options: Pick<BenchOptions, 'concurrency' | 'threshold' | 'subtractTimerOverhead'>,
): void {
  const { concurrency, threshold, subtractTimerOverhead } = options;
  optionalChoice('concurrency', concurrency, ['task', 'bench', null]);
  if (threshold !== Infinity) optionalInteger('threshold', threshold, 1, 100_000);
  if (subtractTimerOverhead && concurrency === 'task') {
    throw invalid('subtractTimerOverhead', "false with the concurrency 'task'", true);
  }
}
