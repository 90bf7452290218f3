/** The front on the engine that stdlib's timeit has. */

import { toHrTime } from '../../format/duration.js';
import { checkOptions, checkType, optionalInteger, optionalType } from '../../input/checks.js';
import { traitsOf } from '../engine/clocks.js';
import { Samples } from '../engine/samples.js';
import { runAll, seemsEmpty } from '../engine/schedule.js';
import { runAsync, type Routine } from '../engine/steps.js';
import { clockStandsStill, type Plan } from '../engine/trial.js';
import type { Measured } from '../engine/verdict.js';
import { compileSnippet, type Snippet } from './snippet.js';

export interface TimeitOptions {
  /** Code to run, untimed, before and after each repeat. */
  before?: string;
  after?: string;
  /** 1,000,000 by default. With `null`, the first power of 10 that takes 0.1 s. */
  iterations?: number | null;
  /** 3 by default. */
  repeats?: number;
  /** Whether the code, `before` and `after` each end by calling `next([error])`. They share `state`. */
  asynchronous?: boolean;
  /** The milliseconds that one call of `next` may take to come. 10,000 by default. */
  timeout?: number;
}

type HrTime = [seconds: number, nanoseconds: number];

export interface TimeitResult {
  iterations: number;
  repeats: number;
  /** The fastest repeat. */
  min: HrTime;
  /** The same, in seconds. */
  elapsed: number;
  /** Iterations a second, in that repeat. */
  rate: number;
  times: HrTime[];
}

type Callback = (error: Error | null, result?: TimeitResult) => void;

const ENOUGH_MS = 100;
/** A repeat is cut into batches so that snippets can take turns, if it has this many calls for each. */
const BATCHES = 100;
const SMALLEST_BATCH = 100;

/** Times a snippet of source code, in strict mode. It is not sandboxed. */
export function timeit(code: string, options?: TimeitOptions): Promise<TimeitResult>;
export function timeit(code: string, callback: Callback): void;
export function timeit(code: string, options: TimeitOptions, callback: Callback): void;
export function timeit(
  code: string,
  second: TimeitOptions | Callback = {},
  third?: Callback,
): Promise<TimeitResult> | void {
  const [options, callback] = typeof second === 'function' ? [{}, second] : [second, third];
  checkType('code', code, 'string');
  checkTimeitOptions(options);
  optionalType('callback', callback, 'function');

  const result = timeSnippets([code], options).then(([timed]) => timed.result);
  if (!callback) return result;
  result.then((value) => callback(null, value), callback);
}

/** @internal */
export function checkTimeitOptions(options: TimeitOptions, prefix = ''): void {
  checkOptions(options);
  optionalType(`${prefix}before`, options.before, 'string');
  optionalType(`${prefix}after`, options.after, 'string');
  optionalInteger(`${prefix}iterations`, options.iterations ?? undefined, 1);
  optionalInteger(`${prefix}repeats`, options.repeats, 1, 1_000_000);
  optionalType('asynchronous', options.asynchronous, 'boolean');
  optionalInteger(`${prefix}timeout`, options.timeout, 1, 2 ** 31 - 1);
}

/** @internal */
export type Timed = Measured & { result: TimeitResult };

/** Times snippets against each other. `onProgress` gets a fraction. @internal */
export function timeSnippets(
  codes: string[],
  options: TimeitOptions,
  onProgress?: (done: number) => void,
): Promise<Timed[]> {
  return runAsync(stepsOf(codes, options, onProgress));
}

function* stepsOf(
  codes: string[],
  options: TimeitOptions,
  onProgress?: (done: number) => void,
): Routine<Timed[]> {
  const {
    before = '',
    after = '',
    iterations = 1e6,
    repeats = 3,
    asynchronous = false,
    timeout,
  } = options;
  const snippets = codes.map((code) =>
    compileSnippet({ code, before, after, asynchronous, timeout }),
  );

  const runs: Run[] = [];
  for (const snippet of snippets) {
    const count = iterations ?? (yield* enoughIterations(snippet, () => onProgress?.(0)));
    runs.push(runOf(snippet, count, codes.length > 1));
  }
  for (let i = 0; i < repeats; i++)
    yield* repeat(runs, (done) => onProgress?.((i + done) / repeats));

  const timed: Timed[] = [];
  for (const [i, { snippet, plan, samples, times }] of runs.entries()) {
    if (samples.ms === 0 && traitsOf(snippet.job.read).resolution === 0) throw clockStandsStill();
    const min = toHrTime(times.reduce((a, b) => Math.min(a, b)));
    const elapsed = (min[0] * 1e9 + min[1]) / 1e9;
    const result = {
      iterations: plan.iterations,
      repeats,
      min,
      elapsed,
      rate: plan.iterations / elapsed,
      times: times.map(toHrTime),
    };
    timed.push({
      name: codes[i].trim(),
      samples,
      empty: yield* seemsEmpty(snippet.job, samples),
      cohort: runs,
      result,
    });
  }
  return timed;
}

interface Run {
  snippet: Snippet;
  plan: Plan;
  samples: Samples;
  /** The milliseconds of each repeat. */
  times: number[];
}

function runOf(snippet: Snippet, iterations: number, compared = false): Run {
  const batchSize = Math.max(Math.ceil(iterations / BATCHES), compared ? 1 : SMALLEST_BATCH);
  return { snippet, plan: { time: 0, iterations, batchSize }, samples: new Samples(), times: [] };
}

function* repeat(runs: Run[], onProgress: (done: number) => void): Routine {
  const earlier = runs.map(({ samples }) => samples.ms);
  for (const { snippet } of runs) yield* snippet.open();
  yield* runAll(
    runs.map(({ snippet, plan, samples }) => [snippet.job, plan, samples]),
    onProgress,
  );
  for (const { snippet } of runs) yield* snippet.close();
  runs.forEach(({ times, samples }, i) => times.push(samples.ms - earlier[i]));
}

function* enoughIterations(snippet: Snippet, onProgress: () => void): Routine<number> {
  for (let iterations = 1; ; iterations *= 10) {
    const run = runOf(snippet, iterations);
    yield* repeat([run], onProgress);
    if (run.samples.ms >= ENOUGH_MS) return iterations;
  }
}
