/**
 * Compares two profiles. A change is real only if it is both significant and large: a million calls
 * make any difference significant, and a few calls can make any size by chance.
 *
 * Calls within a run share its luck: the machine's load, what the compiler chose. So where there are
 * several runs, each run's mean is one observation. One run that stalled can blind Welch's test, so
 * where there are enough, their ranks are tested too.
 */

import { checkOptions, optionalNumber } from '../input/checks.js';
import { keyOfEntry, type Entry } from '../stats/entry.js';
import { rankP } from '../stats/ranks.js';
import { criticalValue, welchP, type Estimate } from '../stats/student.js';
import type { Summary } from '../stats/summary.js';
import { figuresOf } from './merge.js';
import { withHandlersOf } from './moved-handlers.js';
import { processOf, type Profile, type RunMeans } from './profile.js';
import { symbolicated } from './symbolicate.js';
import { validate } from './validate.js';

export interface DiffOptions {
  /** The smallest change that can be real, as a fraction. 0.05 by default. */
  minChange?: number;
}

export interface Change {
  /** Null where the name is missing, or has no such figure. */
  before: number | null;
  after: number | null;
  /** As a fraction of `before`. */
  change: number | null;
}

export interface TestedChange extends Change {
  real: boolean;
}

export interface DiffRow {
  scope: string;
  name: string;
  kind: 'time' | 'value' | 'count';
  /** What became of the mean. `'untested'`: a counter, or fewer than two measurements on a side. */
  verdict: 'slower' | 'faster' | 'higher' | 'lower' | 'unclear' | 'untested' | 'added' | 'removed';
  /** For a counter, its total. */
  calls: Change;
  mean: TestedChange;
  p99: TestedChange;
  /**
   * Of Welch's test on the means: of runs, if a side has several with this name, and else of calls.
   * With 6 to 100 runs on each side, of the rank test if that is less.
   */
  pValue: number | null;
}

export interface Diff {
  rows: DiffRow[];
  minChange: number;
  /** What `pValue` had to be below. */
  significance: number;
  /** How many runs each side holds. */
  runs: { before: number; after: number };
  /** What the comparison cannot show. */
  cautions: string[];
  before: Profile;
  after: Profile;
}

export const DEFAULT_MIN_CHANGE = 0.05;

const FEW_RUNS = 5;
/** With fewer on both sides, no order of the runs is significant. */
const RUNS_TO_RANK = 6;

/** @internal */
export type Pair = [before: Entry | undefined, after: Entry | undefined];

export function diff(before: Profile, after: Profile, options: DiffOptions = {}): Diff {
  checkOptions(options);
  const { minChange = DEFAULT_MIN_CHANGE } = options;
  optionalNumber('minChange', minChange, 0);
  [before, after] = [before, after].map((it) => symbolicated(validate(it)));
  before = withHandlersOf(after, before);
  const [was, is] = [before, after].map(figuresOf);
  const pairs = [...pairUp(was.entries, is.entries).values()];
  const runMeans = new Map([...was.runMeans, ...is.runMeans]);
  const runs = { before: was.runs, after: is.runs };
  const evidence = pairs.map((pair) => evidenceOf(pair, runMeans));
  const tests = evidence.flatMap((it) => it?.pValues ?? []).length;
  // Bonferroni's correction: however many names there are, chance fools one diff in 20 at most.
  const significance = Math.min(0.01, 0.05 / tests);
  const test = { minChange, significance, z: criticalValue(significance, Infinity) };
  const rows = pairs.map((pair, i) => compare(pair, evidence[i], test));
  // Two stretches of one process are not two runs.
  const processes = new Set(
    [...before.sources, ...after.sources].map((source) => source.run ?? processOf(source)),
  );
  return {
    rows,
    minChange,
    significance,
    runs,
    cautions: processes.size > 1 ? cautionsOn(runs) : [],
    before,
    after,
  };
}

/** @internal */
export function cautionsOn({ before, after }: Diff['runs']): string[] {
  const advice = 'tickmark run --repeat 10 collects more';
  if (Math.max(before, after) < 2) {
    return [
      'one run a side proves little: these two differed, but so can two runs of the same code',
      advice,
    ];
  }
  return Math.min(before, after) < FEW_RUNS
    ? [`so few runs show only a large change; ${advice}`]
    : [];
}

/** @internal */
export function pairUp(before: Entry[], after: Entry[]): Map<string, Pair> {
  const pairs = new Map(
    before.map((entry): [string, Pair] => [keyOfEntry(entry), [entry, undefined]]),
  );
  for (const entry of after)
    pairs.set(keyOfEntry(entry), [pairs.get(keyOfEntry(entry))?.[0], entry]);
  return pairs;
}

interface Test {
  minChange: number;
  significance: number;
  z: number;
}

interface Evidence {
  estimates: Estimate[];
  rose: boolean;
  /** One for each test that applies. */
  pValues: number[];
}

function summaryOf(entry: Entry | undefined): Summary | undefined {
  return entry && entry.kind !== 'count' && entry.summary.moments.count > 0
    ? entry.summary
    : undefined;
}

/** Each side's mean, and how sure that is. Nothing if there is too little to test. */
function estimatesOf(pair: Pair, runMeans: Map<Entry, RunMeans>): Estimate[] | undefined {
  const summaries = pair.map(summaryOf);
  if (!summaries.every((it) => it !== undefined)) return undefined;
  const ofCalls = summaries.map((summary): Estimate => {
    const { avg, sem } = summary.stats();
    return { mean: avg, error: sem, observations: summary.observations };
  });
  const runs = pair.map((entry) => runMeans.get(entry!)!);
  const several = runs.find(({ count }) => count > 1);
  if (!several) return ofCalls.every((it) => it.observations >= 2) ? ofCalls : undefined;
  return runs.map((own, i) => {
    // A single run is taken to vary as those of the other side do.
    const { count, m2 } = own.count > 1 ? own : several;
    const error = Math.sqrt(m2 / (count - 1) / own.count);
    return { mean: own.mean, error: Math.max(error, ofCalls[i].error), observations: count };
  });
}

function evidenceOf(pair: Pair, runMeans: Map<Entry, RunMeans>): Evidence | undefined {
  const estimates = estimatesOf(pair, runMeans);
  if (!estimates) return undefined;
  const [first, second] = estimates;
  const rose = second.mean > first.mean;
  const pValues = [welchP(first, second)];
  const [was, is] = pair.map((entry) => runMeans.get(entry!)!.each ?? []);
  if (Math.min(was.length, is.length) >= RUNS_TO_RANK) {
    pValues.push(rose ? rankP(was, is) : rankP(is, was));
  }
  return { estimates, rose, pValues };
}

function compare(
  pair: Pair,
  evidence: Evidence | undefined,
  { minChange, significance, z }: Test,
): DiffRow {
  const [before, after] = pair;
  const { scope, name, kind } = (before ?? after)!;
  const summaries = pair.map(summaryOf);
  const stats = summaries.map((summary) => summary?.stats());
  const calls = changeOf(
    pair.map((it) => (it?.kind === 'count' ? it.total : it?.summary.moments.count)),
  );
  const mean = { ...changeOf(stats.map((it) => it?.avg)), real: false };
  const p99 = { ...changeOf(stats.map((it) => it?.p99)), real: false };
  const row = { scope, name, kind, verdict: 'untested', calls, mean, p99, pValue: null } as const;
  if (!before || !after) return { ...row, verdict: before ? 'removed' : 'added' };
  if (!evidence) return row;

  const large = (it: Change): boolean =>
    it.change === null ? it.before !== it.after : Math.abs(it.change) >= minChange;
  const { estimates, rose, pValues } = evidence;
  const pValue = Math.min(...pValues);
  const [[lowA, highA], [lowB, highB]] = summaries.map((summary, i) =>
    widen(p99Interval(summary!, z), estimates[i], stats[i]!.sem, significance),
  );
  // Runs of very different lengths can pull the mean of all calls the other way.
  const agree = rose === mean.after! > mean.before!;
  mean.real = pValue < significance && large(mean) && agree;
  p99.real = (highA < lowB || highB < lowA) && large(p99);
  const [up, down] =
    kind === 'time' ? (['slower', 'faster'] as const) : (['higher', 'lower'] as const);
  return { ...row, pValue, verdict: !mean.real ? 'unclear' : rose ? up : down };
}

function changeOf([before = null, after = null]: (number | null | undefined)[]): Change {
  if (before === null || after === null) return { before, after, change: null };
  const change = before === after ? 0 : (after - before) / Math.abs(before);
  return { before, after, change: Number.isFinite(change) ? change : null };
}

/** A confidence interval from ranks alone. With few values, it has no upper end. */
function p99Interval(summary: Summary, z: number): [low: number, high: number] {
  const margin = z * Math.sqrt((0.99 * 0.01) / summary.observations);
  const quantile = summary.quantiles();
  return [quantile(0.99 - margin), margin < 0.01 ? quantile(0.99 + margin) : Infinity];
}

/** A p99 is taken to be as unsure between runs as the mean, in proportion. */
function widen(
  [low, high]: [number, number],
  { mean, error, observations }: Estimate,
  errorOfCalls: number,
  significance: number,
): [low: number, high: number] {
  if (error <= errorOfCalls) return [low, high];
  const margin = (criticalValue(significance, observations - 1) * error) / Math.abs(mean);
  return [low - Math.abs(low) * margin, high + Math.abs(high) * margin];
}
