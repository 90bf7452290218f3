import {
  checkOptions,
  optionalChoice,
  optionalInteger,
  optionalNumber,
  optionalType,
} from '../../input/checks.js';
import { invalid } from '../../input/errors.js';
import { warnOfOthers } from '../engine/unsupported.js';
import type { BenchOptions } from './api.js';

const KINDS = {
  string: ['name'],
  function: ['setup', 'teardown'],
  boolean: ['warmup', 'interleave', 'throws', 'retainSamples', 'subtractTimerOverhead'],
} as const;
const TIMES = ['time', 'warmupTime'] as const;
const COUNTS = ['iterations', 'warmupIterations'] as const;
const OTHERS = ['concurrency', 'threshold', 'signal', 'timeout', 'now', 'timestampProvider'];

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
