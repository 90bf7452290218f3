/**
 * Compares two profiles. A change is real only if it is both significant and large: a million calls
 * make any difference significant, and a few calls can make any size by chance.
 */

import { checkOptions, optionalNumber } from '../core/checks.js';
import { keyOfEntry, type Entry } from '../core/entry.js';
import { criticalValue, welchP, type Estimate } from '../core/student.js';
import type { Summary } from '../core/summary.js';
import { figuresOf } from './merge.js';
import type { Profile } from './profile.js';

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
  /** Of Welch's test on the means. */
  pValue: number | null;
}

export interface Diff {
  rows: DiffRow[];
  minChange: number;
  /** What `pValue` had to be below. */
  significance: number;
  before: Profile;
  after: Profile;
}

export const DEFAULT_MIN_CHANGE = 0.05;

/** @internal */
export type Pair = [before: Entry | undefined, after: Entry | undefined];

export function diff(before: Profile, after: Profile, options: DiffOptions = {}): Diff {
  checkOptions(options);
  const { minChange = DEFAULT_MIN_CHANGE } = options;
  optionalNumber('minChange', minChange, 0);
  const pairs = [...pairUp(figuresOf(before).entries, figuresOf(after).entries).values()];
  // Bonferroni's correction: however many names there are, chance fools one diff in 20 at most.
  const significance = Math.min(0.01, 0.05 / pairs.filter((pair) => pair.every(testable)).length);
  const test = { minChange, significance, z: criticalValue(significance, Infinity) };
  return { rows: pairs.map((pair) => compare(pair, test)), minChange, significance, before, after };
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

function summaryOf(entry: Entry | undefined): Summary | undefined {
  return entry && entry.kind !== 'count' && entry.summary.moments.count > 0
    ? entry.summary
    : undefined;
}

const testable = (entry: Entry | undefined): boolean => (summaryOf(entry)?.observations ?? 0) >= 2;

function compare(pair: Pair, { minChange, significance, z }: Test): DiffRow {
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
  if (!pair.every(testable)) return row;

  const large = (it: Change): boolean =>
    it.change === null ? it.before !== it.after : Math.abs(it.change) >= minChange;
  const [first, second] = [0, 1].map((i): Estimate => ({
    mean: stats[i]!.avg,
    error: stats[i]!.sem,
    observations: summaries[i]!.observations,
  }));
  const pValue = welchP(first, second);
  const [[lowA, highA], [lowB, highB]] = summaries.map((summary) => p99Interval(summary!, z));
  mean.real = pValue < significance && large(mean);
  p99.real = (highA < lowB || highB < lowA) && large(p99);
  const [up, down] =
    kind === 'time' ? (['slower', 'faster'] as const) : (['higher', 'lower'] as const);
  return { ...row, pValue, verdict: !mean.real ? 'unclear' : second.mean > first.mean ? up : down };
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
