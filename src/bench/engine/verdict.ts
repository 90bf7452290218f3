/**
 * Whether one task is faster than another. Batches next to each other are not independent, so the
 * evidence is the few dozen blocks of a run; and tasks that were interleaved are compared block by
 * block, which cancels what the machine did meanwhile.
 */

import { Stats } from '../../stats/stats.js';
import { criticalValue } from '../../stats/student.js';
import type { Samples } from './samples.js';

export interface Verdict {
  /** The task with the lower time, and the next one. */
  faster: string;
  slower: string;
  /** How many times as long `slower` takes, with a 95% confidence interval. */
  ratio: number;
  low: number;
  high: number;
  /** False if the difference may be chance. */
  clear: boolean;
}

/** @internal */
export interface Measured {
  name: string;
  samples: Samples;
  /** It cannot be told from an empty function. */
  empty: boolean;
  /** Tasks with the same cohort were interleaved. */
  cohort: unknown;
}

/** Two copies of one function differ by a few percent, for no better reason than their addresses. */
const MIN_RATIO = 1.04;
/** And two empty loops by a cycle or two, which may be all that they cost. */
const LOOP_NOISE_MS = 2e-6;
const MIN_PAIRS = 5;

const blockLogs = ({ samples }: Measured): number[] =>
  Array.from(samples.blocks, (block) => (block ? Math.log(block.ms / block.calls) : NaN));

/** The tasks from fastest to slowest, and a verdict on each against the next. @internal */
export function rankTasks(tasks: Measured[]): { ranked: Measured[]; verdicts: Verdict[] } {
  const ranked = tasks.toSorted((a, b) => a.samples.mean - b.samples.mean);
  return { ranked, verdicts: ranked.slice(1).map((slower, i) => judge(ranked[i], slower)) };
}

function judge(faster: Measured, slower: Measured): Verdict {
  const [fast, slow] = [faster, slower].map(blockLogs);
  // Stats leaves out what is not finite: the blocks that either task lacks.
  const paired = Stats.compute(slow.map((log, block) => log - fast[block]));
  const [a, b] = [fast, slow].map((logs) => Stats.compute(logs));
  const { avg, sem, cnt } =
    faster.cohort === slower.cohort && paired.cnt >= MIN_PAIRS
      ? paired
      : { avg: b.avg - a.avg, sem: Math.hypot(a.sem, b.sem), cnt: Math.min(a.cnt, b.cnt) };
  const margin = cnt > 1 ? sem * criticalValue(0.05, cnt - 1) : Infinity;
  const [ratio, low, high] = [avg, avg - margin, avg + margin].map(Math.exp);
  const isLoopAlone = slower.empty && slower.samples.mean - faster.samples.mean < LOOP_NOISE_MS;
  const clear = low > 1 && ratio >= MIN_RATIO && !isLoopAlone;
  return { faster: faster.name, slower: slower.name, ratio, low, high, clear };
}
