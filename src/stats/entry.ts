/** What is known of one name: the form between a store and every report, file and exporter. */

import type { DistributionRow, Row, Statistics } from '../format/row.js';
import { Summary } from './summary.js';

export interface DistributionEntry {
  scope: string;
  name: string;
  kind: 'time' | 'value';
  summary: Summary;
  rejected: number;
  running: number;
  dropped: number;
  gauge: boolean;
  rounded?: true;
  /** It is named by a request's path, so it may turn out to be one of many rows of a route. */
  fromPath?: true;
  /** How much of the total its spans counted more than once, if that is known. */
  overlap?: number;
}

export interface CountEntry {
  scope: string;
  name: string;
  kind: 'count';
  total: number;
  /** The steps up and the steps down, each added up as a positive number. Neither ever falls. */
  rise: number;
  fall: number;
  rejected: number;
}

export type Entry = DistributionEntry | CountEntry;

export function blankEntry({ scope, name, kind }: Pick<Entry, 'scope' | 'name' | 'kind'>): Entry {
  if (kind === 'count') return { scope, name, kind, total: 0, rise: 0, fall: 0, rejected: 0 };
  const summary = new Summary();
  return { scope, name, kind, summary, rejected: 0, running: 0, dropped: 0, gauge: false };
}

/** What tells a row from every other. */
export function keyOfEntry({ scope, name, kind }: Pick<Entry, 'scope' | 'name' | 'kind'>): string {
  return `${kind} ${scope.length} ${scope}${name}`;
}

/** Whether there is anything to tell, other than of spans under way. */
export function hasFinished({ summary, rejected, dropped }: DistributionEntry): boolean {
  return summary.moments.count + rejected + dropped > 0;
}

export function statsOf(entry: DistributionEntry, population?: boolean): Statistics {
  return { ...entry.summary.stats(population), rejected: entry.rejected };
}

/** What the spans of an entry covered, given their total. */
export function coveredBy(
  { overlap, gauge }: DistributionEntry,
  total: number,
): number | undefined {
  return overlap === undefined || gauge || total < 0 ? undefined : Math.max(total - overlap, 0);
}

export function rowOf(entry: Entry): Row {
  const { scope, name, kind, rejected } = entry;
  if (kind === 'count') return { scope, name, kind, sum: entry.total, rejected };
  const row: DistributionRow = { scope, name, kind, ...statsOf(entry) };
  const covered = coveredBy(entry, row.sum);
  if (covered !== undefined) row.covered = covered;
  if (entry.running) row.running = entry.running;
  if (entry.dropped) row.dropped = entry.dropped;
  if (entry.gauge) row.gauge = true;
  if (entry.rounded) row.rounded = true;
  return row;
}
