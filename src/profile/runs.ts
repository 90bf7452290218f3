/**
 * What varies between runs, which no number of calls within one run can show. Merging keeps, for
 * each name, the count, mean and spread of its runs' means, and while they are few, the means.
 */

import { saturate } from '../stats/arithmetic.js';
import { keyOfEntry, type DistributionEntry, type Entry } from '../stats/entry.js';
import { MAX_LISTED_RUNS, type Profile, type RunMeans, type SavedRuns } from './profile.js';

/** Runs that may still get more profiles. Those of one run lie close together in a directory. */
const MAX_OPEN_RUNS = 256;

type Totals = Map<DistributionEntry, { count: number; mean: number }>;

/** Takes the rows of one profile. */
export type AddRow = (entry: DistributionEntry, count: number, mean: number) => void;

export class Runs {
  private readonly means = new Map<DistributionEntry, RunMeans>();
  private readonly open = new Map<string, Totals>();
  private closed = 0;

  get count(): number {
    return this.closed + this.open.size;
  }

  /** Begins the next profile. */
  next(profile: Profile): AddRow {
    const key = runOf(profile);
    if (key === undefined) {
      const { runs, sources, rows } = profile;
      const saved = new Map(runs?.means.map((it) => [keyOfEntry(it), it]));
      if (sources.length + rows.length > 0) this.closed += runs?.count ?? 1;
      return (entry, _, mean) =>
        addMeans(this.means, entry, (runs && saved.get(keyOfEntry(entry))) ?? oneRun(mean));
    }
    const totals = this.totalsOf(key);
    return (entry, count, mean) => {
      const total = totals.get(entry);
      if (total) total.mean += saturate(mean - total.mean) * (count / (total.count += count));
      else totals.set(entry, { count, mean });
    };
  }

  /** For each name that has values. */
  meansByEntry(): Map<DistributionEntry, RunMeans> {
    const all = new Map(this.means);
    for (const totals of this.open.values()) addRun(all, totals);
    return all;
  }

  save(entries: Entry[], all: Map<Entry, RunMeans>): SavedRuns {
    const means = entries.flatMap((entry) => {
      if (entry.kind === 'count' || !all.has(entry)) return [];
      const { scope, name, kind } = entry;
      const { each, ...moments } = all.get(entry)!;
      return {
        scope,
        name,
        kind,
        ...moments,
        ...(each && { each: each.toSorted((a, b) => a - b) }),
      };
    });
    return { count: this.count, means };
  }

  private totalsOf(key: string): Totals {
    const totals: Totals = this.open.get(key) ?? new Map();
    this.open.delete(key);
    this.open.set(key, totals);
    if (this.open.size > MAX_OPEN_RUNS) {
      const [[oldest, itsTotals]] = this.open;
      addRun(this.means, itsTotals);
      this.open.delete(oldest);
      this.closed++;
    }
    return totals;
  }
}

/** What a profile has in common with others of its run. Nothing if it is one or more whole runs. */
function runOf({ runs, sources: [first] }: Profile): string | undefined {
  if (runs !== undefined || first === undefined) return undefined;
  return first.run ?? (first.thread > 0 ? `the workers of ${first.pid}` : undefined);
}

const oneRun = (mean: number): RunMeans => ({ count: 1, mean, m2: 0, each: [mean] });

function addRun(all: Map<DistributionEntry, RunMeans>, totals: Totals): void {
  for (const [entry, { mean }] of totals) addMeans(all, entry, oneRun(mean));
}

function addMeans(
  all: Map<DistributionEntry, RunMeans>,
  entry: DistributionEntry,
  part: RunMeans,
): void {
  const known = all.get(entry) ?? { count: 0, mean: part.mean, m2: 0, each: [] };
  const count = known.count + part.count;
  const step = saturate(part.mean - known.mean);
  all.set(entry, {
    count,
    mean: saturate(known.mean + step * (part.count / count)),
    m2: saturate(known.m2 + part.m2 + step * step * ((known.count * part.count) / count)),
    each: count <= MAX_LISTED_RUNS && part.each ? known.each?.concat(part.each) : undefined,
  });
}
